import { realClock } from '../base/clock.js'
import { RunthroughError, toError } from '../base/errors.js'
import { createFailure, type Failure } from '../model/failure.js'
import { Result } from '../model/result.js'
import type { Step } from '../model/step.js'
import type { Hook, Suite, Test } from '../model/test.js'
import { runWithRetries } from './attempt.js'
import type { KernelForRunner } from './context.js'
import { type Fault, isSkip, Phases } from './phases.js'
import { takeOverEarlier } from './retry-of.js'
import type { RunOptions } from './runner.js'
import type { Selection } from './select.js'

export interface Cancellation {
  error: Error
  /** When clean-up is cut short, on the clock of `realClock.now()`. */
  deadline: number
}

/** One run call: the tests that it selected, and what becomes of each. */
export class Run {
  readonly result: Result
  /** The selected tests, in running order. Each one ends up in the result, exactly once. */
  tests: Test[] = []
  /** A plugin sets this when an empty selection is no mistake, as with a shard. */
  allowEmpty = false
  /** What the caller asked for. It is set before the `selectTests` hook. */
  request: Selection & RunOptions = {}
  /** No more tests start after this many have failed. 0 means no limit. */
  maxFailures = 0
  /** Why no more tests start, once that is so. */
  stopped: string | undefined
  /** @internal Whether every test is settled, and only the reports are left. */
  finishing = false
  /** @internal */
  cancellation: Cancellation | undefined
  /** @internal Set by the running phase. */
  onCancel: ((cancellation: Cancellation) => void) | undefined
  readonly #kernel: KernelForRunner
  readonly #controller = new AbortController()
  readonly #settled = new WeakSet<Test>()
  readonly #failed = new Set<Test>()
  /** The suites that have started and not ended, each with the fault of its set-up. */
  readonly #open = new Map<Suite, Fault | undefined>()
  #started = 0
  #counted = 0

  /** @internal */
  constructor(
    kernel: KernelForRunner,
    /** Whether the caller named the tests one by one, so that `grep` and `.only` do not apply. */
    readonly chosen: boolean,
  ) {
    this.#kernel = kernel
    this.result = new Result(kernel)
  }

  /** Aborts when the run is cancelled. */
  get signal(): AbortSignal {
    return this.#controller.signal
  }

  /** Lets the running test end, and starts no other. */
  stop(reason: string): void {
    this.stopped ??= reason
  }

  /** Interrupts the running test, and starts no other. Clean-up gets `cancelGrace`. */
  cancel(reason?: unknown): void {
    if (this.cancellation) return
    const error = new RunthroughError('The run was cancelled.', { code: 'CANCELLED', cause: reason })
    this.cancellation = { error, deadline: realClock.now() + this.#kernel.cancelGrace }
    this.stop('the run was cancelled')
    for (const result of this.#results) result.cancelled = true
    this.onCancel?.(this.cancellation)
    this.#controller.abort(error)
  }

  get #results(): Result[] {
    return [this.result, this.#kernel.runner.result]
  }

  /** Puts a test, in its final state, into the result. Only the first call for a test counts. */
  settle(test: Test): void {
    if (this.#settled.has(test)) return
    this.#settled.add(test)
    const earlier = takeOverEarlier(test)
    for (const result of this.#results) result.addTest(test)
    if (earlier) this.#kernel.runner.result.removeTest(earlier)
    this.#kernel.events.emit('test.settled', test)
    if (test.state !== 'failed') dropTraces(test)
    else this.countFailure(test)
  }

  /** @internal Stops the run if this failure is one too many. A test counts once, so this may come before `settle`. */
  countFailure(test: Test): void {
    if (test.quarantined) return
    if (this.#kernel.opts.bail) this.stop('an earlier test failed and --bail is set')
    else if (this.maxFailures > 0 && this.#failed.add(test).size >= this.maxFailures)
      this.stop(`the limit of failed tests, ${this.maxFailures}, was reached`)
  }

  /** Records a failure that belongs to no test. It makes the run fail. */
  addError(failure: Failure): void {
    for (const result of this.#results) result.errors.push(failure)
  }

  countFailedHook(): void {
    for (const result of this.#results) result.stats.failedHooks++
  }

  /** Fails a test without running it. */
  failTest(test: Test, error: Error, source?: string): void {
    const { events } = this.#kernel
    if (this.#settled.has(test)) return
    if (test.state !== 'failed') {
      test.setState('failed', createFailure(error, source))
      events.emit('test.failed', test, error)
      events.emit('test.finish', test)
    }
    this.settle(test)
  }

  /** Runs a test in this process and settles it. Its suite starts first, unless it is open. */
  async runTest(test: Test): Promise<void> {
    await this.#runTest(test)
    // Listeners of the events that settle a test may have added tasks.
    const { recorder } = this.#kernel
    if (recorder.hasStandaloneTasks)
      this.#report(await this.#between(phases => phases.emit(() => recorder.idle(), 'test.settled', true)))
  }

  async #runTest(test: Test): Promise<void> {
    const suite = test.parent
    if (!this.#open.has(suite) && !this.stopped) await this.#openSuite(suite)
    this.#kernel.store.currentSuite = suite
    const fault = this.#open.get(suite)
    if (test.isPending() || this.stopped) return this.#skip(test)
    if (fault && isSkip(fault.error))
      return this.#skip(Object.assign(test, { skipInfo: { message: fault.error.message } }))
    if (fault) return this.failTest(test, fault.error, fault.source)
    try {
      if (await runWithRetries(this.#kernel, this, test)) this.countFailedHook()
    } catch (thrown) {
      this.#kernel.reportError(thrown)
      if (test.state === 'pending') return this.failTest(test, toError(thrown))
    }
    this.settle(test)
  }

  /** Ends a suite that `runTest` started. Suites that are still open end with the run. */
  async closeSuite(suite: Suite): Promise<void> {
    if (!this.#open.delete(suite)) return
    const { events, store } = this.#kernel
    await this.#between(async phases => {
      const faults = await this.#suiteHooks(phases, suite, 'AfterSuite')
      faults.push(...(await phases.emit(() => events.emit('suite.after', suite), 'suite.after', true)))
      if (hasWork(suite)) faults.push(...(await phases.tasks('tearDown', suite)))
      if (hasWork(suite)) faults.push(...(await phases.helpers('_afterSuite', suite, true)))
      this.#report(faults)
    })
    store.currentSuite = null
  }

  /** @internal */
  async execute(): Promise<void> {
    const { events, hooks, store } = this.#kernel
    this.#started = realClock.now()
    for (const result of this.#results) result.stats.start ??= new realClock.Date()
    const faults = await this.#between(phases =>
      phases.emit(() => events.emit('global.before', this.#kernel), 'all.before', true),
    )
    if (faults.length > 0) this.stop('the set-up of the run failed')
    this.#report(faults)

    try {
      if (this.stopped || !(await hooks.execute.promise(this))) await this.#runHere()
    } catch (thrown) {
      this.stop('the run broke off')
      this.#kernel.reportError(thrown)
    }
    for (const suite of [...this.#open.keys()]) await this.closeSuite(suite)
    this.#settleRemaining()
    this.finishing = true

    await this.#between(async phases => {
      const finish = async (name: string, fn: () => unknown): Promise<void> => {
        this.#time()
        this.#report(await phases.emit(() => Promise.resolve(fn()).then(() => events.settled()), name, true))
        events.abandonPending()
      }
      await finish('finishRun', () => hooks.finishRun.promise(this))
      await finish('all.result', () => events.emit('global.result', this.result))
      await finish('all.after', () => events.emit('global.after', this.#kernel))
      // In a parallel run the host writes the reports, from the whole result.
      if (!store.workerMode) await finish('report', () => hooks.report.promise(this.result))
    })
  }

  /**
   * @internal For a process that is about to end: fails the running test, settles the rest, and calls the reporters.
   * Nothing can be awaited any more, so a reporter gets only as far as its first `await`.
   */
  abandon(error: Error | undefined): void {
    const { store, hooks, events } = this.#kernel
    const test = store.currentTest
    this.stop('the process had to end')
    if (error && (!test || test.failure)) this.#kernel.reportError(error)
    if (error && test) this.failTest(Object.assign(test, { duration: realClock.dateNow() - test.startedAt }), error)
    this.#settleRemaining()
    this.#time()
    if (!this.finishing) events.emit('global.result', this.result)
    for (const { fn } of hooks.report.taps) fn?.(this.result)
  }

  async #runHere(): Promise<void> {
    let suite: Suite | undefined
    for (const test of this.tests) {
      if (suite && suite !== test.parent) await this.closeSuite(suite)
      suite = test.parent
      await this.runTest(test)
    }
  }

  #settleRemaining(): void {
    for (const test of this.tests) {
      if (this.#settled.has(test)) continue
      if (this.stopped || test.isPending()) this.#skip(test)
      else this.failTest(test, new RunthroughError('The run ended with no result for this test.', { code: 'NOT_RUN' }))
    }
    if (this.result.hasFailed || !this.tests.some(test => test.skipInfo?.notRun)) return
    this.#kernel.reportError(new RunthroughError(`Some tests did not run: ${this.stopped}.`, { code: 'NOT_RUN' }))
  }

  #time(): void {
    const total = Math.ceil(realClock.now() - this.#started)
    for (const { stats } of this.#results)
      Object.assign(stats, { duration: stats.duration + total - this.#counted, end: new realClock.Date() })
    this.#counted = total
  }

  #skip(test: Test): void {
    test.setNotRun(this.stopped)
    this.#kernel.events.emit('test.skipped', test)
    this.settle(test)
  }

  #openSuite(suite: Suite): Promise<void> {
    const { events, store } = this.#kernel
    store.currentSuite = suite
    return this.#between(async phases => {
      const faults = hasWork(suite)
        ? [...(await phases.helpers('_init')), ...(await phases.helpers('_beforeSuite', suite))]
        : []
      faults.push(...(await phases.emit(() => events.emit('suite.before', suite), 'suite.before', faults.length > 0)))
      if (faults.length === 0 && hasWork(suite)) faults.push(...(await phases.tasks('setUp', suite)))
      if (faults.length === 0) faults.push(...(await this.#suiteHooks(phases, suite, 'BeforeSuite')))
      this.#open.set(suite, faults[0])
      if (!hasWork(suite)) this.#report(faults)
    })
  }

  async #suiteHooks(phases: Phases, suite: Suite, name: 'BeforeSuite' | 'AfterSuite'): Promise<Fault[]> {
    const faults: Fault[] = []
    for (const definition of hasWork(suite) ? suite.hooks : []) {
      if (definition.name !== name || (name === 'BeforeSuite' && faults.length > 0)) continue
      const { err: error } = await phases.hook(definition, suite)
      if (!error) continue
      faults.push({ error, source: `${name} hook of "${suite.title}"` })
      if (!isSkip(error) && error !== this.cancellation?.error) this.countFailedHook()
    }
    return faults
  }

  async #between<T>(work: (phases: Phases) => Promise<T>): Promise<T> {
    const phases = new Phases(this.#kernel, this)
    try {
      return await work(phases)
    } finally {
      phases.close()
    }
  }

  #report(faults: Fault[]): void {
    for (const { error, source } of faults)
      if (error !== this.cancellation?.error) this.#kernel.reportError(error, source)
  }
}

/** A suite whose tests are all skipped gets its events, but no hook runs for it. */
function hasWork(suite: Suite): boolean {
  return suite.tests.some(test => !test.isPending())
}

/** A trace holds on to the closures of its frames, and is needed only for a failure. */
function dropTraces({ steps, hooks = [] }: { steps: Step[]; hooks?: Hook[] }): void {
  for (const step of steps) {
    for (let each: Step | undefined = step; each; each = each.metaStep) {
      each.trace = undefined
      // A worker's step has its location in place of a trace.
      Reflect.deleteProperty(each, 'location')
    }
  }
  for (const hook of hooks) dropTraces(hook)
}
