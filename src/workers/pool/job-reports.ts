import { basename } from 'node:path'
import { toError } from '../../base/errors.js'
import type { Kernel } from '../../kernel/kernel.js'
import type { Result } from '../../model/result.js'
import { toPlanned, toReported, toReportedFailure } from '../../reporters/convert.js'
import type { Reporter } from '../../reporters/types.js'

/** Writes the reports of one job. A reporter that fails costs the others nothing. */
export async function writeJobReports(
  kernel: Kernel,
  reporters: Map<string, Reporter>,
  result: Result,
  onError: (error: Error, source: string) => void,
): Promise<void> {
  const start = {
    name: kernel.config.name ?? basename(kernel.root),
    startedAt: Number(result.stats.start),
    planned: result.tests.map(test => toPlanned(test, kernel)),
  }
  const tests = result.tests.map(test => toReported(test, kernel, []))
  for (const [name, reporter] of reporters) {
    try {
      const { duration, hasFailed, cancelled } = result
      const errors = result.errors.map(failure => toReportedFailure(failure, kernel))
      await reporter.start?.(start)
      for (const test of tests) await reporter.test?.(test)
      await reporter.end?.({ ...start, tests, errors, duration, hasFailed, cancelled })
    } catch (error) {
      onError(toError(error), `Reporter "${name}"`)
    }
  }
}
