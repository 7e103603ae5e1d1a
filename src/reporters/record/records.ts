import {
  currentKernel,
  type FailureData,
  invalidArgument,
  type Kernel,
  realClock,
  type Test,
} from '../../kernel/public.js'
import { findHelpers } from '../../web/browser-helper.js'
import { type StepOrder, trackStepOrder } from '../step-order.js'
import type { ReportedTest } from '../types.js'
import { settingsOf } from './options.js'
import type { StepRecorder } from './recorder.js'
import { stepsOf } from './stored.js'

/** The step records of one kernel's tests. Get it from `recordsOf(kernel)`. */
export interface Records {
  /**
   * A test's record, with its files written. The test may be running, paused or ended; the default is the running one.
   * `failure` is for a test that is paused at a failure, which it does not have yet.
   */
  read(test?: Test, failure?: FailureData): Promise<ReportedTest>
  /** The same as Markdown, as `runthrough explain` prints it. */
  explain(test?: Test, failure?: FailureData): Promise<string>
  /**
   * Calls `listener` with the running test's whole record as steps start and end, up to ten times a second, and once
   * more when the test is settled. A test in a worker gives only that last call. Returns a function that stops it.
   */
  watch(listener: (test: ReportedTest) => void): () => void
}

const UPDATE_MS = 100
const known = new WeakMap<Kernel, KernelRecords>()

/** The step records of a kernel, by default of the one whose code is running. Each call gives the same object. */
export function recordsOf(kernel: Kernel = currentKernel()): Records {
  return kernelRecordsOf(kernel)
}

export function kernelRecordsOf(kernel: Kernel): KernelRecords {
  if (!kernel?.container) throw invalidArgument('recordsOf() takes a Codecept, or the kernel that a plugin receives.')
  const records = known.get(kernel) ?? new KernelRecords(kernel)
  known.set(kernel, records)
  return records
}

class KernelRecords implements Records {
  readonly #listeners = new Set<(test: ReportedTest) => void>()
  readonly #orders = new WeakMap<Test, StepOrder[]>()
  readonly #settled = new WeakSet<Test>()
  #takeOrders: ReturnType<typeof trackStepOrder> | undefined
  #recorder: StepRecorder | undefined
  #convert: typeof import('../convert.js') | undefined
  #isReported = false
  /** Set by a style that opens a browser of its own when the config has no browser helper. */
  expectsPages = false
  #isFeeding = false

  constructor(private readonly kernel: Kernel) {}

  #keepsAll(): boolean {
    return this.#isReported || this.#listeners.size > 0 || Boolean(this.kernel.opts.keepRecords)
  }

  /** For a job of a pool that has reporters of its own. */
  keepAll(): Promise<void> {
    this.#isReported = true
    return this.start()
  }

  /** Loads what this run needs: nothing, if it has no browser and nothing reads its records. It may be called again. */
  async start(): Promise<void> {
    const { kernel } = this
    const { reporters, events, store } = kernel
    if (store.dryRun) return
    if (!this.#takeOrders) {
      const takeOrders = trackStepOrder(kernel)
      this.#takeOrders = takeOrders
      events.prependListener('test.settled', test => {
        const orders = takeOrders()
        if (test === store.currentTest) this.#settled.add(test)
        if (orders.length > 0 && (test.failure || test.flaky || this.#keepsAll())) this.#orders.set(test, orders)
      })
      this.#isReported ||= [...reporters.chosen().keys()].some(
        name => name !== 'junit' && reporters.names.includes(name),
      )
    }
    if (this.#listeners.size > 0) await this.#loadConvert()
    if (this.#recorder || !(this.#keepsAll() || this.expectsPages || findHelpers(kernel, 'amOnPage').length > 0)) return
    const { StepRecorder } = await import('./recorder.js')
    this.#recorder ??= new StepRecorder(kernel, settingsOf(kernel), () => this.#keepsAll())
  }

  async #loadConvert(): Promise<typeof import('../convert.js')> {
    this.#convert ??= await import('../convert.js')
    return this.#convert
  }

  async read(test = this.kernel.store.currentTest ?? undefined, failure?: FailureData): Promise<ReportedTest> {
    if (!test?.attempts)
      throw invalidArgument(
        'There is no test to read the record of.',
        'Pass a Test, or call this while one is running.',
      )
    return this.#toReported(await this.#loadConvert(), test, failure)
  }

  async explain(test?: Test, failure?: FailureData): Promise<string> {
    const reported = await this.read(test, failure)
    return (await import('./explain.js')).explain(reported)
  }

  #toReported({ toReported }: typeof import('../convert.js'), test: Test, held?: FailureData): ReportedTest {
    const { kernel } = this
    return kernel.inScope(() => {
      if (test !== kernel.store.currentTest || this.#settled.has(test))
        return toReported(test, kernel, this.#orders.get(test) ?? [])
      const failure = held ?? test.failure
      const record = this.#recorder?.current?.build(stepsOf(test), { isFinal: false, hasFailed: failure !== undefined })
      return toReported(test, kernel, this.#takeOrders?.({ keep: true }) ?? [], { record, failure })
    })
  }

  watch(listener: (test: ReportedTest) => void): () => void {
    if (typeof listener !== 'function') throw invalidArgument('watch() takes a function.')
    this.#listeners.add(listener)
    if (!this.#isFeeding) this.#feed()
    return () => void this.#listeners.delete(listener)
  }

  #feed(): void {
    const { events, store } = this.kernel
    let isDue = false
    const send = async (test: Test | null): Promise<void> => {
      try {
        if (!test || this.#listeners.size === 0) return
        const reported = this.#toReported(this.#convert ?? (await this.#loadConvert()), test)
        for (const listener of this.#listeners) listener(reported)
      } catch (error) {
        this.kernel.reportError(error, 'A listener of the step record')
      }
    }
    const sendSoon = (): void => {
      if (isDue) return
      isDue = true
      const update = (): void => {
        isDue = false
        void send(store.currentTest)
      }
      realClock.setTimeout(update, UPDATE_MS)
    }
    this.#isFeeding = true
    events
      .on('test.before', sendSoon)
      .on('step.start', sendSoon)
      .on('step.finish', sendSoon)
      .on('test.failed', sendSoon)
    events.on('test.settled', test => void send(test))
  }
}
