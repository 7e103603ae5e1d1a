import { outsideKernel } from '../../base/ambient.js'
import { jobOfError } from '../../base/errors.js'
import type { Failure } from '../../model/failure.js'
import { Result } from '../../model/result.js'
import type { Test } from '../../model/test.js'
import { deserializeFailure } from '../deserialize.js'
import type { Origin } from '../host/host.js'
import { type EventCall, SpanTracker } from '../host/span-tracker.js'
import type { PoolListener } from '../pool/backend.js'
import { Retention } from '../pool/retention.js'
import { workersResult } from '../result-views.js'
import type { Loaded, Notice, SerializedResult } from './protocol.js'
import type { RemoteJob } from './remote-job.js'

/** The host's picture of what a pool's processes have done. It outlives each of them, and fires the pool's events. */
export class Mirror {
  readonly total: Result
  readonly jobs = new Map<string | undefined, RemoteJob>()
  /** The tests of the current process, for as long as the pool's result keeps them. */
  readonly tests = new Map<number | undefined, Test>()
  /** Resolves when the listeners of the last run's end are done. */
  heard: Promise<void> | undefined
  readonly #retention: Retention

  constructor(
    private readonly loaded: Loaded,
    private readonly listener: PoolListener,
  ) {
    this.total = this.newResult()
    this.#retention = new Retention(loaded.keepResults)
  }

  newResult(outputDir = this.loaded.outputDir): Result {
    return new Result({ outputDir, inScope: outsideKernel })
  }

  receive(notice: Notice): void {
    if (notice.type === 'selected') this.jobs.get(notice.job)?.select(notice.suites)
    else if (notice.type === 'error') this.addError(deserializeFailure(notice.failure))
    else if (notice.type === 'run') this.#emitOfRun(notice.name, notice.result)
    else if (notice.type === 'event') {
      const job = this.jobs.get(notice.job)
      if (job) job.apply(notice)
      else this.emit(new SpanTracker(this.tests.get(notice.ref), false).apply(notice), { job: notice.job })
    }
  }

  emit(eventCall: EventCall | undefined, origin: Origin): void {
    if (eventCall) this.listener.event(eventCall[0], eventCall.slice(1), origin)
  }

  addError(failure: Failure, isHeard = true): void {
    const job = jobOfError.get(failure.error)
    this.total.errors.push(failure)
    if (job) this.jobs.get(job)?.errors.push(failure)
    if (isHeard) this.emit(['global.error', failure], { job })
  }

  /** Adds what the tests of a job that has ended do not say to the pool's result. */
  close({ tests, stats, cancelled }: Result): void {
    const { total } = this
    total.cancelled ||= cancelled
    total.stats.failedHooks += stats.failedHooks
    total.stats.start ??= stats.start
    // Jobs overlap, and the time that they share counts once.
    total.stats.duration += Math.max(0, Number(stats.end) - Math.max(Number(stats.start), Number(total.stats.end)))
    total.stats.end = stats.end ?? total.stats.end
    const dropped = this.#retention.add(tests, [total])
    if (dropped.size > 0) for (const [ref, test] of this.tests) if (dropped.has(test)) this.tests.delete(ref)
  }

  #emitOfRun(name: string, data: SerializedResult | undefined): void {
    const result =
      data &&
      Object.assign(this.newResult(), data, {
        tests: data.tests.flatMap(ref => this.tests.get(ref) ?? []),
        errors: data.errors.map(deserializeFailure),
      })
    // The kernel, which `all.before` and `all.after` carry, stays in its process.
    const args = name === 'workers.before' ? [] : [name === 'workers.result' && result ? workersResult(result) : result]
    this.emit([name, ...args], {})
    if (!name.endsWith('.before')) this.heard = this.listener.settled()
  }
}
