import type { Hook, Kernel, Step, Test } from '../../../kernel/public.js'
import { NEEDS_CLEAN_RUN, stages } from '../../../kernel/public.js'
import { PlanRun } from '../../../styles/plan/run.js'
import { PlanTest } from '../../../styles/plan/tree.js'
import { Edits } from '../replay/edits.js'
import { Journal } from '../replay/journal.js'
import { PlanReplay } from '../replay/plan-replay.js'
import type { ReplayControl } from '../replay/replay.js'
import { type BodyHost, ReplayedBody } from '../replay/replayed-body.js'
import type { Pause } from '../types.js'
import { FailedSessions, onFailedTest } from './failures.js'
import { Hold, type PauseRequest } from './hold.js'
import { type Session, type SessionOptions, sessionsOf } from './session.js'

const tapped = new WeakSet<Kernel>()

/** A tap cannot be removed, so a kernel gets one of each for all of its sessions. */
function tapOnce(kernel: Kernel): void {
  if (tapped.has(kernel)) return
  tapped.add(kernel)
  const debuggers = (): Debugger[] =>
    kernel.recorder.settings.typed ? [] : [...sessionsOf(kernel)].flatMap(session => session.debugger ?? [])
  kernel.hooks.beforeStep.tapPromise('debug', async step => {
    for (const each of debuggers()) await each.beforeStep(step)
  })
  // Outermost, so that no other plugin sees a step that is not performed.
  kernel.hooks.wrapStep.tap({ name: 'debug', stage: stages.wrapStep.debug }, (perform, step) => {
    const body = debuggers().find(each => each.body)?.body
    return body ? () => body.replay.wrapStep(perform, step) : perform
  })
}

/** Follows the steps of a session's tests, and decides where they pause. */
export class Debugger implements BodyHost {
  readonly kernel: Kernel
  readonly options: SessionOptions
  /** The running function, if it can be replayed. */
  body: ReplayedBody | undefined
  /** Set while the client waits for one step. One that was asked for inside a step ends at the next inner step too. */
  #stepping: { isNested: boolean; hasRun: boolean } | undefined
  #onNextPause: ((pause?: Pause) => void) | undefined
  /** The parent steps that have begun. A breakpoint on the call of a page object's method stops before its first step only. */
  readonly #entered = new WeakSet<Step>()
  readonly #patched = new WeakSet<Test>()
  readonly #failedSessions: FailedSessions
  readonly #undo: (() => unknown)[] = []

  constructor(private readonly session: Session) {
    const { kernel, options } = session
    const { events, recorder } = kernel
    this.kernel = kernel
    this.options = options
    this.#failedSessions = new FailedSessions(kernel)
    tapOnce(kernel)
    const queuePause = (request: PauseRequest): void => void recorder.add('pause', () => this.pause(request))
    const afterLastStep = (test: Test): void => {
      if (this.hasStepped && !test.failure) queuePause({ reason: 'step' })
      if (this.#stepping) recorder.add('stop stepping', () => this.#stopStepping())
    }
    const listeners = {
      'step.failed': (_: Step, error: Error) => this.#failedSessions.note(error),
      'test.passed': (test: Test) => this.#noteIfPatched(test),
      'test.finish': afterLastStep,
      'test.after': afterLastStep,
      'test.settled': () => this.#endOfTest(),
      'suite.after': () => this.#endOfTest(),
    }
    for (const [name, listener] of Object.entries(listeners) as [string, (...args: never[]) => void][]) {
      events.prependListener(name, listener)
      this.#undo.push(() => events.off(name, listener))
    }
    if (options.pauseOnFail !== true) return
    const atFailure = ({ failure, err, steps, hooks }: Test): void => {
      const step = [...steps, ...hooks.flatMap(hook => hook.steps)].find(each => each.err === err)
      queuePause({ reason: 'failure', failure, step, variables: { error: err } })
    }
    this.#undo.push(onFailedTest(kernel, atFailure))
  }

  detach(): void {
    for (const undo of this.#undo.splice(0)) undo()
    this.#endOfTest()
  }

  get hasStepped(): boolean {
    return Boolean(this.#stepping?.hasRun)
  }

  /** Changes the run's copies of the tests, so that they can go on with edited code. */
  prepare(tests: Test[]): void {
    const replayable = tests.filter(test => test.fn && test.opts.shell !== false)
    const edits = new Edits(this.kernel, replayable)
    for (const test of replayable) {
      const { fn } = test
      test.fn = running => this.#run(this.#bodyOfTest(running, fn, edits))
    }
    for (const [suite, test] of new Map(replayable.map(each => [each.parent, each]))) {
      suite.hooks = suite.hooks.map(hook => {
        if (hook.name !== 'Before' || this.options.replays !== 'all') return hook
        const newest = edits.followHook(hook, test)
        return { ...hook, fn: running => this.#run(this.#bodyOfHook(running, newest, edits)) }
      })
      // An edit may add a plan's first clean-up step.
      if (test instanceof PlanTest && !suite.hooks.some(({ name }) => name === 'After'))
        suite.hooks.push({ name: 'After', fn: hook => hook.test && PlanRun.end(hook.test) })
    }
  }

  async beforeStep(step: Step): Promise<void> {
    const { body } = this
    body?.throwIfLeft()
    if (body && !this.#isInsideStep) return body.replay.beforeStep(step)
    await this.gate(step, undefined, false)
    body?.throwIfLeft()
  }

  /** The first step after a restart is the one that the test was paused at, so it does not pause there again. */
  async gate(step: Step, number: string | undefined, isRestart: boolean): Promise<void> {
    const { breakpoints, pauseRequested } = this.session
    const starting = [step]
    for (let parent = step.metaStep; parent && !this.#entered.has(parent); parent = parent.metaStep) {
      this.#entered.add(parent)
      starting.unshift(parent)
    }
    const location = isRestart ? undefined : breakpoints.lineOf(starting, this.kernel.store.currentStep)
    const isAtNumber = !isRestart && number !== undefined && !this.body?.isHook && breakpoints.hasStep(number)
    const counts = (): boolean => Boolean(this.#stepping?.isNested) || !this.#isInsideStep
    if (location || isAtNumber) await this.pause({ reason: 'breakpoint', step, location })
    else if (this.hasStepped && counts()) await this.pause({ reason: 'step', step })
    else if (pauseRequested) await this.pause({ reason: 'request', step })
    if (this.#stepping && !this.body?.isLeft) this.#stepping.hasRun = true
  }

  /** Holds the test until the client lets it go on. Resolves to false if nobody took the pause. */
  async pause(request: PauseRequest): Promise<boolean> {
    const hold = () => this.kernel.recorder.scope('pause', () => this.#hold(request))
    const isTaken = await this.#failedSessions.enter(request.failure?.error, hold)
    if (request.reason === 'pause') this.body?.throwIfLeft()
    return isTaken
  }

  async #hold(request: PauseRequest): Promise<boolean> {
    const { session, options } = this
    const { runner, store } = this.kernel
    if (runner.current?.signal.aborted || store.dryRun) return true
    const isNested = this.#isInsideStep
    const wasPaused = store.onPause
    const hold = new Hold(session, request, this.body)
    session.hold = hold
    session.pauseRequested = false
    this.#stepping = undefined
    store.onPause = true
    try {
      options.onPause(hold)
      this.#onNextPause?.(hold.pause)
      const { step, declined } = await hold.released
      if (step) this.#stepping = { isNested, hasRun: false }
      return !declined
    } finally {
      session.hold = undefined
      store.onPause = wasPaused
      options.onResume?.()
    }
  }

  /** Resolves to the next pause, or to `undefined` when the test ends. */
  nextPause(): Promise<Pause | undefined> {
    return new Promise(resolve => {
      this.#onNextPause = resolve
    })
  }

  repeatsPause(): boolean {
    return Boolean(this.body?.isLeft || (!this.#isInsideStep && this.body?.replay.repeatsPause()))
  }

  markPatched(test: Test): void {
    this.#patched.add(test)
  }

  get #isInsideStep(): boolean {
    return this.kernel.store.currentStep !== null
  }

  #stopStepping(): void {
    this.#stepping = undefined
  }

  #endOfTest(): void {
    this.#stopStepping()
    this.#onNextPause?.()
  }

  #noteIfPatched(test: Test): void {
    if (!this.#patched.delete(test)) return
    test.addNote(NEEDS_CLEAN_RUN, 'It went on in the debugger after an edit, a retry or a jump. Run it from the start.')
  }

  async #run(body: ReplayedBody): Promise<void> {
    this.body = body
    try {
      await body.run()
    } finally {
      if (this.body === body) this.body = undefined
    }
  }

  #bodyOfTest(test: Test, fn: Test['fn'], edits: Edits): ReplayedBody {
    const { kernel } = this
    const newest = edits.editedVersion(test) ?? test
    if (newest instanceof PlanTest) {
      const run = PlanRun.start(kernel, test, newest.plan)
      const body = new ReplayedBody(this, test, edits, control => new PlanReplay(run, control))
      body.variables.state = run.state
      return body
    }
    const call = (): unknown => {
      const edited = edits.editedVersion(test)
      if (edited) test.inject = { ...test.inject, ...edited.inject }
      return (edited?.fn ?? fn)?.(test)
    }
    return new ReplayedBody(this, test, edits, control => new Journal(kernel, call, test.steps, control))
  }

  #bodyOfHook(hook: Hook, newest: ReturnType<Edits['followHook']>, edits: Edits): ReplayedBody {
    const test = hook.test as Test
    const call = (): unknown => newest(test)?.(hook)
    const journal = (control: ReplayControl): Journal => new Journal(this.kernel, call, hook.steps, control)
    return new ReplayedBody(this, test, edits, journal, 'Before hook')
  }
}
