import { join } from 'node:path'
import { realClock } from '../../base/clock.js'
import { invalidArgument } from '../../base/errors.js'
import type { Kernel } from '../../kernel/kernel.js'
import { Result } from '../../model/result.js'
import type { Test } from '../../model/test.js'
import type { Reporter } from '../../reporters/types.js'
import type { Run } from '../../runner/run.js'
import type { Host } from '../host/host.js'
import type { JobContext } from '../protocol.js'
import type { Job } from './backend.js'

/** A job from the selection of its tests to its result. */
export class ActiveJob {
  readonly result: Result
  readonly tests: Test[]
  /** The tests whose outcome can still change. */
  readonly open: Set<Test>
  /** How many of its tests have failed. */
  failures = 0
  resolve = (): void => {}
  reject = (_error: unknown): void => {}
  readonly ended = new Promise<void>((resolve, reject) => Object.assign(this, { resolve, reject }))

  /** `selection` holds the job's tests. Call it in the kernel's scope. */
  static async create(host: Host, job: Job, selection: Run, keepResults: number): Promise<ActiveJob> {
    const { kernel, routes, definitions } = host
    const { id, outputDir, share, reporter } = job
    for (const [name, value] of Object.entries({ outputDir, share })) if (value) assertNoQueue(kernel, `"${name}"`)
    const folder = outputDir ?? join(kernel.outputDir, 'jobs', id)
    const reporters = reporter ? await kernel.reporters.createChosen(reporter, folder) : new Map<string, Reporter>()

    const recordsPages = [...reporters.keys()].some(name => name !== 'junit')
    const context: JobContext = { id, outputDir, share, recordsPages }
    if (Number.isFinite(keepResults)) context.keepResults = keepResults
    for (const test of selection.tests) test.job = id
    job.onSelected(selection.tests)
    for (const test of selection.tests)
      routes.update(test, { job: context, definition: definitions.get(test.file), isOver: test.state !== 'pending' })
    return new ActiveJob(kernel, job, selection, reporters)
  }

  private constructor(
    kernel: Kernel,
    readonly job: Job,
    readonly selection: Run,
    readonly reporters: Map<string, Reporter>,
  ) {
    this.tests = selection.tests
    this.open = new Set(this.tests)
    this.result = new Result({ outputDir: job.outputDir ?? kernel.outputDir, inScope: fn => kernel.inScope(fn) })
    this.result.stats.start = new realClock.Date()
    this.result.errors.push(...(job.errors ?? []))
  }

  /** Completes the result. */
  close(): void {
    const { result, tests } = this
    const { stats } = result
    for (const test of tests) result.addTest(test)
    // Whatever kept a test from running, the job must not look green.
    result.cancelled ||= !result.hasFailed && tests.some(test => test.skipInfo?.notRun)
    stats.end = new realClock.Date()
    stats.duration = Number(stats.end) - Number(stats.start)
  }
}

export function assertNoQueue({ opts }: Kernel, what: string): void {
  if (opts.queue === undefined) return
  throw invalidArgument(`${what} does not work on a pool with a queue.`, 'It needs workers on this machine.')
}
