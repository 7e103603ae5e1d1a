import { EventEmitter } from 'node:events'
import { realClock } from '../../base/clock.js'
import { withEscapedOutput } from '../../base/log-commands.js'
import type { Kernel } from '../../kernel/kernel.js'
import { loadError } from '../../loader/load-error.js'
import type { Failure } from '../../model/failure.js'
import type { Hook, Suite, Test } from '../../model/test.js'
import type { Run } from '../../runner/run.js'
import { type ChosenReporter, mochaOf } from './facade.js'
import { errorOf, finishView, RunnableView, SuiteView, viewOfHook, viewOfTest } from './views.js'

interface Reporter {
  done?(failures: number, callback: () => void): unknown
}

/** Drives one Mocha reporter for one run. It emulates Mocha's runner, and emits events in the same order. */
export class ReporterAdapter {
  readonly #root = new SuiteView('')
  readonly #stats = {
    suites: 0,
    tests: 0,
    passes: 0,
    pending: 0,
    failures: 0,
    start: new realClock.Date(),
    end: new realClock.Date(),
    duration: 0,
  }
  readonly #runner = new EventEmitter().setMaxListeners(0)
  readonly #suites = new Map<Suite, SuiteView>()
  readonly #tests = new Map<Test, RunnableView>()
  readonly #begun = new Set<RunnableView>()
  readonly #hooks = new Map<Hook, RunnableView>()
  readonly #undo: (() => void)[] = []
  #reporter: Reporter | undefined
  #open: SuiteView | undefined

  constructor(
    private readonly kernel: Kernel,
    run: Run,
    private readonly chosen: ChosenReporter,
  ) {
    for (const test of run.tests) this.#viewOf(test)
    const total = run.tests.length
    this.#stats.start = run.result.stats.start ?? this.#stats.start
    Object.assign(this.#runner, {
      suite: this.#root,
      stats: this.#stats,
      failures: 0,
      started: true,
      total,
      grepTotal: (suite: SuiteView) => suite.total(),
      abort: () => run.stop(`the reporter "${chosen.name}" stopped the run`),
    })
    this.#guard(() => this.#construct())
    this.#emit('start')
    this.#emit('suite', this.#root)
    // That is how a reporter leaves tests out, as Allure does for a test plan.
    for (const [test, view] of this.#tests) if (view.pending && test.state === 'pending') test.skipInfo ??= {}
  }

  #construct(): void {
    const { events } = this.kernel
    const { Reporter, reporterOptions } = this.chosen
    const listening = () => events.eventNames().flatMap(name => events.listeners(name).map(fn => ({ name, fn })))
    const before = new Set(listening().map(({ fn }) => fn))
    const options = { ...mochaOf(this.kernel).options, reporterOptions, reporterOption: reporterOptions }
    this.#reporter = this.kernel.inScope(() => new Reporter(this.#runner as never, options as never))
    // Mocha runs once, so a reporter never removes its listeners. Here the next run gets a new reporter.
    for (const { name, fn } of listening()) if (!before.has(fn)) this.#undo.push(() => events.off(name, fn))
  }

  enter(suite: Suite): void {
    this.#switchTo(this.#suiteOf(suite))
  }

  begin(test: Test): void {
    let view = this.#viewOf(test)
    const earlier = test.attempts.at(-1)
    this.#switchTo(view.parent)
    if (this.#begun.has(view) && earlier) {
      const error = errorOf(earlier.failure)
      this.#emit('retry', Object.assign(view, { duration: earlier.duration, err: error }), error)
      const next = viewOfTest(test, view.parent)
      view.parent.tests[view.parent.tests.indexOf(view)] = next
      this.#tests.set(test, next)
      view = next
    }
    this.#start(view)
  }

  settle(test: Test): void {
    const view = this.#viewOf(test)
    this.#switchTo(view.parent)
    if (test.state !== 'skipped') this.#start(view)
    finishView(view, test)
    // Mocha knows no failure that does not count, and a CI server would fail the build for it.
    if (test.failure && test.quarantined)
      Object.assign(view, { state: 'pending', pending: true, title: `${view.title} (failed in quarantine)` })
    this.#conclude(view, view.pending ? undefined : test.failure)
  }

  beginHook(hook: Hook): void {
    const suite = this.#suiteOf(hook.suite)
    const view = viewOfHook(hook, suite, hook.test && this.#viewOf(hook.test))
    if (!hook.test) (hook.hookName === 'BeforeSuite' ? suite._beforeAll : suite._afterAll).push(view)
    this.#hooks.set(hook, view)
    this.#emit('hook', view)
  }

  /** A failed hook emits no `fail`: it is reported as the failure of its tests, or as an error of the run. */
  endHook(hook: Hook, failure: Failure | undefined): void {
    const view = this.#hooks.get(hook)
    if (!view) return
    this.#hooks.delete(hook)
    this.#emit('hook end', Object.assign(view, { duration: hook.duration, err: failure && errorOf(failure) }))
  }

  /** Failures that belong to no test are reported as tests, so that no report of a failed run is green. */
  async end(errors: readonly Failure[]): Promise<void> {
    if (errors.length > 0) {
      const suite = new SuiteView('Outside any test', this.#root, this.kernel.configFile ?? this.kernel.root)
      suite.tests.push(...errors.map(({ source }) => new RunnableView('test', source ?? 'The run', suite)))
      this.#switchTo(suite)
      for (const [index, view] of suite.tests.entries()) {
        this.#start(view)
        this.#conclude(Object.assign(view, { state: 'failed', duration: 0 }), errors[index])
      }
    }
    this.#switchTo(undefined)
    this.#emit('suite end', this.#root)
    this.#stats.end = new realClock.Date()
    this.#stats.duration = Number(this.#stats.end) - Number(this.#stats.start)
    this.#emit('end')
    for (const undo of this.#undo) undo()
    await new Promise<void>((resolve, reject) => {
      if (!this.#reporter?.done) resolve()
      else Promise.resolve(this.#reporter.done(this.#stats.failures, () => resolve())).catch(reject)
    }).catch(cause => this.#failed(cause))
  }

  #start(view: RunnableView): void {
    if (this.#begun.has(view)) return
    this.#begun.add(view)
    Object.assign(this.#runner, { test: view, currentRunnable: view })
    this.#emit('test', view)
  }

  #conclude(view: RunnableView, failure: Failure | undefined): void {
    this.#stats[view.pending ? 'pending' : failure ? 'failures' : 'passes']++
    Object.assign(this.#runner, { failures: this.#stats.failures })
    const error = failure && errorOf(failure)
    if (view.pending) this.#emit('pending', view)
    else if (error) this.#emit('fail', view, error)
    else this.#emit('pass', view)
    // Mocha's base reporter sets this itself, and takes one that is already there for a second failure.
    view.err ??= error
    this.#stats.tests++
    this.#emit('test end', view)
  }

  #switchTo(suite: SuiteView | undefined): void {
    if (suite === this.#open) return
    if (this.#open) this.#emit('suite end', this.#open)
    this.#open = suite
    if (!suite) return
    this.#stats.suites++
    this.#emit('suite', suite)
  }

  #suiteOf(suite: Suite): SuiteView {
    const view = this.#suites.get(suite) ?? new SuiteView(suite.title, this.#root, suite.file, suite.tags)
    this.#suites.set(suite, view)
    return view
  }

  #viewOf(test: Test): RunnableView {
    const known = this.#tests.get(test)
    if (known) return known
    const view = viewOfTest(test, this.#suiteOf(test.parent))
    view.parent.tests.push(view)
    this.#tests.set(test, view)
    return view
  }

  #emit(name: string, ...args: unknown[]): void {
    if (this.#reporter) this.#guard(() => this.#runner.emit(name, ...args))
  }

  #guard(fn: () => unknown): void {
    try {
      // A reporter for GitHub prints workflow commands on purpose.
      if (process.env.GITHUB_ACTIONS !== 'true' || /github/i.test(this.chosen.name)) fn()
      else withEscapedOutput(fn)
    } catch (cause) {
      this.#failed(cause)
    }
  }

  #failed(cause: unknown): void {
    const error = loadError(`Reporter "${this.chosen.name}"`, 'REPORTER_ERROR', cause, 'failed')
    const hint = 'It was written for an older Mocha. Run: npm install --save-dev mocha@11'
    this.kernel.reportError(/Class constructor Base/.test(error.message) ? Object.assign(error, { hint }) : error)
  }
}
