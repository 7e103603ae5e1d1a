import type { PlainObject } from '../../base/objects.js'
import type { Kernel } from '../../kernel/kernel.js'
import { definePlugin } from '../../kernel/plugin.js'
import { browserHelper } from '../../web/browser-helper.js'
import { registerNamedPlugins } from '../optional/plugin.js'
import { rememberFailures } from './last-run.js'
import { forbidOnly, repeatEach } from './selection.js'
import type { WebServerConfig } from './web-server.js'

declare module '../../kernel/config.js' {
  interface Config {
    /** The app under test, or several: started before `bootstrap`, and stopped after `teardown`. */
    webServer?: WebServerConfig | readonly WebServerConfig[]
  }
  interface Options {
    /** Run only the tests that failed, or never started, in the command line's last run. */
    lastFailed?: boolean
    /** Run each test this many times. */
    repeatEach?: number
    /** Refuse to run if a selected test or its feature has `.only`. */
    forbidOnly?: boolean
  }
}

/** The flags that choose tests, `webServer`, the option `cookies`, and the plugins that configs name. */
export const everyday = definePlugin<PlainObject, (() => Promise<void>)[]>({
  name: 'everyday',
  setup(kernel) {
    const { config, opts, hooks, store } = kernel
    registerNamedPlugins(kernel)
    preloadCookies(kernel)
    if (opts.repeatEach !== undefined) repeatEach(kernel, opts.repeatEach)
    if (opts.forbidOnly) forbidOnly(kernel)
    if (!store.workerMode) rememberFailures(kernel)

    const stops: (() => Promise<void>)[] = []
    hooks.ready.tapPromise({ name: 'webServer', stage: 10 }, async () => {
      // With a queue, the tests run on the agents' machines, and each agent starts the app there.
      if (config.webServer && !store.dryRun && !store.workerMode && opts.queue === undefined)
        await (await import('./web-server.js')).startWebServers(kernel, stop => stops.unshift(stop))
    })
    return stops
  },
  async dispose(stops) {
    for (const stop of stops) await stop()
  },
})

function preloadCookies(kernel: Kernel): void {
  kernel.events.on('test.before', test => {
    const cookies = test.opts.cookies ?? test.parent.opts.cookies
    // Only the kernel that runs the test has a browser for it.
    if (!cookies || kernel.store.dryRun || kernel.recorder.test !== test) return
    const helper = browserHelper(kernel)
    if (helper) kernel.recorder.add('set the cookies of the scenario', () => helper.setCookie(cookies))
    else kernel.output.warn(`The option "cookies" of "${test.title}" has no effect without a browser helper.`)
  })
}
