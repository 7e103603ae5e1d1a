import { existsSync } from 'node:fs'
import { join, resolve } from 'node:path'
import { invalidArgument } from '../../base/errors.js'
import { patch, sharedLease } from '../../base/lease.js'
import { groupBy, type PlainObject, toArray } from '../../base/objects.js'
import type { Config } from '../../kernel/config.js'
import type { Kernel } from '../../kernel/kernel.js'
import { stages } from '../../kernel/stages.js'
import type { Test } from '../../model/test.js'
import type { Run } from '../../runner/run.js'
import { deserializeError, deserializeFailure } from '../deserialize.js'
import { flagOf, readStrategy, readWorkers } from '../options.js'
import type { Definition, ShareUpdate, WorkerMessage } from '../protocol.js'
import { readQueueConfig } from '../queue/config.js'
import { workersResult } from '../result-views.js'
import { divide } from '../scheduling/groups.js'
import { setUpProfiles } from '../scheduling/profiles.js'
import { Routes } from '../scheduling/routes.js'
import { TIMINGS_FILE, type Timings } from '../scheduling/timings.js'
import { pack, unpack } from '../shared-data.js'
import { Dispatcher, type Sender, type Transport } from './dispatcher.js'
import { print } from './replay.js'
import type { EventCall } from './span-tracker.js'
import { ThreadTransport } from './thread-transport.js'
import { workerSettingsOf } from './worker-settings.js'

/** Where an event comes from: the running test, if there is one, and the id of a pool's job. */
export interface Origin {
  test?: Test | undefined
  job?: string | undefined
}

export type Follower = (name: string, args: unknown[], origin: Origin) => void

/** A pool's part in its host's runs. */
export interface Observer {
  /** The run accepts tests from now on. */
  opened(dispatcher: Dispatcher): void
  /** A test has failed. This comes before its worker takes another. */
  failed(test: Test): void
  /** Code in the worker that ran `test` wants no more tests to start. */
  stop(test: Test, reason: string): void
  failedHook(test: Test | undefined): void
  /** The test's outcome is final. */
  done(test: Test): void
}

const holdEnvironment = sharedLease(() => patch(process.env, 'RUNS_WITH_WORKERS', () => 'true'))

/** A worker receives only a uid and a path, and finds each test by loading its file. */
function assertInFiles(tests: Test[], definitions: Map<string, Definition>): Test[] {
  const missing = [...new Set(tests.map(test => test.file))].find(file => !definitions.has(file) && !existsSync(file))
  if (missing === undefined) return tests
  throw invalidArgument(
    `Workers cannot run the tests of ${missing}, as there is no such file.`,
    'Run the suites of define() on a Pool, or on a kernel without `workers` or `queue`. If the file was deleted, call refresh().',
  )
}

/** Makes a kernel hand its runs to workers. The kernel still selects the tests and writes the reports. */
export class Host {
  readonly routes = new Routes()
  /** All that has been shared, packed for other threads. */
  readonly shared: PlainObject = {}
  /** What a pool's `define()` was given, by path. */
  readonly definitions = new Map<string, Definition>()
  /** They get each of the workers' events and messages the moment it arrives, ahead of the kernel's listeners. */
  readonly followers = new Set<Follower>()
  observer: Observer | undefined
  /** The environment of threads, if a pool has fixed it. */
  env: NodeJS.ProcessEnv | undefined
  #transport: Transport | undefined
  #dispatcher: Dispatcher | undefined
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
    // `bootstrap` and `teardown` run in the workers.
    kernel.scriptKeys = { bootstrap: 'bootstrapAll', teardown: 'teardownAll' }
    if (opts.profiles?.length) setUpProfiles(kernel, this.routes)
    hooks.selectTests.tap({ name: 'parallel', stage: stages.selectTests.transferable }, tests =>
      assertInFiles(tests, this.definitions),
    )
    hooks.share.tap('parallel', data => this.#share({ data: pack(data) }))
    events.prependListener('global.before', () => {
      this.#releaseEnvironment ??= holdEnvironment()
      events.emit('workers.before')
    })
    hooks.execute.tapPromise('parallel', run => this.#execute(run))
    hooks.finishRun.tap({ name: 'parallel', stage: stages.finishRun.early }, run => this.#finish(run))
    hooks.report.tapPromise({ name: 'parallel', stage: stages.report.parallel }, async result => {
      events.emit('workers.after', result)
      events.emit('workers.result', workersResult(result))
      await events.settled()
    })
    hooks.report.tap({ name: 'parallel', stage: stages.report.last }, () => this.#restoreEnvironment())
  }

  /** Whether the host belongs to a pool, so that tests can join an active run. */
  get isPool(): boolean {
    return this.observer !== undefined
  }

  /** Whether threads outlive a run. */
  get keepsWarm(): boolean {
    return this.isPool || Boolean(this.kernel.opts.watch)
  }

  /** Handles a worker's message. */
  receive(sender: Sender, message: WorkerMessage): void {
    const { kernel } = this
    kernel.inScope(() => {
      if (message.type === 'share') this.#receiveShare(message.update)
      else if (message.type === 'secret') kernel.secrets.add(message.value)
      else if (this.#dispatcher) this.#dispatcher.receive(sender, message)
      else if (message.type === 'print') print(kernel, message)
      else if (message.type === 'message') this.announce(['message', message.data], {})
      else if (message.type === 'lost') kernel.reportError(deserializeError(message.error), `Worker ${sender.index}`)
      else if (message.type === 'error')
        kernel.reportError(deserializeFailure(message.failure).error, message.failure.source)
    })
  }

  announce([name, ...args]: EventCall, origin: Origin): void {
    for (const follower of this.followers) follower(name, args, origin)
  }

  /** Makes warm threads look at the disk again before their next run. */
  refresh(all: boolean): void {
    this.#transport?.refresh?.(all)
  }

  /** Tears down the threads that are warm. */
  async close(): Promise<void> {
    await this.#transport?.close()
    this.#restoreEnvironment()
  }

  #chooseTransport(config: Config | undefined): () => Promise<Transport> {
    const { opts } = this.kernel
    if (opts.queue !== undefined) return this.#chooseQueue()
    // The options are checked now and read later, as a script may change them until its first run.
    readWorkers(opts.workers)
    readStrategy(opts)
    workerSettingsOf(this.kernel, config)
    this.kernel.hooks.selectTests.tap({ name: 'divide', stage: stages.selectTests.divide }, tests =>
      this.#divide(tests),
    )
    return async () =>
      new ThreadTransport(this, { ...workerSettingsOf(this.kernel, config), env: this.env }, readWorkers(opts.workers))
  }

  /** Binds each test to a worker, unless tests are handed out on demand. */
  #divide(tests: Test[]): Test[] {
    const { routes, kernel } = this
    const [count, by] = [readWorkers(kernel.opts.workers), readStrategy(kernel.opts)]
    if (by === 'pool') return tests
    const free = tests.filter(test => routes.of(test).worker === undefined)
    let next = 0
    for (const own of groupBy(free, test => routes.of(test).variant))
      for (const part of divide(own, count, by)) if (part.length > 0) routes.pin(part, (next++ % count) + 1)
    return tests
  }

  #chooseQueue(): () => Promise<Transport> {
    const { opts, output } = this.kernel
    const queueConfig = readQueueConfig(this.kernel, opts)
    for (const name of ['by', 'suites'])
      if (opts[name]) output.warn(`--${name} does nothing with --queue: agents take tests as they become free.`)
    // `run-multiple` sets `workers` itself.
    for (const name of [
      ...(opts.workerPerProfile ? [] : ['workers']),
      'workerMemory',
      'override',
      'plugins',
      'profile',
    ])
      if (toArray(opts[name] || []).length > 0) output.warn(`--${flagOf(name)} does not reach agents. Give it to each.`)
    return async () => new (await import('../queue/transport.js')).QueueTransport(this, queueConfig)
  }

  async #execute(run: Run): Promise<true> {
    this.#transport ??= await this.#makeTransport()
    const dispatcher = new Dispatcher(this, run, this.#transport)
    this.#dispatcher = dispatcher
    try {
      dispatcher.add(run.tests)
      this.observer?.opened(dispatcher)
      await this.#transport.execute(dispatcher)
    } finally {
      dispatcher.close()
      this.#dispatcher = undefined
      await dispatcher.finish()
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
