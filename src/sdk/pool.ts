import { outsideKernel } from '../base/ambient.js'
import { invalidArgument, jobOfError, RunthroughError, toError } from '../base/errors.js'
import type { PlainObject } from '../base/objects.js'
import { type CheckedEvent, EventBus, type EventName } from '../kernel/bus.js'
import type { EventMap } from '../kernel/events.js'
import type { Failure } from '../model/failure.js'
import type { SuiteInfo } from '../model/plain-data.js'
import type { Result } from '../model/result.js'
import type { TestFile } from '../runner/collector.js'
import type { Listing } from '../runner/listing.js'
import { type RunTarget, selectionOfSuite, toSelection } from '../runner/runner.js'
import type { Selection, TestRef } from '../runner/select.js'
import type { Origin } from '../workers/host/host.js'
import type { PoolBackend, PoolListener } from '../workers/pool/backend.js'
import { toDefinition } from '../workers/pool/definitions.js'
import { environmentOf } from '../workers/pool/environment.js'
import { PoolJob } from './pool-job.js'
import {
  type CheckedPoolOptions,
  checkPoolOptions,
  type JobOptions,
  newJobId,
  type PoolOptions,
  readJob,
} from './pool-options.js'
import type { RunEvent } from './run-events.js'
import { misspeltEvents } from './spelling-check.js'
import { RunStream } from './stream.js'

/** The job and the test that an event belongs to, if any. A pool's listener gets it after the event's own arguments. */
export interface EventOrigin {
  job: string | undefined
  uid: string | undefined
}

/** A pool's listener. It receives the event's origin after its arguments. */
export type PoolEventListener<Name> = Name extends keyof EventMap
  ? (...args: [...EventMap[Name], origin: EventOrigin]) => unknown
  : (...args: never[]) => unknown

/** For how many ended jobs a late error still finds its result. */
const REMEMBERED_JOBS = 1000

/**
 * Runs a project's tests in threads, each with a warm kernel and browser, or through a queue. Each run call is a job:
 * jobs run side by side, and each returns its own result.
 */
export class Pool {
  #backend!: PoolBackend
  readonly #events = new EventBus((error, source, args) => this.#listenerFailed(toError(error), source, args))
  readonly #running = new Map<string | undefined, PoolJob>()
  readonly #ended = new Map<string | undefined, WeakRef<Result>>()
  /** Whether a `run()` has been made that answers for `process.exitCode`, also after it has resolved. */
  #guardsExitCode = false
  #disposed: Promise<void> | undefined

  private constructor(private readonly setsExitCode: boolean) {}

  /**
   * Reads the config file at `path`, or the one in that folder, and runs `bootstrapAll`. `workers` is `'auto'` by
   * default. Threads start when tests need them.
   */
  static async load<Given extends PoolOptions>(path = '.', options?: CheckedPoolOptions<Given>): Promise<Pool> {
    const given: PoolOptions = options ?? {}
    checkPoolOptions(given)
    const { isolation, env: own, inheritEnv, keepResults, signal, ...rest } = given
    const env = environmentOf(own, inheritEnv)
    const pool = new Pool(rest.exitCode !== false)
    const setup = { path, options: rest, keepResults, signal, env }
    const listener: PoolListener = {
      event: (name, args, origin) => pool.#receive(name, args, origin),
      settled: () => pool.#events.settled(),
    }
    if (signal?.aborted) throw new RunthroughError('The start-up was cancelled.', { code: 'CANCELLED' })
    if (isolation === 'process') {
      const entry = new URL('./pool-process.js', import.meta.url)
      pool.#backend = await (await import('../workers/process/process-pool.js')).ProcessPool.load(
        entry,
        setup,
        listener,
      )
    } else {
      const { ThreadPool } = await import('./thread-pool.js')
      pool.#backend = await ThreadPool.load({ ...setup, env: own || inheritEnv === false ? env : undefined }, listener)
    }
    return pool
  }

  /** Lists the project's suites, or those of the files that match `pattern`. Nothing is run. */
  getSuites(pattern?: string): SuiteInfo[] {
    return this.#open().getSuites(pattern)
  }

  /** As `getSuites`, but a file that does not load hides no other: its error is listed, with its place. */
  async list(pattern?: string): Promise<Listing> {
    return this.#open().list(pattern)
  }

  /**
   * Waits for the jobs that were made before it, and looks at the disk again. Resolves to the test files that later
   * jobs read anew.
   */
  async refresh({ all = false }: { all?: boolean } = {}): Promise<string[]> {
    return this.#open().refresh(all)
  }

  /**
   * Adds suites with no file, as the kernel's `define` does. Workers get the source text of `declare`, so it can use
   * only globals, `require` and `data`, which must be plain.
   */
  async define<Data = undefined>(
    name: string,
    declare: (file: TestFile, data: Data) => void,
    data?: Data,
  ): Promise<SuiteInfo[]> {
    return this.#open().define(toDefinition(name, declare, data))
  }

  /** Runs all tests, or the given ones. If it fails, `process.exitCode` becomes 1, unless `exitCode` is false. */
  async run(target: RunTarget | (Selection & JobOptions) = {}, options: JobOptions = {}): Promise<Result> {
    const request = { ...toSelection(target), ...options }
    const result = await this.#run(request)
    const setsExitCode = request.exitCode ?? this.setsExitCode
    this.#guardsExitCode ||= setsExitCode
    if (result.hasFailed && setsExitCode) process.exitCode = 1
    return result
  }

  /** Runs a suite from `getSuites()`. Its tests are spread over the workers, unless it is serial. */
  runSuite(suite: TestRef | SuiteInfo, options: JobOptions = {}): Promise<Result> {
    return this.#run({ ...selectionOfSuite(suite), ...options }, true)
  }

  /** Runs one test as a job. */
  runTest(test: TestRef, options: JobOptions = {}): Promise<Result> {
    return this.#run({ tests: [test], ...options })
  }

  /** Starts a job, as `run()` does, and yields its events as they happen. It never sets `process.exitCode`. */
  stream(target: RunTarget | (Selection & JobOptions) = {}, options: JobOptions = {}): RunStream {
    const id = options.id ?? (target as JobOptions).id ?? newJobId()
    const start = async (signal: AbortSignal, send: (event: RunEvent) => void): Promise<Result> =>
      this.#run({ ...toSelection(target), ...options, id, signal }, false, send)
    return new RunStream(start, options.signal ?? (target as JobOptions).signal, id)
  }

  /** Listens to the workers' events as they happen, a plugin's own too, to `message`, and to those of the whole run. */
  on<Name extends EventName>(name: CheckedEvent<Name>, listener: PoolEventListener<Name>): this {
    this.#events.on<Name>(name, listener as never)
    return this
  }

  /** Adds a listener for the next such event only. */
  once<Name extends EventName>(name: CheckedEvent<Name>, listener: PoolEventListener<Name>): this {
    this.#events.once<Name>(name, listener as never)
    return this
  }

  /** Removes a listener. */
  off<Name extends EventName>(name: Name, listener: PoolEventListener<Name>): this {
    this.#events.off(name, listener as never)
    return this
  }

  /** Makes data readable through `inject()` in every worker. */
  share(data: PlainObject): void {
    this.#backend.share(data)
  }

  /** The counts of all jobs together, and the latest runs of each test. It stays readable after `dispose()`. */
  result(): Result {
    return this.#backend.result()
  }

  /** Cancels what is running, tears the workers down, and runs `teardownAll`. It rejects if a teardown failed. */
  dispose(): Promise<void> {
    this.#disposed ??= this.#backend.dispose()
    return this.#disposed
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.dispose()
  }

  #open(): PoolBackend {
    if (!this.#disposed) return this.#backend
    throw new RunthroughError('The pool was used after dispose().', { code: 'KERNEL_CLOSED', hint: 'Load a new Pool.' })
  }

  async #run(request: Selection & JobOptions, allowEmpty = false, send?: (event: RunEvent) => void): Promise<Result> {
    const checked = readJob(request)
    const { id } = checked
    if (this.#running.has(id)) throw invalidArgument(`A job with the id "${id}" is running.`, 'Give each job its own.')
    const job = new PoolJob(checked)
    this.#running.set(id, job)
    this.#ended.delete(id)
    try {
      const result = await job.run(this.#open(), allowEmpty, request.signal, send)
      if (this.#ended.size === 0) for (const warning of misspeltEvents(this.#events)) this.#backend.warn(warning)
      this.#ended.set(id, new WeakRef(result))
      if (this.#ended.size > REMEMBERED_JOBS) this.#ended.delete(this.#ended.keys().next().value)
      return result
    } finally {
      this.#running.delete(id)
    }
  }

  #listenerFailed(error: Error, source: string, args: unknown[]): void {
    const { job } = args.at(-1) as EventOrigin
    if (job) jobOfError.set(error, job)
    this.#backend.reportError(error, source)
  }

  #receive(name: string, args: unknown[], origin: Origin): void {
    const { job, test } = origin
    const isError = name === 'global.error'
    if (isError && this.#ended.has(job)) {
      this.#ended
        .get(job)
        ?.deref()
        ?.errors.push(args[0] as Failure)
      if (this.#guardsExitCode) process.exitCode = 1
    }
    for (const each of isError && !job ? this.#running.values() : [this.#running.get(job)])
      each?.event(name, args, origin)
    // The listeners are the host's code, so what they print is neither captured nor silenced.
    outsideKernel(() => this.#events.emit(name, ...args, { job, uid: test?.uid }))
  }
}
