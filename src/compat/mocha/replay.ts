import { resolve } from 'node:path'
import { realClock } from '../../base/clock.js'
import type { Kernel } from '../../kernel/kernel.js'
import { createFailure, type Failure } from '../../model/failure.js'
import { Suite, Test } from '../../model/test.js'
import { errorsOf } from '../../reporters/report-queries.js'
import type { Report, ReportedFailure, ReportedTest } from '../../reporters/types.js'
import { Run } from '../../runner/run.js'
import { mochaOf } from './facade.js'
import { ReporterAdapter } from './reporter-adapter.js'

/** Replays a finished report to the Mocha reporters that the kernel has loaded, suite by suite. */
export async function replayToMocha(kernel: Kernel, report: Report): Promise<void> {
  const suites = new Map<string, Suite>()
  for (const test of report.tests) {
    const key = `${test.file}\0${test.suite}`
    const suite = suites.get(key) ?? Object.assign(new Suite(test.suite), { file: resolve(kernel.root, test.file) })
    suites.set(key, suite)
    suite.addTest(toTest(test, suite.file))
  }
  const run = new Run(kernel, true)
  run.tests = [...suites.values()].flatMap(suite => suite.tests)
  for (const chosen of mochaOf(kernel).named.values()) {
    // An adapter ends at the current time, and computes its duration from the start.
    run.result.stats.start = new realClock.Date(realClock.dateNow() - report.duration)
    const adapter = new ReporterAdapter(kernel, run, chosen)
    for (const test of run.tests) adapter.settle(test)
    await adapter.end(errorsOf(report).map(toFailure))
  }
}

function toTest(reported: ReportedTest, file: string): Test {
  const { uid, title, tags, line, status, meta, notes, output, attempts, quarantined } = reported
  const { failure, duration = 0, attachments = [] } = attempts.at(-1) ?? {}
  const test = Object.assign(new Test(title, undefined), { uid, tags, file, line, meta, notes, duration, quarantined })
  test.setState(status === 'flaky' ? 'passed' : status, failure && toFailure(failure))
  if (output) test.output = [{ stream: 'stdout', text: output }]
  for (const { name, path } of attachments) test.artifacts[name] = path
  return test
}

function toFailure({ name, message, code, source, expected, actual, diff, stack }: ReportedFailure): Failure {
  const error = Object.assign(new Error(message), { name, code, expected, actual, showDiff: diff !== undefined })
  error.stack = [`${name}: ${message}`, ...stack].join('\n    ')
  return createFailure(error, source)
}
