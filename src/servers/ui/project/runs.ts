import { resolve } from 'node:path'
import { realClock } from '../../../entries/plugin.js'
import {
  acceptSnapshots,
  type Codecept,
  type DebugStream,
  type FailureData,
  type ReportedFailure,
  type RunEvent,
  recordsOf,
  type Selection,
  type TestData,
} from '../../../index.js'
import type { Request, Setup, Target } from '../protocol.js'
import type { ListedTest, Outcome } from '../state.js'
import type { Channel } from './channel.js'
import { type PauseRequest, Pauses } from './pauses.js'
import { snapshotChanges } from './snapshots.js'
import type { Sources } from './sources.js'

const MAX_RUN_ERRORS = 20

/** Runs tests, and tells the server how they go. */
export class Runs {
  readonly pauses: Pauses
  #stream: DebugStream | undefined
  /** A point in time, so that it differs from the ids that earlier processes gave. */
  #id = 0
  #errors: ReportedFailure[] = []
  /** The uid of a test that was stopped while paused at a failure. It keeps that failure, in place of the cancel. */
  #stoppedAtFailure: string | undefined

  constructor(
    readonly codecept: Codecept,
    private readonly channel: Channel,
    private readonly sources: Sources,
    private readonly setup: Setup,
  ) {
    this.pauses = new Pauses(codecept, channel, sources, setup)
    recordsOf(codecept).watch(test => {
      const keepsLast = test.uid === this.#stoppedAtFailure || (test.notRun && test.attempts.length === 0)
      if (this.#held) this.#sendHeld()
      else if (!keepsLast) channel.send({ type: 'record', test })
    })
    // Also those that come after a run, as from a timer that a test has left.
    codecept.events.on('global.error', failure => this.#addError(failure))
  }

  async run(target: Target, listed: ListedTest[], signal: AbortSignal): Promise<void> {
    const { codecept, channel } = this
    const uids = target.tests && new Set(target.tests)
    const files = target.files && new Set(target.files)
    const tests = listed.filter(test => (uids?.has(test.uid) ?? true) && (files?.has(test.file) ?? true))
    const pathOf = (file: string): string => resolve(codecept.root, file)
    // Naming the files leaves out those that do not load. As on the command line, `.only` and `grep` apply to them.
    const selection: Selection = uids
      ? { tests: tests.map(({ uid, file }) => ({ uid, file: pathOf(file) })) }
      : { file: [...new Set(tests.map(({ file }) => file))].map(pathOf) }
    const { pauseOnFail } = this.setup.settings
    this.#id = Math.max(this.#id + 1, realClock.dateNow())
    this.#errors = []
    this.#stoppedAtFailure = undefined
    channel.update({ activity: 'running', runErrors: [], run: { id: this.#id, tests: [], startedAt: this.#id } })
    channel.flush()
    try {
      if (tests.length === 0) throw new Error('None of the chosen tests is in the project now.')
      // Reports are of the last run alone, and memory does not grow.
      codecept.container.result().reset()
      this.#stream = codecept.stream(selection, {
        signal,
        breakpoints: this.setup.breakpoints,
        pauseOnFail: pauseOnFail === 'always' || (pauseOnFail === 'single' && tests.length === 1),
      })
      this.pauses.attach(this.#stream.session)
      for await (const event of this.#stream) this.#onEvent(event)
    } catch (error) {
      this.#addError(this.sources.failureOf(error))
    }
    this.#stream = undefined
    this.pauses.attach(undefined)
    await this.listSnapshots()
    channel.update({ activity: 'idle', current: null, pause: null })
  }

  stop(): void {
    if (this.#held) this.#stoppedAtFailure = this.#stream?.session.paused?.test?.uid
    this.#stream?.cancel()
  }

  answer(request: PauseRequest | Extract<Request, { type: 'accept' }>): unknown {
    if (request.type !== 'accept') return this.pauses.answer(request)
    return acceptSnapshots(this.codecept, { ids: request.ids })
      .then(() => {})
      .finally(() => this.listSnapshots())
  }

  async listSnapshots(): Promise<void> {
    try {
      this.channel.update({ snapshots: await snapshotChanges(this.codecept, this.sources) })
    } catch (error) {
      this.#addError(this.sources.failureOf(error))
    }
  }

  /** The failure at which a test is paused is not the test's yet, so its record lacks it. */
  get #held(): FailureData | undefined {
    const pause = this.#stream?.session.paused
    return pause?.test && pause.failure
  }

  #sendHeld(): void {
    recordsOf(this.codecept)
      .read(undefined, this.#held)
      .then(test => this.channel.send({ type: 'record', test }))
      .catch(error => this.#addError(this.sources.failureOf(error)))
  }

  #onEvent(event: RunEvent): void {
    const { channel } = this
    if (event.type === 'run.start')
      channel.update({ run: { id: this.#id, tests: event.tests.map(({ uid }) => uid), startedAt: this.#id } })
    else if (event.type === 'test.start') {
      channel.update({ current: event.test.uid })
      // The test may crash or block the process.
      channel.flush()
    } else if (event.type === 'resumed') this.pauses.onResume()
    else if (event.type === 'paused') {
      this.pauses.onPause(event)
      if (event.test) this.#sendHeld()
    } else if (event.type === 'test.end') {
      const outcome = this.#outcomeOf(event.test)
      if (outcome) channel.update({ current: null, outcomes: { [event.test.uid]: outcome } })
    }
  }

  /** A test that a stop kept from starting keeps its earlier outcome. */
  #outcomeOf(test: TestData): Outcome | undefined {
    const { state, attempts, failure, startedAt, duration, needsCleanRun } = test
    if (test.skipInfo?.notRun && !startedAt) return undefined
    const isStopped = test.skipInfo?.notRun || failure?.code === 'CANCELLED'
    const stopped = test.uid === this.#stoppedAtFailure ? 'failed' : 'stopped'
    const passed = attempts.length > 0 ? 'flaky' : 'passed'
    const status = isStopped ? stopped : state === 'passed' ? passed : state === 'failed' ? 'failed' : 'skipped'
    return { status, startedAt: startedAt || realClock.dateNow(), duration, run: this.#id, needsCleanRun }
  }

  #addError(failure: FailureData): void {
    if (this.#errors.length >= MAX_RUN_ERRORS) return
    this.#errors.push(this.sources.describe(failure))
    this.channel.update({ runErrors: this.#errors })
  }
}
