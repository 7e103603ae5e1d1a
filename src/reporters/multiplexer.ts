import { basename } from 'node:path'
import {
  createFailure,
  type Failure,
  type Kernel,
  type Result,
  realClock,
  type Test,
  toArray,
  toError,
} from '../kernel/public.js'
import { toPlanned, toReported, toReportedFailure } from './convert.js'
import { shardOf } from './files.js'
import { rowOrdersOf } from './row-orders.js'
import { trackStepOrder } from './step-order.js'
import type { Report, ReportedTest, Reporter, ReportStart } from './types.js'

/** Calls each reporter. One that fails makes the run fail, once, and does not affect the others. */
class ReporterMultiplexer {
  readonly #failed = new Set<string>()

  constructor(
    private readonly kernel: Kernel,
    private readonly reporters: Map<string, Reporter>,
  ) {}

  start(start: ReportStart): Promise<unknown> {
    this.#failed.clear()
    return this.#each(reporter => reporter.start?.(start))
  }

  test(test: ReportedTest): Promise<unknown> {
    return this.#each(reporter => reporter.test?.(test))
  }

  async end(report: Report): Promise<void> {
    const paths = await this.#each(reporter => reporter.end?.(report))
    const { written } = this.kernel.reporters
    for (const [index, name] of [...this.reporters.keys()].entries()) {
      const path = paths[index]
      if (typeof path === 'string') written.set(name, path)
      else written.delete(name)
    }
  }

  #each(call: (reporter: Reporter) => unknown): Promise<unknown[]> {
    const guarded = async ([name, reporter]: [string, Reporter]): Promise<unknown> => {
      try {
        return await call(reporter)
      } catch (error) {
        if (!this.#failed.has(name)) this.kernel.reportError(toError(error), `Reporter "${name}"`)
        this.#failed.add(name)
        return undefined
      }
    }
    return Promise.all([...this.reporters].map(guarded))
  }
}

/**
 * Feeds reporters from a kernel's runs. A report covers all that `container.result()` holds.
 * Returns a function that writes the last report again if there have been failures since, such as a teardown's.
 */
export function reportRuns(kernel: Kernel, reporters: Map<string, Reporter>): () => Promise<void> {
  const { events, hooks, runner } = kernel
  const multiplexer = new ReporterMultiplexer(kernel, reporters)
  const takeOrders = trackStepOrder(kernel)
  let start: ReportStart | undefined
  let tests = new WeakMap<Test, ReportedTest>()
  let last: { report: Report; reportedErrors: Set<Failure> } | undefined

  events.on('global.before', () => {
    if (start && runner.result.tests.length > 0) return undefined
    tests = new WeakMap()
    start = startOf(kernel)
    return multiplexer.start(start)
  })
  events.on('test.settled', test => {
    const reported = { ...toReported(test, kernel, takeOrders()), shard: start?.shard?.index }
    tests.set(test, reported)
    return multiplexer.test(reported)
  })
  hooks.report.tapPromise('reporters', async () => {
    if (!start) return
    const { result } = runner
    // The result's order is that of a serial run, in whatever order workers ran the tests.
    const ordered = result.tests.map(test => tests.get(test)).filter(test => test !== undefined)
    last = {
      report: { ...start, tests: ordered, ...outcomeOf(result, kernel) },
      reportedErrors: new Set(result.errors),
    }
    await multiplexer.end(last.report)
  })

  return async () => {
    if (!last) return
    const { report, reportedErrors } = last
    const late = runner.result.errors.flatMap(failure =>
      reportedErrors.has(failure) ? [] : toReportedFailure(failure, kernel),
    )
    if (late.length > 0) await multiplexer.end({ ...report, errors: [...report.errors, ...late], hasFailed: true })
  }
}

/** Writes reports that have no test, and hold the error that kept the run from beginning. */
export async function reportFailedStart(kernel: Kernel, error: unknown): Promise<void> {
  const errors = [toReportedFailure(createFailure(toError(error)), kernel)]
  await writeReport(kernel, { ...startOf(kernel), tests: [], errors, duration: 0, hasFailed: true, cancelled: false })
}

/** Passes a finished report through the reporters that are on. */
export async function writeReport(kernel: Kernel, report: Report): Promise<void> {
  const multiplexer = new ReporterMultiplexer(kernel, await kernel.reporters.create())
  const { tests, errors, duration, hasFailed, cancelled, ...start } = report
  await multiplexer.start(start)
  for (const test of tests) await multiplexer.test(test)
  await multiplexer.end(report)
}

function startOf(kernel: Kernel): ReportStart {
  const tests = kernel.runner.current?.tests ?? []
  const shard = shardOf(kernel)
  return {
    name: kernel.config.name ?? basename(kernel.root),
    startedAt: realClock.dateNow(),
    shard,
    ...profileOf(kernel),
    planned: tests.map(test => toPlanned(test, kernel)),
    ...(shard && { rowOrders: rowOrdersOf(tests) }),
  }
}

function outcomeOf({ errors, duration, hasFailed, cancelled }: Result, kernel: Kernel) {
  return { errors: errors.map(failure => toReportedFailure(failure, kernel)), duration, hasFailed, cancelled }
}

function profileOf({ opts }: Kernel): Pick<ReportStart, 'profile' | 'profiles'> {
  const profile = opts.profile ?? process.env.profile
  const profiles = toArray(opts.profiles).map(String).sort()
  return { ...(profile ? { profile: String(profile) } : {}), ...(profiles.length > 0 && { profiles }) }
}
