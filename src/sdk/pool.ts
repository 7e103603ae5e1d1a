import { RunthroughError } from '../base/errors.js'
import type { PlainObject } from '../base/objects.js'
import { EventBus, type EventName, type Listener } from '../kernel/bus.js'
import type { Options } from '../kernel/config.js'
import type { SuiteInfo } from '../model/plain-data.js'
import type { Result } from '../model/result.js'
import { type RunOptions, type RunTarget, toSelection } from '../runner/runner.js'
import { checkSelection, type Selection, type TestRef } from '../runner/select.js'
import { hostOf } from '../workers/plugin.js'
import { PoolCalls } from '../workers/pool-calls.js'
import { Codecept } from './codecept.js'

/** The kernel's events that are about the whole run, and so come from the host and not from a worker. */
const OWN_EVENTS = [
  'global.before',
  'global.result',
  'global.after',
  'global.error',
  'test.settled',
  'workers.before',
  'workers.after',
  'workers.result',
]

/**
 * Runs a project's tests in threads, each with a warm kernel and browser, or through a queue. Calls run side by side,
 * and each returns its own result. Calls that overlap make one run, with one set of reports.
 */
export class Pool {
  readonly #kernel: Codecept
  readonly #events: EventBus
  readonly #calls: PoolCalls
  readonly #setsExitCode: boolean
  #disposed: Promise<void> | undefined

  private constructor(kernel: Codecept, setsExitCode: boolean) {
    this.#kernel = kernel
    this.#setsExitCode = setsExitCode
    this.#events = new EventBus((error, source) => kernel.reportError(error, source))
    const emit = (name: string, ...args: unknown[]): unknown => this.#events.emit(name, ...args)
    this.#calls = new PoolCalls(kernel, hostOf(kernel), emit)
    for (const name of OWN_EVENTS) {
      kernel.events.on(name, (...args: unknown[]) => emit(name, ...args) && this.#events.settled())
    }
  }

  /**
   * Reads the config file at `path`, or the one in that folder, and runs `bootstrapAll`. `workers` is `'auto'` by
   * default. Threads start when tests need them.
   */
  static async load(path = '.', options: Options = {}): Promise<Pool> {
    const workers = options.workers ?? (options.queue === undefined ? 'auto' : undefined)
    const kernel = await Codecept.load(path, { ...options, workers, exitCode: false })
    await kernel.bootstrap().catch(async error => {
      await kernel.dispose().catch(() => {})
      throw error
    })
    return new Pool(kernel, options.exitCode !== false)
  }

  /** Lists the project's suites, or those of the files that match `pattern`. Nothing is run. */
  getSuites(pattern?: string): SuiteInfo[] {
    return this.#kernel.getSuites(pattern)
  }

  /** Runs all tests, or the given ones. If it fails, `process.exitCode` becomes 1, unless `exitCode` is false. */
  async run(target: RunTarget = {}, options: RunOptions = {}): Promise<Result> {
    const { exitCode = this.#setsExitCode, ...request } = { ...toSelection(target), ...options }
    const result = await this.#call(request)
    if (result.hasFailed && exitCode) process.exitCode = 1
    return result
  }

  /** Runs a suite from `getSuites()`. Its tests are spread over the workers, unless it is serial. */
  runSuite(suite: TestRef | SuiteInfo, options: RunOptions = {}): Promise<Result> {
    const listed = (suite as SuiteInfo | undefined)?.tests
    return this.#call({ tests: listed?.length ? listed : [suite], ...options }, true)
  }

  runTest(test: TestRef, options: RunOptions = {}): Promise<Result> {
    return this.#call({ tests: [test], ...options })
  }

  /** Listens to the workers' events as they happen, to `message`, and to the events of the whole run. */
  on<Name extends EventName>(name: Name, listener: Listener<Name>): this {
    this.#events.on(name, listener)
    return this
  }

  once<Name extends EventName>(name: Name, listener: Listener<Name>): this {
    this.#events.once(name, listener)
    return this
  }

  off<Name extends EventName>(name: Name, listener: Listener<Name>): this {
    this.#events.off(name, listener)
    return this
  }

  /** Makes data readable through `inject()` in every worker. */
  share(data: PlainObject): void {
    this.#kernel.inScope(() => this.#kernel.container.share(data))
  }

  /** The results of all calls together. It stays readable after `dispose()`. */
  result(): Result {
    return this.#kernel.container.result()
  }

  /** Cancels what is running, tears the workers down, and runs `teardownAll`. It rejects if a teardown failed. */
  dispose(): Promise<void> {
    this.#disposed ??= this.#dispose()
    return this.#disposed
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.dispose()
  }

  async #dispose(): Promise<void> {
    await this.#calls.cancelAll()
    const { errors } = this.result()
    const known = errors.length
    await hostOf(this.#kernel).close()
    await this.#kernel.dispose()
    if (errors[known]) throw errors[known].error
  }

  async #call({ signal, exitCode: _, ...selection }: Selection & RunOptions, allowEmpty = false): Promise<Result> {
    checkSelection(selection)
    if (!this.#disposed) return this.#calls.run(selection, signal, allowEmpty)
    throw new RunthroughError('The pool was used after dispose().', { code: 'KERNEL_CLOSED', hint: 'Load a new Pool.' })
  }
}
