import { definePlugin, stages } from '../../../kernel/public.js'
import type { ShellRunner } from './shell-runner.js'

declare module '../../../kernel/config.js' {
  interface Options {
    /** Opens the reloading shell at a failure, or with `'wait'` before the first step. */
    dev?: boolean | 'wait'
  }
}

/** The reloading shell of the option `dev`. */
export const stepper = definePlugin({
  name: 'stepper',
  setup(kernel) {
    if (!kernel.opts.dev) return
    let shellRunner: ShellRunner | undefined
    kernel.hooks.selectTests.tapPromise({ name: 'shell', stage: stages.selectTests.debug }, async tests => {
      shellRunner ??= new (await import('./shell-runner.js')).ShellRunner(kernel)
      shellRunner.attach(tests)
      return tests
    })
  },
})
