import { replayToMocha } from '../compat/mocha/replay.js'
import { useMochaReporter } from '../compat/mocha/use-reporter.js'
import type { Kernel } from '../kernel/kernel.js'
import { fileWarnings, joinReports } from '../reporters/merge.js'
import { writeReport } from '../reporters/multiplexer.js'
import { findReportFiles } from '../reporters/report-files.js'
import type { Report } from '../reporters/types.js'
import type { ReportSource } from './merge-reports.js'

/** Merges reports, and passes the outcome through the kernel's reporters, or through `fallback` if none is on. */
export async function writeMerged(
  kernel: Kernel,
  sources: readonly ReportSource[],
  fallback?: string,
): Promise<Report> {
  const { reporters, config, opts } = kernel
  const ownClass = !opts.reporter && typeof config.mocha?.reporter === 'function' && config.mocha.reporter
  if (ownClass) await useMochaReporter(kernel, ownClass)
  else if (fallback && reporters.chosen().size === 0) reporters.enable(fallback)
  await reporters.loadUnregistered()

  const found = sources.flatMap(source =>
    typeof source === 'string'
      ? findReportFiles(source)
      : findReportFiles(source.path).map(part => ({ ...part, profile: source.profile })),
  )
  const report = joinReports([...new Map(found.map(part => [part.path, part])).values()])
  for (const warning of fileWarnings(report)) kernel.output.warn(warning)
  await writeReport(kernel, report)
  await replayToMocha(kernel, report)
  return report
}
