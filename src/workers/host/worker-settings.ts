import { RunthroughError } from '../../base/errors.js'
import { toArray } from '../../base/objects.js'
import type { Config, Options } from '../../kernel/config.js'
import type { Kernel } from '../../kernel/kernel.js'
import { readCount } from '../options.js'
import { threadModuleOf } from '../plugin.js'
import type { WorkerSettings } from '../protocol.js'
import { findUncloneable } from '../shared-data.js'

/** Options that the host acts on for the whole run. */
const HOST_ONLY =
  /^(print|bail|maxFailures|quarantine|failOnFlaky|workers|by|suites|profiles|workerPerProfile|shard|timings|shuffle|seed|queue(Name|Wait)?|watch)$/

export function assertCloneable(value: unknown, name: string): void {
  const path = findUncloneable(value, name)
  if (!path) return
  throw new RunthroughError(`${path} is not plain data, so it cannot be sent to a worker.`, {
    code: 'NOT_CLONEABLE',
    hint: 'Put it in a config file, which each worker loads for itself.',
  })
}

/** What a thread needs to start a kernel like this one. `config` is for a kernel that has no config file. */
export function workerSettingsOf(kernel: Kernel, config?: Config): WorkerSettings {
  const { opts, output, root, configFile } = kernel
  const plugins = toArray(opts.plugins).filter(plugin => {
    if (typeof plugin !== 'string')
      output.warn(`Plugin "${plugin.name}" runs in the host only. Name it in the config file to have it in workers.`)
    return typeof plugin === 'string'
  })
  const options: Options = {
    ...Object.fromEntries(Object.entries(opts).filter(([name]) => !HOST_ONLY.test(name))),
    plugins,
    preload: false,
    inShard: opts.shard !== undefined,
    // A thread cannot detect whether the output is a terminal.
    colors: output.colors.red('x') !== 'x',
  }
  if (opts.workerMemory !== undefined) {
    readCount('--worker-memory', opts.workerMemory, 'a number of megabytes')
    if (/--max[-_]old[-_]space[-_]size/.test([...process.execArgv, process.env.NODE_OPTIONS].join(' ')))
      output.warn("--worker-memory does nothing, as Node's --max-old-space-size is set and holds for every thread.")
  }
  assertCloneable(options, 'options')
  assertCloneable(config, 'config')
  return {
    threadModule: threadModuleOf(kernel),
    root,
    configFile,
    config,
    options,
    prints: Boolean(opts.print),
    refreshes: Boolean(opts.watch),
  }
}
