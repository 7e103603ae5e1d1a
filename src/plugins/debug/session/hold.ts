import { AsyncResource } from 'node:async_hooks'
import type { Failure, Kernel, SourceLocation, Step } from '../../../kernel/public.js'
import { describeTest, RunthroughError, simplifyFailure, stepContext, toPlainData } from '../../../kernel/public.js'
import type { ReplayedBody } from '../replay/replayed-body.js'
import type { DebugStep, Pause, PauseReason } from '../types.js'
import { CodeRunner } from './code-runner.js'
import type { Session } from './session.js'

declare module '../../../recorder/scope.js' {
  interface ScopeSettings {
    /** True for code that runs through a debug session, and is no part of the paused test. */
    typed?: boolean
  }
}

/** Why and where a test is to pause. */
export interface PauseRequest {
  reason: PauseReason
  location?: SourceLocation | undefined
  step?: Step | undefined
  failure?: Failure | undefined
  /** Its fields are in scope for code that the session runs. */
  variables?: object
}

/** How a pause ends. */
export interface Release {
  /** Loads edits first, if there are any. */
  reload?: boolean
  /** Runs a failed step again. */
  retry?: boolean
  /** Pauses again after one step. */
  step?: boolean
  /** Nobody was there to take the pause. */
  declined?: boolean
}

/** One pause of a test. Whatever the client asks for runs in the test's scope, in turn. */
export class Hold {
  readonly pause: Pause
  readonly code: CodeRunner
  /** Aborts when the test is interrupted, as by a cancel. */
  readonly signal = stepContext().signal
  /** After a step: the next pause, or `undefined` if the test ends first. */
  next: Promise<Pause | undefined> | undefined
  readonly released: Promise<Release>
  readonly #kernel: Kernel
  readonly #inTest = AsyncResource.bind(<T>(fn: () => T): T => fn(), 'Hold') as <T>(fn: () => T) => T
  #release!: (how: Release) => void

  /** Call it in the scope that waits for `released`. `body` is the running function, if it can be replayed. */
  constructor(
    private readonly session: Session,
    readonly request: PauseRequest,
    readonly body: ReplayedBody | undefined,
  ) {
    const { reason, step, failure, location, variables = {} } = request
    const { kernel } = session
    const test = kernel.store.currentTest
    this.#kernel = kernel
    this.code = CodeRunner.current(kernel)
    for (const source of [body?.variables ?? {}, variables]) this.code.add(source)
    this.pause = {
      reason,
      test: test ? toPlainData(describeTest(test)) : undefined,
      location: location ?? failure?.location ?? step?.location,
      step: step?.simplify(),
      failure: failure && simplifyFailure(failure),
      canReload: body !== undefined,
      variables: [...this.code.names],
    }
    this.released = new Promise((resolve, reject) => {
      this.#release = resolve
      this.signal.addEventListener('abort', () => reject(this.signal.reason))
    })
  }

  /** Runs `fn` in the test, after what was asked for before it. Its failure does not fail the test. */
  queue<T>(label: string, fn: () => T | Promise<T>): Promise<T> {
    const { recorder } = this.#kernel
    const guarded = (): T | Promise<T> => {
      if (this.session.hold === this) return fn()
      throw new RunthroughError(`The test went on before ${label}() had its turn.`, { code: 'NOT_PAUSED' })
    }
    // `then` tells the recorder at once that the caller handles a failure.
    return this.#inTest(() => recorder.scope(label, guarded, { typed: true, optional: true, autoWait: true }).then())
  }

  steps(): DebugStep[] {
    const { replay } = this.body ?? {}
    const steps = this.#kernel.store.currentTest?.steps ?? []
    const rows =
      replay?.rows() ??
      steps.map((step, index) => ({
        number: String(index + 1),
        title: step.toString(),
        outcome: step.status === 'queued' ? undefined : step.err ? ('failed' as const) : ('passed' as const),
      }))
    const next = replay?.upcoming?.number
    return rows.map(row => ({ ...row, title: this.#kernel.secrets.mask(row.title), isNext: row.number === next }))
  }

  /** With `always`, files are read again even if none is known to have changed. */
  reload({ always = false } = {}): Promise<boolean> {
    return this.queue('reload', () => this.#replayed('reload').reload(always))
  }

  jump(number: string): Promise<boolean> {
    return this.queue('jump', () => this.#replayed('jump').jump(number))
  }

  goOn(how: Release): Promise<void> {
    return this.queue('resume', async () => {
      if (how.reload) await this.body?.reload(false)
      if (how.retry) (this.pause.failure && !how.step ? this.#replayed('retry') : this.body)?.retry()
      if (how.step) this.next = this.session.debugger?.nextPause()
      this.session.hold = undefined
      this.#release(how)
    })
  }

  #replayed(method: string): ReplayedBody {
    if (this.body) return this.body
    throw new RunthroughError(`${method}() does not work here, as the test cannot go back to an earlier step.`, {
      code: 'RELOAD_FAILED',
      hint: 'It works in a scenario, a plan or a Before hook, in a stream that has `breakpoints` or `pauseOnFail`.',
    })
  }
}
