import { join, resolve } from 'node:path'
import { patch, sharedLease } from '../../base/lease.js'
import { type PlainObject, toArray } from '../../base/objects.js'
import type { Config } from '../../kernel/config.js'
import type { Kernel } from '../../kernel/kernel.js'
import type { Run } from '../../runner/run.js'
import type { Test } from '../../runner/test.js'
import { flagOf, invalidOption, readStrategy, readWorkers } from '../options.js'
import { divide, groupBy } from '../plan/groups.js'
import { Placements } from '../plan/placement.js'
import { expandProfiles, findProfiles } from '../plan/profiles.js'
import { TIMINGS_FILE, type Timings } from '../plan/timings.js'
import type { Report, ShareUpdate } from '../protocol.js'
import { readAddress } from '../queue/address.js'
import { workersResult } from '../result-views.js'
import { reviveError, reviveFailure } from '../revive.js'
import { pack, unpack } from '../shared-data.js'
import { Dispatch, type Lane } from './dispatch.js'
import { describeProject } from './project.js'
import { type Outcomes, print } from './replay.js'
import { Threads } from './threads.js'
import type { Transport } from './transport.js'

/** Follows a host's runs as they go. `Pool` and `Workers` are built on it. */
export interface Observer extends Outcomes {
  /** A worker's event or message, the moment it arrives. */
  event(name: string, ...args: unknown[]): void
  /** Nothing more can happen to this test. */
  done(test: Test): void
  /** The run takes tests from now on. */
  opened(dispatch: Dispatch): void
}

const holdEnvironment = sharedLease(() => patch(process.env, 'RUNS_WITH_WORKERS', () => 'true'))

/** Makes a kernel hand its runs to workers. The kernel still selects the tests and writes the reports. */
export class Host {
  readonly placements = new Placements()
  /** All that has been shared, packed for other threads. */
  readonly shared: PlainObject = {}
  observer: Observer | undefined
  /** Whether threads outlive a run. */
  keepsWarm = false
  #transport: Transport | undefined
  #dispatch: Dispatch | undefined
  #releaseEnvironment: (() => unknown) | undefined
  readonly #makeTransport: () => Promise<Transport>

  constructor(
    readonly kernel: Kernel,
    readonly timings: Timings,
    /** The config, if it has no file that threads could load. */
    config: Config | undefined,
  ) {
    const { hooks, events, opts } = kernel
    this.#makeTransport = this.#chooseTransport(config)
    this.#swapScripts()
    if (opts.profiles?.length) {
      findProfiles(kernel)
      hooks.selectTests.tap({ name: 'profiles', stage: 100 }, tests =>
        expandProfiles(kernel, tests, this.placements, Boolean(opts.apart)),
      )
    }
    hooks.share.tap('parallel', data => this.#share({ data: pack(data) }))
    events.prependListener('global.before', () => {
      this.#releaseEnvironment ??= holdEnvironment()
      events.emit('workers.before')
    })
    hooks.execute.tapPromise('parallel', run => this.#execute(run))
    hooks.finishRun.tap({ name: 'parallel', stage: -100 }, run => this.#finish(run))
    hooks.report.tapPromise({ name: 'parallel', stage: -100 }, async result => {
      events.emit('workers.after', result)
      events.emit('workers.result', workersResult(result))
      await events.settled()
    })
    hooks.report.tap({ name: 'parallel', stage: 1e6 }, () => this.#restoreEnvironment())
  }

  /** Takes a worker's report. */
  receive(lane: Lane, report: Report): void {
    const { kernel } = this
    kernel.inScope(() => {
      if (report.type === 'share') this.#receiveShare(report.update)
      else if (report.type === 'secret') kernel.secrets.add(report.value)
      else if (this.#dispatch) this.#dispatch.receive(lane, report)
      else if (report.type === 'print') print(kernel, report)
      else if (report.type === 'message') this.observer?.event('message', report.data)
      else if (report.type === 'lost') kernel.reportError(reviveError(report.error), `Worker ${lane.index}`)
      else if (report.type === 'error') kernel.reportError(reviveFailure(report.failure).error, report.failure.source)
    })
  }

  /** Tears down the threads that are warm. */
  async close(): Promise<void> {
    await this.#transport?.close()
    this.#restoreEnvironment()
  }

  #chooseTransport(config: Config | undefined): () => Promise<Transport> {
    const { opts } = this.kernel
    if (opts.queue !== undefined) return this.#chooseQueue()
    const count = readWorkers(opts.workers)
    const by = readStrategy(opts)
    describeProject(this.kernel, config)
    if (by !== 'pool') {
      this.kernel.hooks.selectTests.tap({ name: 'divide', stage: 400 }, tests => {
        const { placements } = this
        const free = tests.filter(test => placements.of(test).worker === undefined)
        let next = 0
        for (const own of groupBy(free, test => placements.of(test).variant))
          for (const part of divide(own, count, by)) if (part.length > 0) placements.pin(part, (next++ % count) + 1)
        return tests
      })
    }
    // Described again, as a script may change the options until its first run.
    return async () => new Threads(this, describeProject(this.kernel, config), count)
  }

  #chooseQueue(): () => Promise<Transport> {
    const { opts, output } = this.kernel
    const address = readAddress(this.kernel, opts)
    if (opts.profiles?.length) throw invalidOption('With a queue, "profiles"', 'left out', opts.profiles)
    for (const name of ['by', 'suites'])
      if (opts[name]) output.warn(`--${name} does nothing with --queue: agents take tests as they become free.`)
    for (const name of ['workers', 'workerMemory', 'override', 'plugins', 'profile'])
      if (toArray(opts[name] || []).length > 0) output.warn(`--${flagOf(name)} does not reach agents. Give it to each.`)
    return async () => new (await import('../queue/transport.js')).QueueTransport(this, address)
  }

  /** `bootstrap` and `teardown` belong to the workers. In their place the host runs the pair that is meant for it. */
  #swapScripts(): void {
    const { kernel } = this
    const { config } = kernel
    config.bootstrap = () => kernel.runScript(config.bootstrapAll, 'bootstrapAll')
    config.teardown = () => kernel.runScript(config.teardownAll, 'teardownAll')
  }

  async #execute(run: Run): Promise<true> {
    this.#transport ??= await this.#makeTransport()
    const dispatch = new Dispatch(this, run, this.#transport)
    this.#dispatch = dispatch
    try {
      dispatch.add(run.tests)
      this.observer?.opened(dispatch)
      await this.#transport.carry(dispatch)
    } finally {
      dispatch.close()
      this.#dispatch = undefined
      await dispatch.finish()
    }
    return true
  }

  #finish({ tests, result }: Run): void {
    const { opts, outputDir, runner } = this.kernel
    // Reports list the tests as a serial run would, and not in the order in which workers got through them.
    const places = new Map(tests.map((test, place) => [test, place]))
    for (const each of [result, runner.result]) each.tests.sort((a, b) => (places.get(a) ?? -1) - (places.get(b) ?? -1))
    const file = join(outputDir, TIMINGS_FILE)
    // The next shard on this machine must read what this one did.
    if (!opts.shard || !opts.timings || resolve(opts.timings) !== file) this.timings.save(file, result.tests)
  }

  #receiveShare({ data, origin, initial }: ShareUpdate): void {
    const names = Object.keys(data)
    const kept = initial ? names.filter(name => name in this.shared).map(name => [name, this.shared[name]]) : []
    const update = { data: { ...data, ...Object.fromEntries(kept) }, origin }
    this.kernel.container.share(unpack(update.data), { local: true })
    this.#share(update)
  }

  #share(update: ShareUpdate): void {
    Object.assign(this.shared, update.data)
    this.#transport?.share(update)
  }

  #restoreEnvironment(): void {
    this.#releaseEnvironment?.()
    this.#releaseEnvironment = undefined
  }
}
