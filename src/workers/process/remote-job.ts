import { realClock } from '../../base/clock.js'
import { codeOf, jobOfError } from '../../base/errors.js'
import { deepCopy } from '../../base/objects.js'
import { createFailure, type Failure } from '../../model/failure.js'
import type { TestInfo } from '../../model/plain-data.js'
import type { Result } from '../../model/result.js'
import { Suite, Test } from '../../model/test.js'
import { latestEntry, linkToEarlier, takeOverEarlier } from '../../runner/retry-of.js'
import { deserializeError, deserializeFailure } from '../deserialize.js'
import { SpanTracker } from '../host/span-tracker.js'
import type { Job } from '../pool/backend.js'
import { type SerializedTest, Serializer, serializeError, serializeFailure } from '../serialize.js'
import type { Child } from './child.js'
import type { Mirror } from './mirror.js'
import type { EventMessage, JobRequest, SelectedSuite, SerializedResult } from './protocol.js'

/** Stands in for a test's function, which stays in its process. */
const elsewhere = (): void => {}

function serializeByUid(tests: Test[]): Map<string, SerializedTest> {
  const serializer = new Serializer()
  return new Map(tests.map(test => [test.uid, serializer.test(test)]))
}

/** A test or a suite of a result cannot be cloned, so only what names it is sent. */
function toPlainRequest({ tests, quarantine, ...rest }: JobRequest['request']): JobRequest['request'] {
  const toRef = (ref: unknown): unknown => {
    if (!(ref instanceof Test || ref instanceof Suite)) return ref
    return { uid: ref.uid, file: ref.file, title: ref.title }
  }
  return { ...rest, ...deepCopy({ tests, quarantine }, toRef) }
}

/** A job as the host knows it. If its process dies, it goes on in the next one with the tests that had not started. */
export class RemoteJob {
  readonly errors: Failure[] = []
  /** By uid. It is unset until a process has selected them. */
  tests: Map<string, Test> | undefined
  readonly #running = new Set<Test>()
  readonly #settled = new Set<Test>()
  /** One for each test's events, and one for those of each suite. */
  readonly #trackers = new Map<Test | Suite | undefined, SpanTracker>()
  readonly #start = new realClock.Date()

  constructor(
    readonly job: Job,
    private readonly mirror: Mirror,
  ) {}

  async runIn(child: Child): Promise<Result> {
    const { signal, onSelected: _, request: whole, ...job } = this.job
    const { filter, retryOf: earlier, ...rest } = whole
    const request = toPlainRequest(rest)
    if (earlier !== undefined) linkToEarlier([], earlier)
    const cancel = (): void => {
      const reason = jobOfError.has(signal.reason) ? serializeError(signal.reason) : undefined
      child.request({ type: 'cancel', id: job.id, reason }, true).catch(() => {})
    }
    signal.addEventListener('abort', cancel)
    try {
      const candidates = filter && (await child.request<TestInfo[]>({ type: 'candidates', request }))
      const only = candidates?.filter(test => filter?.(test)).map(({ uid }) => uid)
      const finished = serializeByUid([...this.#settled])
      const retryOf = earlier && serializeByUid(earlier.tests.filter(({ uid }) => !finished.has(uid)).map(latestEntry))
      const errors = this.errors.map(serializeFailure)
      const reply = child.request<SerializedResult>({ type: 'run', ...job, request, only, finished, errors, retryOf })
      if (signal.aborted) cancel()
      const data = await reply
      const result = this.#close(data.cancelled, 'it is no longer in the project')
      result.stats.failedHooks = data.stats.failedHooks
      result.errors = data.errors.map(deserializeFailure)
      return result
    } finally {
      signal.removeEventListener('abort', cancel)
    }
  }

  select(suites: SelectedSuite[]): void {
    const isFirst = !this.tests
    this.tests ??= new Map()
    this.#trackers.clear()
    for (const { tests, ...declared } of suites) {
      const suite = Object.assign(new Suite(declared.title), declared)
      for (const { ref, data, ...own } of tests) {
        const known = this.tests.get(own.uid)
        const test = known ?? suite.addTest(new Test(own.title, own.body ? elsewhere : undefined))
        if (!known) this.#trackerOf(Object.assign(test, own, { job: this.job.id }), true).settle(data)
        this.tests.set(test.uid, test)
        this.mirror.tests.set(ref, test)
      }
    }
    if (!isFirst) return
    const tests = [...this.tests.values()]
    const { retryOf } = this.job.request
    if (retryOf) linkToEarlier(tests, retryOf)
    this.job.onSelected(tests)
  }

  apply(message: EventMessage): void {
    const { name, ref, isTest, workerIndex } = message
    const about = this.mirror.tests.get(ref)
    const test = isTest ? about : undefined
    // A new process settles again what an earlier one has finished, for its reports.
    if (test && name === 'test.settled' && this.#settled.has(test)) return
    if (test) test.workerIndex = workerIndex
    if (test && name === 'workers.started') this.#running.add(test)
    const eventCall = this.#trackerOf(about, isTest).apply(message)
    if (test && name === 'test.settled') this.#settle(test, true)
    else this.mirror.emit(eventCall, { test, job: this.job.id })
  }

  /** Fails the tests that were running when the process died. Returns whether there were any. */
  lose(error: Error): boolean {
    const lost = [...this.#running]
    for (const test of lost) {
      for (const eventCall of this.#trackerOf(test, true).lose(error))
        this.mirror.emit(eventCall, { test, job: test.job })
      this.#settle(test)
    }
    return lost.length > 0
  }

  /** Ends a job that no process will finish: because of `error`, or else because it was cancelled. */
  abandon(error: Error | undefined): Result {
    const { id, signal } = this.job
    // Several jobs can end of one error.
    const own = error ? deserializeError(serializeError(error)) : jobOfError.has(signal.reason) && signal.reason
    if (own && !this.errors.some(({ code }) => code === 'TIMEOUT' && codeOf(own) === code)) {
      jobOfError.set(own, id)
      this.mirror.addError(createFailure(own))
    }
    const result = this.#close(!error, error ? "the pool's process was lost" : 'the run was cancelled')
    result.errors = [...this.errors]
    return result
  }

  #trackerOf(test: Test | undefined, isTest: boolean): SpanTracker {
    const key = isTest ? test : test?.parent
    const tracker = this.#trackers.get(key) ?? new SpanTracker(test, isTest)
    this.#trackers.set(key, tracker)
    return tracker
  }

  /** With `isMerged`, the process has given the test the attempts of its entry in `retryOf`. */
  #settle(test: Test, isMerged = false): void {
    const { attempts, output } = test
    const earlier = takeOverEarlier(test)
    if (isMerged) Object.assign(test, { attempts, output })
    if (earlier) this.mirror.total.removeTest(earlier)
    this.#running.delete(test)
    this.#trackers.delete(test)
    this.#settled.add(test)
    this.mirror.total.addTest(test)
    this.mirror.emit(['test.settled', test], { test, job: test.job })
  }

  /** `reason` is why a test that has no outcome did not run. */
  #close(cancelled: boolean, reason: string): Result {
    const result = this.mirror.newResult(this.job.outputDir)
    for (const test of this.tests?.values() ?? []) {
      if (!this.#settled.has(test)) {
        test.setNotRun(reason)
        this.mirror.emit(['test.skipped', test], { test, job: test.job })
        this.#settle(test)
      }
      result.addTest(test)
    }
    const isUnexplained =
      !result.hasFailed && this.errors.length === 0 && result.tests.some(test => test.skipInfo?.notRun)
    result.cancelled = cancelled || isUnexplained
    const end = new realClock.Date()
    Object.assign(result.stats, { start: this.#start, end, duration: Number(end) - Number(this.#start) })
    return result
  }
}
