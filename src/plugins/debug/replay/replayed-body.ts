import type { Kernel, PlainObject, Step, Test } from '../../../kernel/public.js'
import { codeOf, createFailure, RunthroughError, stepContext, toError } from '../../../kernel/public.js'
import { claimFailure } from '../session/failures.js'
import type { PauseRequest } from '../session/hold.js'
import type { SessionOptions } from '../session/session.js'
import type { Edits } from './edits.js'
import type { Replay, ReplayControl, StepRow } from './replay.js'

/** What a body needs from the debugger. */
export interface BodyHost {
  readonly kernel: Kernel
  readonly options: SessionOptions
  /** Whether a step has run since the client asked for one. */
  readonly hasStepped: boolean
  pause(request: PauseRequest): Promise<boolean>
  /** Pauses before a step if there is a reason to. */
  gate(step: Step, number: string | undefined, isRestart: boolean): Promise<void>
  /** Records that the test did not run straight through. */
  markPatched(test: Test): void
}

/** Runs the body of a test or of a hook, and runs it again from a step as often as the client asks. */
export class ReplayedBody implements ReplayControl {
  readonly replay: Replay
  /** What code in the session can use beside the container's objects. */
  readonly variables: PlainObject = {}
  /** Unwinds the function. `tryTo` and `retryTo` let an error of this code through. */
  readonly #left = new RunthroughError('The debugger left the test here.', { code: 'SKIP' })
  /** What follows once the function has unwound. */
  #then: 'restart' | 'end' | undefined
  #isRestart = false
  #isRunning = false
  #isOver = false
  #endError: Error | undefined
  /** An error from code that nothing awaited. It fails the test unless a reload clears it. */
  #stray: Error | undefined

  /** `source` names a hook in its failures. */
  constructor(
    private readonly host: BodyHost,
    private readonly test: Test,
    private readonly edits: Edits,
    createReplay: (control: ReplayControl) => Replay,
    private readonly source?: string,
  ) {
    this.replay = createReplay(this)
  }

  get isHook(): boolean {
    return this.source !== undefined
  }

  /** Whether the running call of the function is to be given up. */
  get isLeft(): boolean {
    return this.#then !== undefined
  }

  async run(): Promise<void> {
    const { host, replay } = this
    const onStrayError = (error: Error): boolean => {
      if (this.#isOver || !host.options.pauseOnFail) return false
      this.#stray ??= error
      return true
    }
    try {
      await host.kernel.recorder.scope('the debugger', () => this.#runUntilSettled(), { onStrayError })
    } finally {
      this.#isOver = true
    }
    const failure = this.#stray ?? replay.failure
    // A fixture that was left half way keeps its error for the rest of the attempt.
    if (failure === this.#left) {
      throw new RunthroughError('The test cannot go on, as it was reloaded in the middle of its set-up.', {
        code: 'ABANDONED',
        hint: 'Run it again.',
      })
    }
    if (failure) throw failure
    if (replay.complete) return
    if (this.#endError) throw this.#endError
    this.test.skip('The debugger was left before every step had run.')
  }

  async gate(step: Step): Promise<void> {
    const isRestart = this.#isRestart
    this.#isRestart = false
    if (!(await this.#pauseAtStray(step))) await this.host.gate(step, this.replay.upcoming?.number, isRestart)
    this.throwIfLeft()
  }

  throwIfLeft(): void {
    if (this.#then) throw this.#left
  }

  onRan(row: StepRow): void {
    if (!this.#then) this.host.options.onRan?.(row)
  }

  async reload(always: boolean): Promise<boolean> {
    const isEdited = this.edits.exist(this.test)
    if (!isEdited && !always) return false
    const edited = await this.edits.load(this.test)
    this.replay.replace(edited)
    this.#stray = undefined
    this.#then = 'restart'
    if (isEdited) this.host.markPatched(this.test)
    return isEdited
  }

  jump(number: string): boolean {
    if (!this.replay.jump(number)) return false
    this.#then = 'restart'
    this.host.markPatched(this.test)
    return true
  }

  /** Has no effect before a step, from where the test goes on anyway. */
  retry(): void {
    if (this.#isRunning || !this.replay.failure || !this.replay.upcoming) return
    this.#then = 'restart'
    this.host.markPatched(this.test)
  }

  /** Runs no more steps. If some were left and none has failed, the test fails with `error`, or else is skipped. */
  end(error?: Error): void {
    this.#then = 'end'
    this.#endError = error
  }

  async #runUntilSettled(): Promise<void> {
    const { host, replay } = this
    const { options } = host
    const { signal } = stepContext()
    const isTest = !this.isHook
    const waitsFirst = isTest && options.pauseAtStart
    if (waitsFirst) await host.pause({ reason: 'request' })
    for (let isFirst = true; this.#then === 'restart' || (isFirst && !this.#then); isFirst = false) {
      this.#isRestart = !isFirst || Boolean(waitsFirst)
      this.#then = undefined
      this.#isRunning = true
      const error = await replay.run().then(() => undefined, toError)
      this.#isRunning = false
      signal.throwIfAborted()
      if (this.#then) continue
      const pausesAtError = codeOf(error) === 'SKIP' ? options.pauseAtEnd : options.pauseOnFail
      if (error && pausesAtError) await this.#pauseAt(error, this.source)
      else if (await this.#pauseAtStray()) continue
      else if (!error && isTest && (options.pauseAtEnd || host.hasStepped)) await host.pause({ reason: 'step' })
    }
  }

  async #pauseAtStray(step?: Step): Promise<boolean> {
    const error = this.#stray
    if (!error || !claimFailure(this.host.kernel, error)) return false
    await this.#pauseAt(error, 'Code that nothing awaited', step)
    return true
  }

  async #pauseAt(error: Error, source: string | undefined, next?: Step): Promise<void> {
    const { host, test } = this
    const { hooks, recorder, output } = host.kernel
    const steps = [...test.hooks.flatMap(hook => hook.steps), ...test.steps]
    const failure = createFailure(error, source, steps)
    const artifactsBefore = Object.keys(test.artifacts)
    claimFailure(host.kernel, error)
    if (codeOf(error) !== 'SKIP') {
      await recorder
        .scope('A failure hook', () => hooks.failure.promise(failure, test), { typed: true })
        .catch(thrown => output.warn(`A failure hook failed: ${toError(thrown).message}`))
    }
    const step = next ?? steps.find(each => each.err === error)
    await host.pause({ reason: 'failure', failure, step, variables: { error } })
    // If the failure stands, the hook is called again and replaces them.
    for (const name of Object.keys(test.artifacts)) if (!artifactsBefore.includes(name)) delete test.artifacts[name]
  }
}
