import { resolve } from 'node:path'
import { jobOfError } from '../base/errors.js'
import type { PlainObject } from '../base/objects.js'
import type { Config, Options } from '../kernel/config.js'
import type { Kernel } from '../kernel/kernel.js'
import type { Failure } from '../model/failure.js'
import type { SuiteInfo, TestInfo } from '../model/plain-data.js'
import type { Result } from '../model/result.js'
import { Test } from '../model/test.js'
import type { Listing } from '../runner/listing.js'
import type { Selection } from '../runner/select.js'
import type { Host, Origin } from '../workers/host/host.js'
import { onOwnEvents } from '../workers/own-events.js'
import { hostOf } from '../workers/plugin.js'
import { assertNoQueue } from '../workers/pool/active-job.js'
import { HOST_EVENTS, type Job, type PoolBackend, type PoolListener, type PoolSetup } from '../workers/pool/backend.js'
import { applyDefinition } from '../workers/pool/definitions.js'
import { useEnvironment } from '../workers/pool/environment.js'
import { Jobs } from '../workers/pool/jobs.js'
import { Retention } from '../workers/pool/retention.js'
import type { Definition } from '../workers/protocol.js'
import { Codecept } from './codecept.js'

const DEFAULT_KEPT_RESULTS = 10

function originOf(name: string, [subject]: unknown[]): Origin {
  if (name === 'global.error') return { job: jobOfError.get((subject as Failure).error) }
  return subject instanceof Test ? { test: subject, job: subject.job } : {}
}

/** A project that is loaded in this process. Its kernel selects tests and writes reports, and workers run the tests. */
export class ThreadPool implements PoolBackend {
  readonly keepResults: number
  readonly #host: Host
  readonly #jobs: Jobs

  /** `onCreate` is called before any of the project's code runs. */
  static async load(
    setup: PoolSetup,
    listener: PoolListener,
    onCreate?: (kernel: Kernel) => void,
  ): Promise<ThreadPool> {
    const { path, options, env, signal } = setup
    const workers = options.workers ?? (options.queue === undefined ? 'auto' : undefined)
    let kernel: Codecept | undefined
    let releaseEnvironment: (() => unknown) | undefined
    const cancel = (): void => kernel?.cancelSetUp()
    class PoolKernel extends Codecept {
      constructor(config: Config, opts: Options) {
        super(config, opts)
        kernel = this
        releaseEnvironment = env && useEnvironment(this, env)
        onCreate?.(this)
      }
    }
    signal?.addEventListener('abort', cancel)
    try {
      // Each job bails out by itself, and the run that they share does not.
      const loaded = await PoolKernel.load(path, { ...options, workers, bail: false, exitCode: false })
      await loaded.bootstrap()
      return new ThreadPool(loaded, setup, listener, releaseEnvironment)
    } catch (error) {
      await kernel?.dispose().catch(() => {})
      releaseEnvironment?.()
      throw error
    } finally {
      signal?.removeEventListener('abort', cancel)
    }
  }

  private constructor(
    readonly kernel: Codecept,
    { options, env, keepResults }: PoolSetup,
    listener: PoolListener,
    private readonly releaseEnvironment: (() => unknown) | undefined,
  ) {
    // The pool's reports are made from its result, and must list every test.
    const hasReports = kernel.reporters.chosen().size > 0
    this.keepResults = keepResults ?? (hasReports ? Number.POSITIVE_INFINITY : DEFAULT_KEPT_RESULTS)
    this.#host = hostOf(kernel)
    // Only now, so that workers get what the config and `bootstrapAll` have set.
    this.#host.env = env ?? { ...process.env }
    this.#host.followers.add(listener.event)
    this.#jobs = new Jobs(this.#host, new Retention(this.keepResults), Boolean(options.bail))
    onOwnEvents(kernel.events, (name, args) => listener.event(name, args, originOf(name, args)))
    for (const name of HOST_EVENTS) {
      kernel.events.on(name, (...args: unknown[]) => {
        listener.event(name, args, originOf(name, args))
        return listener.settled()
      })
    }
  }

  getSuites(pattern?: string): SuiteInfo[] {
    return this.kernel.getSuites(pattern)
  }

  list(pattern?: string): Promise<Listing> {
    return this.#jobs.inTurn(() => this.kernel.list(pattern))
  }

  refresh(all: boolean): Promise<string[]> {
    return this.#jobs.alone(() => {
      this.#host.refresh(all)
      return this.kernel.refresh({ all })
    })
  }

  define(definition: Definition): Promise<SuiteInfo[]> {
    return this.#jobs.inTurn(() => {
      assertNoQueue(this.kernel, 'define()')
      const suites = applyDefinition(this.kernel, definition)
      this.#host.definitions.set(resolve(this.kernel.root, definition.name), definition)
      return suites
    })
  }

  /** The tests that a job's `filter` would be asked about. */
  candidatesOf(request: Selection): Promise<TestInfo[]> {
    const tests: TestInfo[] = []
    const filter = (test: TestInfo): boolean => {
      tests.push(test)
      return false
    }
    return this.#jobs.inTurn(async () => {
      await this.#jobs.select({ ...request, filter }, true)
      return tests
    })
  }

  /** The tests that a job would run. */
  select(request: Selection): Promise<Test[]> {
    return this.#jobs.inTurn(async () => (await this.#jobs.select(request, false)).tests)
  }

  run(job: Job): Promise<Result> {
    return this.#jobs.run(job)
  }

  share(data: PlainObject): void {
    this.kernel.inScope(() => this.kernel.container.share(data))
  }

  reportError(error: Error, source: string): void {
    this.kernel.reportError(error, source)
  }

  warn(message: string): void {
    this.kernel.output.warn(message)
  }

  result(): Result {
    return this.kernel.container.result()
  }

  async dispose(): Promise<void> {
    await this.#jobs.cancelAll()
    const { errors } = this.result()
    const known = errors.length
    try {
      await this.#host.close()
      await this.kernel.dispose()
    } finally {
      this.releaseEnvironment?.()
    }
    if (errors[known]) throw errors[known].error
  }
}
