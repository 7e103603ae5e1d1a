import { escapeRegExp, invalidArgument, orUndefined, valueWithin } from '../../../entries/plugin.js'
import type { Codecept, DebugSession, DebugStream, Pause, Result, RunEvent, Selection } from '../../../index.js'

/** A step that has run, and its number in the run. */
export interface RanStep {
  number: number
  text: string
}

/** Where a run has got to. */
export type Progress =
  | { state: 'paused'; pause: Pause; after: RanStep | undefined }
  | { state: 'ended'; result: Result; missedPauseAt: boolean }
  | { state: 'running'; step: string | undefined }

const LINE = /^.+\.\w+:\d+$/

/** Says whether to pause after a step. */
function readPauseAt(pauseAt: number | string): (step: RanStep) => boolean {
  if (/^\d+$/.test(String(pauseAt))) return ({ number }) => number === Number(pauseAt)
  const [, source, flags] = /^\/(.+)\/([a-z]*)$/.exec(String(pauseAt)) ?? []
  const pattern = source ? orUndefined(() => new RegExp(source, flags)) : new RegExp(escapeRegExp(String(pauseAt)), 'i')
  if (pattern) return ({ text }) => text.search(pattern) >= 0
  throw invalidArgument(`pauseAt is not a valid regular expression: ${pauseAt}`)
}

/** One run, which lasts across tool calls. To pause after certain steps, it takes them one at a time. */
export class TestRun {
  readonly session: DebugSession
  readonly #stream: DebugStream
  readonly #pausesAfter: ((step: RanStep) => boolean) | undefined
  #missedPauseAt: boolean
  #onPause!: (pause: Pause) => void
  /** Resolves at the next pause that the agent is to see. */
  #paused = this.#nextPause()
  #last: RanStep | undefined
  /** The steps that have started and not ended, outermost first. */
  #running: string[] = []
  #isPaused = false
  /** From an edit until the first step that is performed. */
  #isGoingOn = false
  readonly #notes: string[] = []

  constructor(kernel: Codecept, selection: Selection, pauseAt: number | string | true | undefined) {
    const isLine =
      typeof pauseAt === 'string' && LINE.test(pauseAt) && !/^(\/.+\/|\w+:\/\/)/.test(pauseAt.replace(kernel.root, ''))
    if (pauseAt === true) this.#pausesAfter = () => true
    else if (pauseAt !== undefined && !isLine) this.#pausesAfter = readPauseAt(pauseAt)
    this.#missedPauseAt = pauseAt !== undefined && pauseAt !== true
    this.#stream = kernel.stream(selection, { pauseOnFail: true, breakpoints: isLine ? [pauseAt] : [] })
    this.session = this.#stream.session
    this.#stepIntoNextTest()
    // Whoever waits for the result gets the same error.
    this.#follow().catch(() => {})
  }

  /** Waits for a pause or the end, for up to `ms`. */
  async progress(ms: number): Promise<Progress> {
    const ended = this.#stream.result.then(result => ({
      state: 'ended' as const,
      result,
      missedPauseAt: this.#missedPauseAt,
    }))
    const paused = this.#paused.then(pause => ({ state: 'paused' as const, pause, after: this.#last }))
    return (await valueWithin(Promise.race([ended, paused]), ms)) ?? { state: 'running', step: this.#running.at(-1) }
  }

  /** Rejects, and stays paused, if an edited file does not load or the step cannot be retried. */
  async resume(retry: boolean): Promise<void> {
    const { session } = this
    const { paused } = session
    if (!paused) return
    const isEdited = paused.canReload && (await session.reload())
    if (retry && paused.failure && !paused.canReload) return session.retry()
    this.#isGoingOn = isEdited
    this.#paused = this.#nextPause()
    if (this.#pausesAfter && (!paused.failure || isEdited || retry)) return this.#step()
    await (retry ? session.retry() : session.resume())
    this.#stepIntoNextTest()
  }

  /** How the last edit was taken, which may not be as the agent expects. */
  takeNotes(): string[] {
    return this.#notes.splice(0)
  }

  async cancel(): Promise<void> {
    this.#stream.cancel()
    await this.#stream.result.catch(() => {})
  }

  #nextPause(): Promise<Pause> {
    return new Promise(resolve => {
      this.#onPause = resolve
    })
  }

  #stepIntoNextTest(): void {
    if (this.#pausesAfter) this.session.pause()
  }

  /** If a file was saved half way meanwhile, the agent sees the pause, and the error when it continues. */
  #step(): void {
    const { session } = this
    session.step().then(
      pause => pause ?? this.#stepIntoNextTest(),
      () => session.paused && this.#onPause(session.paused),
    )
  }

  async #follow(): Promise<void> {
    for await (const event of this.#stream) {
      if (event.type === 'paused') this.#atPause(event)
      else if (event.type === 'resumed') this.#isPaused = false
      else if (event.type === 'test.start') this.#running = []
      else if (!this.#isPaused) this.#count(event)
    }
  }

  #atPause(pause: Pause): void {
    const { reason } = pause
    const isWanted = reason === 'breakpoint' || (reason === 'step' && this.#last && this.#pausesAfter?.(this.#last))
    this.#isPaused = true
    if (isWanted) this.#missedPauseAt = false
    if (isWanted || reason === 'failure' || reason === 'pause') this.#onPause(pause)
    else this.#step()
  }

  /** Steps inside another one, those that an edit replays and one that is to be tried again get no number. */
  #count(event: RunEvent): void {
    if (event.type === 'step.start') this.#running.push(event.step.text)
    if (event.type !== 'step.end') return
    const { text, status, optional, comment } = event.step
    const isReplayed = comment?.includes('(not repeated')
    this.#running.pop()
    if (comment?.includes('arguments have changed)'))
      this.#notes.push(`Not repeated, though its arguments have changed: ${text}`)
    if (this.#isGoingOn && !isReplayed && this.#running.length === 0) {
      this.#isGoingOn = false
      this.#notes.push(`After the edit it went on with: ${text}`)
    }
    if (this.#running.length > 0 || (status === 'failed' && !optional) || isReplayed) return
    this.#last = { number: (this.#last?.number ?? 0) + 1, text }
  }
}
