import { definePlugin, stages } from '../../kernel/public.js'
import { pause } from './pause.js'
import { sessionsOf } from './session/session.js'

declare module '../../kernel/config.js' {
  interface Options {
    /** Opens the reloading shell at a failure, or with `'wait'` before the first step. */
    dev?: boolean | 'wait'
  }
}

/** `pause()`, the plugins that call it, and the shell of the option `dev`. Each loads on first use. */
export const debugSupport = definePlugin({
  name: 'pauseSupport',
  setup(kernel) {
    kernel.registerGlobals({ pause })
    kernel.registerPlugin('pause', async () => (await import('./auto-pause.js')).pausePlugin)
    kernel.registerPlugin('pauseOnFail', async () => (await import('./auto-pause.js')).pauseOnFail)
    kernel.hooks.selectTests.tapPromise({ name: 'debug', stage: stages.selectTests.debug }, async tests => {
      // Only one session can go back in a test, and a program's comes before the terminal's.
      let session = [...sessionsOf(kernel)].find(each => each.options.replays)
      if (kernel.opts.dev && !session) session = (await import('./terminal/shell.js')).shellSession(kernel, tests)
      ;(await session?.attach())?.prepare(tests)
      return tests
    })
  },
})
