import { definePlugin, type PlainObject } from '../kernel/public.js'
import { type ReporterChoice, Reporters } from './registry.js'
import type { ReporterFactory } from './types.js'

declare module '../kernel/kernel.js' {
  interface Kernel {
    /** The named reporters, to which a plugin can add its own. */
    readonly reporters: Reporters
  }
}

declare module '../kernel/config.js' {
  interface Config {
    /** The report files to write: `json`, `junit`, `allure`, `html`, or a name that a plugin registers. */
    reporters?: ReporterChoice
  }
  interface Options {
    /** Takes the place of the config's `reporters`. False turns every report file off, also those of plugins. */
    reporter?: ReporterChoice | false
    /** An object, or `key=value,key=value`. A key such as `junit.output` is for one reporter alone. */
    reporterOptions?: string | PlainObject
  }
}

const BUILT_IN: Record<string, () => Promise<{ default: ReporterFactory }>> = {
  json: () => import('./json.js'),
  junit: () => import('./junit.js'),
  allure: () => import('./allure.js'),
  html: () => import('./html/reporter.js'),
}

/** Report files. Nothing more is loaded while none is asked for. */
export const reportFiles = definePlugin({
  name: 'reporters',
  setup(kernel) {
    const { config, hooks, store } = kernel
    const reporters = new Reporters(kernel)
    kernel.decorate('reporters', reporters)
    for (const [name, load] of Object.entries(BUILT_IN))
      reporters.register(name, async context => (await load()).default(context))
    if (process.env.ALLURE_RESULTS_DIR && !config.plugins.allure?.require) reporters.enable('allure')

    const api: { addLateFailures?: () => Promise<void> } = {}
    hooks.ready.tapPromise('reporters', async () => {
      if (store.dryRun) return
      if (reporters.chosen().size === 0 || store.workerMode) return
      await reporters.loadUnregistered()
      const registered = await reporters.create()
      if (registered.size > 0) api.addLateFailures = (await import('./multiplexer.js')).reportRuns(kernel, registered)
    })
    return api
  },
  dispose: api => api.addLateFailures?.(),
})
