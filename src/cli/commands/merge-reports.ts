import { existsSync, statSync } from 'node:fs'
import { join, resolve } from 'node:path'
import type { Command } from 'commander'
import { findFiles } from '../../base/glob.js'
import { replayToMocha } from '../../compat/mocha/replay.js'
import { useMochaReporter } from '../../compat/mocha/use-reporter.js'
import { type Codecept, RunthroughError } from '../../index.js'
import { printWritten } from '../../reporters/console/plugin.js'
import { indent } from '../../reporters/format-failure.js'
import { mergeReports, type ReportFile, readReportFile } from '../../reporters/merge.js'
import { writeReport } from '../../reporters/multiplexer.js'
import {
  errorsOf,
  failureText,
  formatDuration,
  fullTitleOf,
  OUTSIDE,
  totalsOf,
} from '../../reporters/report-queries.js'
import type { Report } from '../../reporters/types.js'
import { addProjectFlags, addReportFlags } from '../flags.js'
import { type Flags, withProject } from '../project.js'

export default function addMergeReports(program: Command): void {
  addReportFlags(addProjectFlags(program.command('merge-reports')))
    .description('join the JSON reports of shards into one report, in any format')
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
  const { reporters, config, opts, outputDir } = codecept
  const ownClass = !opts.reporter && typeof config.mocha?.reporter === 'function' && config.mocha.reporter
  if (ownClass) await useMochaReporter(codecept, ownClass)
  else if (reporters.chosen().size === 0) reporters.enable('html')
  await reporters.loadUnregistered()

  const report = mergeReports(findReportFiles(paths.length > 0 ? paths : [outputDir]))
  await writeReport(codecept, report)
  await replayToMocha(codecept, report)
  const hasFailed = report.hasFailed || codecept.container.result().hasFailed
  printSummary(codecept, { ...report, hasFailed })
  if (hasFailed) process.exitCode = 1
}

function findReportFiles(paths: string[]): ReportFile[] {
  const parts = new Map<string, ReportFile>()
  for (const path of paths.map(each => resolve(each))) {
    const isFolder = existsSync(path) && statSync(path).isDirectory()
    const files = isFolder ? findFiles('**/*.json', path) : existsSync(path) ? [path] : []
    const found = files.flatMap(file => readReportFile(file, !isFolder) ?? [])
    if (found.length === 0) {
      throw new RunthroughError(`There is no JSON report ${isFolder ? 'in' : 'at'} ${path}.`, {
        code: 'NO_REPORTS',
        hint: `Run each shard with --reporter json, which writes such files as ${join('output', 'report-1-of-3.json')}.`,
      })
    }
    // If there are shards, a report without a shard is left over from an earlier merge or an unsharded run.
    const shards = found.filter(part => part.shard)
    for (const part of shards.length > 0 ? shards : found) parts.set(part.path, part)
  }
  return [...parts.values()]
}

function printSummary(codecept: Codecept, report: Report): void {
  const { output } = codecept
  const { tests, duration, hasFailed } = report
  const failures = [
    ...tests.flatMap(test =>
      test.status === 'failed' ? { title: fullTitleOf(test), failure: test.attempts.at(-1)?.failure } : [],
    ),
    ...errorsOf(report).map(failure => ({ title: OUTSIDE, failure })),
  ]
  if (failures.length > 0) output.print(`\n${output.colors.bold('-- FAILURES:')}`)
  for (const [index, { title, failure }] of failures.entries())
    output.print(
      `\n  ${output.colors.bold(`${index + 1}) ${title}`)}\n\n${indent(failure ? failureText(failure) : '', 5)}`,
    )
  printWritten(codecept)
  output.print()
  const { passed, flaky, failed, skipped } = totalsOf(tests)
  output.result(passed + flaky, failed, skipped, formatDuration(duration), 0, hasFailed)
}
