import type { Kernel } from '../../kernel/kernel.js'
import { useMochaReporter } from './use-reporter.js'

/** Keys of the config's `mocha` that mean the same as the flag of that name, which wins. */
const AS_FLAGS = ['bail', 'grep', 'fgrep', 'invert', 'forbidOnly', 'fullTrace']

/** Call it before the plugins that read these options are set up. */
export function readMochaSettings(kernel: Kernel): void {
  const { config, opts, hooks, store, output } = kernel
  for (const key of AS_FLAGS) if (config.mocha?.[key] !== undefined) opts[key] ??= config.mocha[key]

  hooks.ready.tapPromise('mocha', async () => {
    const { reporter, reporterOptions: _, ...rest } = config.mocha ?? {}
    if (store.workerMode) return
    for (const key of Object.keys(rest).filter(each => !AS_FLAGS.includes(each)))
      output.warn(`The config key "mocha.${key}" is not supported: Mocha does not run the tests.`)
    // A name is for the reporters' plugin to look up, as Runthrough's own names win.
    if (typeof reporter === 'function' && !opts.reporter && !store.dryRun) await useMochaReporter(kernel, reporter)
  })
}
