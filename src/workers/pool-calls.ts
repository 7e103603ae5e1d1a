import { realClock } from '../base/clock.js'
import type { Kernel } from '../kernel/kernel.js'
import { stages } from '../kernel/stages.js'
import type { Failure } from '../model/failure.js'
import { Result } from '../model/result.js'
import type { Test } from '../model/test.js'
import { Run } from '../runner/run.js'
import type { Selection } from '../runner/select.js'
import type { Dispatcher } from './host/dispatcher.js'
import type { Host, Observer } from './host/host.js'

interface Call {
  tests: Test[]
  /** The tests whose outcome can still change. */
  open: Set<Test>
  result: Result
  signal: AbortSignal
  resolve(): void
  reject(error: unknown): void
}

/** A kernel runs one run at a time. This lets a pool's calls join the active run, or start the next one. */
export class PoolCalls implements Observer {
  /** Calls that wait for a run to take them. */
  #waiting: Call[] = []
  readonly #joined = new Set<Call>()
  readonly #callOf = new WeakMap<Test, Call>()
  /** Errors that have been attributed to a call. */
  readonly #attributed = new WeakSet<Failure>()
  readonly #selections = new WeakSet<Run>()
  readonly #cancellation = new AbortController()
  readonly #pending = new Set<Promise<unknown>>()
  #selecting: Promise<unknown> = Promise.resolve()
  #dispatcher: Dispatcher | undefined
  #running = false

  constructor(
    private readonly kernel: Kernel,
    host: Host,
    readonly event: Observer['event'],
  ) {
    Object.assign(host, { observer: this, isPool: true })
    // The run is opened empty, and gets what the calls have selected.
    kernel.hooks.selectTests.tap({ name: 'pool', stage: stages.selectTests.last }, (tests, run) => {
      if (this.#selections.has(run)) return tests
      run.allowEmpty = true
      return this.#admit()
    })
  }

  run(selection: Selection, signal: AbortSignal | undefined, allowEmpty: boolean): Promise<Result> {
    const made = this.#run(selection, signal, allowEmpty)
    const settled = made.catch(() => {}).finally(() => this.#pending.delete(settled))
    this.#pending.add(settled)
    return made
  }

  async cancelAll(): Promise<void> {
    this.#cancellation.abort()
    this.kernel.inScope(() => this.kernel.runner.current?.cancel())
    await Promise.all(this.#pending)
  }

  opened(dispatcher: Dispatcher): void {
    this.#dispatcher = dispatcher
    if (this.#cancellation.signal.aborted) dispatcher.run.cancel()
    for (const call of this.#joined) if (call.signal.aborted) this.#withdraw(call)
    this.#join()
  }

  done(test: Test): void {
    const call = this.#callOf.get(test)
    call?.open.delete(test)
    // The last call lasts until the run has ended, so that its caller finds the reports written.
    if (call?.open.size === 0 && this.#joined.size > 1) this.#end(call)
  }

  error(failure: Failure, test: Test | undefined): void {
    const call = test && this.#callOf.get(test)
    if (!call || !this.#joined.has(call)) return
    call.result.errors.push(failure)
    this.#attributed.add(failure)
  }

  failedHook(test: Test | undefined): void {
    const call = test && this.#callOf.get(test)
    if (call && this.#joined.has(call)) call.result.stats.failedHooks++
  }

  async #run(selection: Selection, given: AbortSignal | undefined, allowEmpty: boolean): Promise<Result> {
    const { kernel } = this
    const run = Object.assign(new Run(kernel, selection.tests !== undefined), { allowEmpty })
    this.#selections.add(run)
    // One at a time, so that calls keep the order in which they were made.
    const selected = this.#selecting.then(() => kernel.inScope(() => kernel.runner.select(selection, run)))
    this.#selecting = selected.catch(() => {})
    await selected

    const { tests } = run
    const result = new Result(kernel)
    result.stats.start = new realClock.Date()
    const signal = given ?? run.signal
    let cancel = (): void => {}
    await new Promise<void>((resolve, reject) => {
      const call = { tests, open: new Set(tests), result, signal, resolve, reject }
      cancel = () => this.#withdraw(call)
      signal.addEventListener('abort', cancel)
      for (const test of tests) this.#callOf.set(test, call)
      this.#waiting.push(call)
      this.#join()
    }).finally(() => signal.removeEventListener('abort', cancel))
    return result
  }

  #admit(): Test[] {
    const calls = this.#waiting.splice(0)
    for (const call of calls) this.#joined.add(call)
    return calls.flatMap(call => call.tests)
  }

  #join(): void {
    const dispatcher = this.#dispatcher
    if (this.#waiting.length === 0) return
    if (!this.#running) return void this.#runAll()
    if (!dispatcher?.isOpen || dispatcher.run.stopped) return
    const calls = [...this.#waiting]
    const tests = this.#admit()
    for (const test of tests) dispatcher.run.tests.push(test)
    this.kernel.inScope(() => dispatcher.add(tests))
    for (const call of calls) if (call.signal.aborted) this.#withdraw(call)
    for (const call of this.#joined) if (call.open.size === 0 && this.#joined.size > 1) this.#end(call)
  }

  #withdraw(call: Call): void {
    call.result.cancelled ||= call.open.size > 0
    if (this.#joined.has(call)) this.kernel.inScope(() => this.#dispatcher?.withdraw(call.tests))
  }

  async #runAll(): Promise<void> {
    this.#running = true
    while (this.#waiting.length > 0) {
      try {
        await this.#selecting
        const whole = await this.kernel.run({ tests: [] })
        const unclaimed = whole.errors.filter(failure => !this.#attributed.has(failure))
        for (const call of this.#joined) {
          call.result.errors.push(...unclaimed)
          call.result.cancelled ||= this.#cancellation.signal.aborted
          this.#end(call)
        }
      } catch (error) {
        for (const call of [...this.#joined, ...this.#waiting.splice(0)]) call.reject(error)
        this.#joined.clear()
      }
      this.#dispatcher = undefined
    }
    this.#running = false
  }

  #end(call: Call): void {
    const { result, tests } = call
    const { stats } = result
    this.#joined.delete(call)
    for (const test of tests) result.addTest(test)
    // With `bail`, another call's failure can stop the run. This call must not look green then.
    result.cancelled ||= !result.hasFailed && tests.some(test => test.skipInfo?.notRun)
    stats.end = new realClock.Date()
    stats.duration = Number(stats.end) - Number(stats.start)
    call.resolve()
  }
}
