import { setMaxListeners } from 'node:events'
import { valueWithin, withDeadline } from '../../base/deadline.js'
import { formatMs } from '../../base/duration.js'
import { jobOfError, RunthroughError } from '../../base/errors.js'
import type { Kernel } from '../../kernel/kernel.js'
import { stages } from '../../kernel/stages.js'
import { createFailure, type Failure } from '../../model/failure.js'
import { Result } from '../../model/result.js'
import type { Test } from '../../model/test.js'
import { flakyError } from '../../plugins/default/verdict.js'
import { Run } from '../../runner/run.js'
import type { Dispatcher } from '../host/dispatcher.js'
import type { Host, Observer } from '../host/host.js'
import { ActiveJob } from './active-job.js'
import type { Job } from './backend.js'
import type { Retention } from './retention.js'

/** How long a cancelled job waits for the list of its tests. */
const SELECT_MS = 1500

/** A kernel runs one run at a time. This lets a pool's jobs join the active run, or start the next one. */
export class Jobs implements Observer {
  readonly #kernel: Kernel
  /** Jobs that wait for a run to take them. */
  #waiting: ActiveJob[] = []
  readonly #joined = new Map<string | undefined, ActiveJob>()
  readonly #attributed = new WeakSet<Failure>()
  readonly #selections = new WeakSet<Run>()
  readonly #cancellation = new AbortController()
  readonly #pending = new Set<Promise<unknown>>()
  #selecting: Promise<unknown> = Promise.resolve()
  /** Holds later jobs back while `alone` waits for the earlier ones. */
  #gate: Promise<unknown> = Promise.resolve()
  #dispatcher: Dispatcher | undefined
  #running = false

  constructor(
    private readonly host: Host,
    private readonly retention: Retention,
    private readonly bail: boolean,
  ) {
    const { kernel } = host
    this.#kernel = kernel
    host.observer = this
    setMaxListeners(0, this.#cancellation.signal)
    kernel.events.prependListener('global.error', failure => this.#attribute(failure))
    // The run is opened empty, and gets what the jobs have selected.
    kernel.hooks.selectTests.tap({ name: 'pool', stage: stages.selectTests.last }, (tests, run) => {
      if (this.#selections.has(run)) return tests
      Object.assign(run, { allowEmpty: true, maxFailures: 0 })
      return this.#admit()
    })
  }

  run(job: Job): Promise<Result> {
    const made = this.#run(job)
    const settled = made.catch(() => {}).finally(() => this.#pending.delete(settled))
    this.#pending.add(settled)
    return made
  }

  /** Selects tests into a run that is never executed. */
  async select(request: Job['request'], allowEmpty: boolean): Promise<Run> {
    const selection = Object.assign(new Run(this.#kernel, request.tests !== undefined), { allowEmpty })
    this.#selections.add(selection)
    await this.#kernel.runner.select(request, selection)
    return selection
  }

  /** Calls `work` after the selections of the jobs that were made before, and ahead of those that are made later. */
  inTurn<T>(work: () => T | Promise<T>, signals: AbortSignal[] = []): Promise<T> {
    return withDeadline(this.#gate, { signals })
      .catch(() => {})
      .then(() => {
        const done = this.#selecting.then(() => this.#withinStallTimeout(work))
        this.#selecting = done.catch(() => {})
        return done
      })
  }

  /** Calls `work` when the jobs that were made before have ended. Later ones wait for it. */
  alone<T>(work: () => Promise<T>): Promise<T> {
    const done = Promise.all([this.#gate, ...this.#pending]).then(work)
    this.#gate = done.catch(() => {})
    return done
  }

  async cancelAll(): Promise<void> {
    this.#cancellation.abort()
    this.#kernel.inScope(() => this.#kernel.runner.current?.cancel())
    await Promise.all(this.#pending)
  }

  opened(dispatcher: Dispatcher): void {
    this.#dispatcher = dispatcher
    if (this.#cancellation.signal.aborted) dispatcher.run.cancel()
    this.#review([...this.#joined.values()])
    this.#join()
  }

  failed(test: Test): void {
    const active = this.#joined.get(test.job)
    if (!active || test.quarantined) return
    active.failures++
    const { job, selection } = active
    if (job.bail ?? this.bail) selection.stop('an earlier test failed and --bail is set')
    else selection.countFailure(test)
    if (selection.stopped) this.#dispatcher?.skip(active.tests, selection.stopped)
  }

  stop(test: Test, reason: string): void {
    const active = this.#joined.get(test.job)
    if (!active || !this.#dispatcher?.skip(active.tests, reason) || active.failures > 0) return
    this.#report(new RunthroughError(`Some tests did not run: ${reason}.`, { code: 'NOT_RUN' }), active)
  }

  failedHook(test: Test | undefined): void {
    const active = this.#joined.get(test?.job)
    if (active) active.result.stats.failedHooks++
  }

  done(test: Test): void {
    const active = this.#joined.get(test.job)
    if (!active?.open.delete(test) || active.open.size > 0) return
    const flaky = this.#kernel.opts.failOnFlaky && flakyError(active.tests)
    if (flaky) this.#report(flaky, active)
    this.#endIfDone(active)
  }

  async #run(job: Job): Promise<Result> {
    const { signal, request, allowEmpty } = job
    const select = async (): Promise<ActiveJob> =>
      ActiveJob.create(this.host, job, await this.select(request, allowEmpty), this.retention.limit)
    const selected = this.inTurn(select, [signal])
    const signals = [signal, this.#cancellation.signal]
    await withDeadline(selected, { signals }).catch(() => {})
    const active = await valueWithin(selected, SELECT_MS)
    if (!active) return Object.assign(new Result(this.#kernel), { cancelled: true })
    const cancel = (): void => this.#withdraw(active)
    signal.addEventListener('abort', cancel)
    this.#waiting.push(active)
    this.#join()
    await active.ended.finally(() => signal.removeEventListener('abort', cancel))
    if (active.reporters.size > 0) await this.#writeReports(active)
    return active.result
  }

  /** A file whose top-level await never ends must not hold up every later job. */
  #withinStallTimeout<T>(work: () => T | Promise<T>): Promise<T> {
    const { runner, store } = this.#kernel
    const { ms, reading } = runner.stallLimit
    const error = (): Error =>
      new RunthroughError(`Loading the tests stalled for ${formatMs(ms)}.`, { code: 'STALLED', hint: `${reading}.` })
    return withDeadline(Promise.resolve(this.#kernel.inScope(work)), { ms: store.timeouts ? ms : 0, error })
  }

  #admit(): Test[] {
    const admitted = this.#waiting.splice(0)
    for (const active of admitted) this.#joined.set(active.job.id, active)
    return admitted.flatMap(active => active.tests)
  }

  #join(): void {
    const dispatcher = this.#dispatcher
    if (this.#waiting.length === 0) return
    if (!this.#running) return void this.#runAll()
    if (!dispatcher?.isOpen || dispatcher.run.stopped) return
    const admitted = [...this.#waiting]
    const tests = this.#admit()
    for (const test of tests) dispatcher.run.tests.push(test)
    this.#kernel.inScope(() => dispatcher.add(tests))
    this.#review(admitted)
    // A job that was the last one, and so waited for the end of the run, is not the last any more.
    const [oldest] = this.#joined.values()
    if (oldest) this.#endIfDone(oldest)
  }

  /** Catches up on what happened to jobs before a run took them. */
  #review(admitted: ActiveJob[]): void {
    for (const active of admitted) {
      if (active.job.signal.aborted) this.#withdraw(active)
      for (const test of active.tests) if (test.state === 'failed') this.failed(test)
      this.#endIfDone(active)
    }
  }

  #withdraw(active: ActiveJob): void {
    const { id, signal } = active.job
    if (active.open.size === 0) return
    active.result.cancelled = true
    if (!this.#joined.has(id) || !this.#dispatcher) return
    if (jobOfError.get(signal.reason) === id) this.#report(signal.reason, active)
    this.#kernel.inScope(() => this.#dispatcher?.withdraw(active.tests))
  }

  #report(error: Error, { job }: ActiveJob): void {
    jobOfError.set(error, job.id)
    this.#kernel.reportError(error)
  }

  /** An error of one job fails no other, even if its own has ended. Any other error fails all that are running. */
  #attribute(failure: Failure): void {
    if (this.#attributed.has(failure)) return
    this.#attributed.add(failure)
    const id = jobOfError.get(failure.error)
    for (const active of id ? [this.#joined.get(id)] : this.#joined.values()) active?.result.errors.push(failure)
  }

  async #runAll(): Promise<void> {
    this.#running = true
    while (this.#waiting.length > 0) {
      try {
        // Jobs that were made together start together, unless a selection is slow.
        await valueWithin(this.#selecting, SELECT_MS)
        const whole = await this.#kernel.run({ tests: [] })
        for (const failure of whole.errors) this.#attribute(failure)
        this.#dispatcher = undefined
        for (const active of this.#joined.values()) {
          active.result.cancelled ||= this.#cancellation.signal.aborted
          this.#end(active)
        }
      } catch (error) {
        for (const active of [...this.#joined.values(), ...this.#waiting.splice(0)]) active.reject(error)
        this.#joined.clear()
        this.#dispatcher = undefined
      }
    }
    this.#running = false
  }

  /** The last job lasts until the run has ended, so that its caller finds the reports written. */
  #endIfDone(active: ActiveJob): void {
    if (active.open.size === 0 && this.#joined.size > 1 && this.#joined.has(active.job.id)) this.#end(active)
  }

  #end(active: ActiveJob): void {
    this.#joined.delete(active.job.id)
    active.close()
    const run = this.#dispatcher?.run
    const dropped = this.retention.add(active.tests, [run, run?.result, this.#kernel.runner.result])
    if (dropped.size > 0) this.#dispatcher?.forget(dropped)
    active.resolve()
  }

  async #writeReports(active: ActiveJob): Promise<void> {
    const kernel = this.#kernel
    const { writeJobReports } = await import('./job-reports.js')
    const fail = (error: Error, source: string): void => {
      active.result.errors.push(createFailure(error, source))
      jobOfError.set(error, active.job.id)
      kernel.reportError(error, source)
    }
    await kernel.inScope(() => writeJobReports(kernel, active.reporters, active.result, fail))
  }
}
