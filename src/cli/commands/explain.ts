import { resolve } from 'node:path'
import type { Command } from 'commander'
import { escapeLogCommands } from '../../base/log-commands.js'
import { Codecept, type ReportedTest, RunthroughError } from '../../index.js'
import { codeOf, portablePath } from '../../kernel/public.js'
import { explain, explainError } from '../../reporters/record/explain.js'
import { type Failures, readFailures } from '../../reporters/record/last-failures.js'
import { findReportFiles } from '../../reporters/report-files.js'
import { allSteps, fullTitleOf } from '../../reporters/report-queries.js'
import { addProjectFlags } from '../flags.js'
import { type Flags, toOptions } from '../project.js'

const TITLES_SHOWN = 10

export default function addExplain(program: Command): void {
  addProjectFlags(program.command('explain'))
    .description("print the last run's failed and flaky tests as short Markdown")
    .argument('[test]', 'a part of its title, its file, file:line or its uid')
    .option('--report <path>', 'read a JSON report, or a folder of them, in place of the last run')
    .addHelpText('after', '\nExample:\n  runthrough explain cart_test.js:12')
    .action(async (wanted: string | undefined, { report, ...flags }: Flags & { report?: string }) => {
      const { root, outputDir } = await foldersOf(flags)
      const { tests, errors } = report === undefined ? lastRun(outputDir) : fromReports(report)
      const parts = wanted
        ? select(tests, wanted, root).map(explain)
        : [...tests.map(explain), ...errors.map(explainError)]
      process.stdout.write(escapeLogCommands(parts.join('\n') || 'No test failed in the last run.\n'))
    })
}

/** As a dry run, the project starts no helper or server, and does not empty its output folder. */
async function foldersOf(flags: Flags): Promise<{ root: string; outputDir: string }> {
  const codecept = new Codecept({}, { ...toOptions(flags), dryRun: true, silent: true })
  try {
    await codecept.loadConfig(flags.config).catch(error => {
      if (flags.config || codeOf(error) !== 'CONFIG_NOT_FOUND') throw error
    })
    await codecept.init()
    return { root: codecept.root, outputDir: codecept.outputDir }
  } finally {
    await codecept.dispose()
  }
}

function lastRun(outputDir: string): Failures {
  const failures = readFailures(outputDir)
  if (failures) return failures
  throw new RunthroughError(`There is nothing to explain: no finished run has left its results in ${outputDir}.`, {
    code: 'NO_LAST_RUN',
    hint: 'Run the tests first, or name a JSON report with --report.',
  })
}

function fromReports(path: string): Failures {
  const reports = findReportFiles(path)
  const tests = reports.flatMap(({ tests }) => tests.filter(({ status }) => status === 'failed' || status === 'flaky'))
  return { tests, errors: reports.flatMap(({ errors }) => errors) }
}

function select(tests: ReportedTest[], wanted: string, root: string): ReportedTest[] {
  const [, path = wanted, line] = /^(.*?):(\d+)(?::\d+)?$/.exec(wanted) ?? []
  const isFile = (file: string): boolean =>
    file === portablePath(root, resolve(path)) || `/${file}`.endsWith(`/${path}`)
  const placesOf = (test: ReportedTest) => [
    test,
    ...test.attempts.flatMap(({ failure, steps }) =>
      [failure, ...allSteps(steps)].flatMap(each => each?.location ?? []),
    ),
  ]
  const ways: ((test: ReportedTest) => boolean)[] = [
    test => [test.uid, test.title, fullTitleOf(test)].includes(wanted),
    test =>
      line ? placesOf(test).some(place => isFile(place.file) && place.line === Number(line)) : isFile(test.file),
    test => [fullTitleOf(test), ...test.tags].join(' ').toLowerCase().includes(wanted.toLowerCase()),
  ]
  const found = ways.map(matches => tests.filter(matches)).find(list => list.length > 0)
  if (found) return found
  const titles = tests.slice(0, TITLES_SHOWN).map(test => `"${fullTitleOf(test)}"`)
  throw new RunthroughError(`No failed or flaky test matches "${wanted}".`, {
    code: 'NO_TESTS',
    hint:
      tests.length > 0
        ? `These failed: ${titles.join(', ')}${tests.length > TITLES_SHOWN ? ', …' : '.'}`
        : 'No test failed.',
  })
}
