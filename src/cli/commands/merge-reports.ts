import { dirname, resolve } from 'node:path'
import type { Command } from 'commander'
import { isFile } from '../../base/files.js'
import type { Codecept } from '../../index.js'
import { gatherPending } from '../../plugins/default/snapshots/pending.js'
import { printWritten } from '../../reporters/console/plugin.js'
import { indent } from '../../reporters/format-failure.js'
import { clearFailures, saveFailures } from '../../reporters/record/last-failures.js'
import {
  errorsOf,
  failureText,
  formatDuration,
  fullTitleOf,
  OUTSIDE,
  outcomeOf,
  totalsOf,
} from '../../reporters/report-queries.js'
import type { Report } from '../../reporters/types.js'
import { writeMerged } from '../../sdk/write-merged.js'
import { addProjectFlags, addReportFlags } from '../flags.js'
import { type Flags, withProject } from '../project.js'

export default function addMergeReports(program: Command): void {
  addReportFlags(addProjectFlags(program.command('merge-reports')))
    .description('join the JSON reports of shards and profiles into one report, in any format')
    .argument('[reports...]', 'JSON reports, or folders to look for them in (default: the output folder)')
    .addHelpText('after', '\nExample:\n  runthrough merge-reports downloaded-shards --reporter html,junit')
    .action((paths: string[], flags: Flags) =>
      // As a dry run, the project starts no helper or server, and does not empty its output folder.
      withProject({ ...flags, dryRun: true }, codecept => codecept.inScope(() => merge(codecept, paths)), {
        needsConfig: false,
      }),
    )
}

async function merge(codecept: Codecept, paths: string[]): Promise<void> {
  const report = await writeMerged(codecept, paths.length > 0 ? paths : [codecept.outputDir], 'html')
  // A report that is named by itself has its run's other output beside it.
  gatherPending(
    codecept,
    paths.map(path => (isFile(path) ? dirname(resolve(path)) : resolve(path))),
  )
  const hasFailed = report.hasFailed || codecept.container.result().hasFailed
  clearFailures(codecept.outputDir, undefined)
  saveFailures(codecept.outputDir, undefined, report)
  printSummary(codecept, { ...report, hasFailed })
  if (hasFailed) process.exitCode = 1
}

function printSummary(codecept: Codecept, report: Report): void {
  const { output } = codecept
  const { tests, duration, hasFailed } = report
  const failures = [
    ...tests.flatMap(test =>
      outcomeOf(test) === 'failed' ? { title: fullTitleOf(test), failure: test.attempts.at(-1)?.failure } : [],
    ),
    ...errorsOf(report).map(failure => ({ title: OUTSIDE, failure })),
  ]
  if (failures.length > 0) output.print(`\n${output.colors.bold('-- FAILURES:')}`)
  for (const [index, { title, failure }] of failures.entries())
    output.print(
      `\n  ${output.colors.bold(`${index + 1}) ${title}`)}\n\n${indent(failure ? failureText(failure) : '', 5)}`,
    )
  const excused = tests.filter(test => outcomeOf(test) === 'quarantined')
  if (excused.length > 0) output.print(`\n${output.colors.bold('-- QUARANTINED:')}\n`)
  for (const test of excused) output.print(`  ${fullTitleOf(test)} (failed) ${test.quarantined}`)
  printWritten(codecept)
  output.print()
  const { passed, flaky, failed, skipped, quarantined } = totalsOf(tests)
  output.result(passed + flaky, failed, skipped, formatDuration(duration), 0, hasFailed, quarantined, flaky)
}
