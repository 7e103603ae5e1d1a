import { basename } from 'node:path'
import { realClock } from '../base/clock.js'
import { formatMs } from '../base/duration.js'
import { replayToMocha } from '../compat/mocha/replay.js'
import type { Kernel } from '../kernel/kernel.js'
import { counted, PROBLEMS, printFindings, reportedTestsOf } from '../plugins/provoke/findings.js'
import type { ProvokeResult } from '../plugins/provoke/types.js'
import { printWritten } from '../reporters/console/plugin.js'
import { writeReport } from '../reporters/multiplexer.js'
import type { Report } from '../reporters/types.js'

/** Prints the findings and the totals, and passes them through the reporters that are on. */
export async function report(kernel: Kernel, result: ProvokeResult): Promise<void> {
  const { output, config, root, reporters } = kernel
  const { hasFailed, cancelled, duration, seed, runs, findings } = result
  const startedAt = realClock.dateNow() - duration
  const tests = result.tests.flatMap(reportedTestsOf)
  const untried = result.tests.flatMap(({ uid, untried }) => untried.map(each => ({ uid, ...each })))
  const whole: Report = {
    ...{ name: config.name ?? basename(root), startedAt, tests, errors: [], duration, hasFailed, cancelled },
    planned: tests.map(({ uid, suite, title, tags, file, line }) => ({ uid, suite, title, tags, file, line })),
    provoke: { version: 1, seed, runs, findings, untried },
  }
  printFindings(kernel, result)
  await reporters.loadUnregistered()
  await writeReport(kernel, whole)
  await replayToMocha(kernel, whole)
  printWritten(kernel)
  const tried = result.tests.filter(({ verdict }) => verdict !== 'untried').length
  const failing = result.tests.filter(({ verdict }) => PROBLEMS[verdict]).length
  const totals = [
    counted(findings.length, 'finding'),
    ...(failing ? [`${failing} failing with no fault`] : []),
    `${tried} of ${counted(result.tests.length, 'test')} tried in ${counted(runs, 'run')}`,
  ]
  const { red, green, gray } = output.colors
  output.print(
    `\n  ${hasFailed ? red('FAIL') : green('OK')}  | ${totals.join(', ')}   ${gray(`// ${formatMs(duration)}`)}`,
  )
}
