import { randomInt } from 'node:crypto'
import { join, resolve } from 'node:path'
import { invalidArgument } from '../base/errors.js'
import { deepCopy } from '../base/objects.js'
import type { Kernel } from '../kernel/kernel.js'
import type { AnyPlugin } from '../kernel/plugin.js'
import { stages } from '../kernel/stages.js'
import type { Host } from './host/host.js'
import { flagOf, readShard } from './options.js'
import { TIMINGS_FILE, Timings } from './scheduling/timings.js'

const hosts = new WeakMap<Kernel, Host>()
const threadModules = new WeakMap<Kernel, string>()

/** Shards and shuffles tests, and hands runs to workers or agents. Each thread runs the module at `threadModule`. */
export function parallelPlugin(threadModule: string): AnyPlugin {
  return {
    name: 'parallel',
    setup: kernel => setUp(kernel, threadModule),
    dispose: (_, kernel) => hosts.get(kernel)?.close(),
  }
}

export function threadModuleOf(kernel: Kernel): string {
  return threadModules.get(kernel) as string
}

function setUp(kernel: Kernel, threadModule: string): void {
  threadModules.set(kernel, threadModule)
  const { opts, hooks, store, output } = kernel
  if (opts.isolation === 'process')
    throw invalidArgument('A Codecept runs its project in this process, so it has no "isolation".', 'Use Pool.load().')
  const isHost = !store.workerMode && (opts.workers !== undefined || opts.queue !== undefined)
  // Threads start from the config as it is now, since plugins will change it there as they do here.
  const asWritten = isHost && !kernel.configFile ? deepCopy(kernel.config) : undefined
  disableOtherSidePlugins(kernel, isHost)
  if (store.workerMode) return

  const shard = opts.shard === undefined ? undefined : readShard(opts.shard)
  const given = opts.timings === undefined ? undefined : resolve(opts.timings)
  const shardTimings = shard && given ? Timings.read(given) : undefined
  if (shard) {
    hooks.selectTests.tapPromise({ name: 'shard', stage: stages.selectTests.shard }, async (tests, run) => {
      // Tests that run again are this shard's already.
      if (run.request.retryOf && run.chosen) return tests
      const { takeShard } = await import('./scheduling/shards.js')
      run.allowEmpty ||= tests.length > 0
      return takeShard(tests, shard, kernel.root, shardTimings)
    })
  }
  if (opts.shuffle || opts.seed !== undefined) {
    opts.seed ??= randomInt(1e9)
    hooks.selectTests.tapPromise({ name: 'shuffle', stage: stages.selectTests.shuffle }, async tests =>
      (await import('./scheduling/shuffle.js')).shuffle(tests, String(opts.seed)),
    )
    const announce = (): void => output.printUnmasked(`Shuffled. To repeat this order: --shuffle --seed ${opts.seed}`)
    kernel.events.on('global.before', announce)
  }

  if (isHost) {
    // Read now, because the output folder may be emptied before the run.
    const timings = shardTimings ?? Timings.readOrEmpty(given ?? join(kernel.outputDir, TIMINGS_FILE))
    hooks.config.tapPromise({ name: 'parallel', stage: stages.config.parallel }, async () => {
      hosts.set(kernel, new (await import('./host/host.js')).Host(kernel, timings, asWritten))
    })
  } else {
    const idle = { by: 'workers', suites: 'workers', workerMemory: 'workers', queueName: 'queue', queueWait: 'queue' }
    for (const [name, needed] of Object.entries({ ...idle, ...(!shard && { timings: 'shard or --workers' }) }))
      if (opts[name] !== undefined) output.warn(`--${flagOf(name)} does nothing without --${needed}.`)
  }
}

/** The host of a kernel that has started with `workers` or `queue`. */
export function hostOf(kernel: Kernel): Host {
  return hosts.get(kernel) as Host
}

/** Disables plugins that are meant only for the host, or only for workers, on the other side. */
function disableOtherSidePlugins({ config, store }: Kernel, isHost: boolean): void {
  for (const [name, entry] of Object.entries(config.plugins)) {
    const { runInWorker, runInWorkers, runInParent, runInMain, ...own } = entry
    const wanted = store.workerMode ? (runInWorker ?? runInWorkers) : isHost ? (runInParent ?? runInMain) : true
    if (Object.keys(own).length === Object.keys(entry).length) continue
    config.plugins[name] = wanted === false ? { ...own, enabled: false } : own
  }
}
