import type { Failure, Kernel, Result, Step, Test } from '../../kernel/public.js'
import { artifactsOf, definePlugin, stages } from '../../kernel/public.js'
import { formatFailure, indent, shortPath } from '../format-failure.js'
import { annotate } from './github.js'
import { showProgress } from './progress.js'
import { rerunCommand } from './rerun.js'

/** Prints tests as they end, their steps at level 1 and above, and then the failures and the totals. */
export const consoleReporter = definePlugin({
  name: 'console',
  setup(kernel) {
    const { events, output, hooks } = kernel
    if (kernel.store.workerMode) return
    const showsSteps = (): boolean => output.level() >= 1
    let printedParents: Step[] = []
    let stepNumber = 0
    const numbered = (step: Step): Step | string => (kernel.opts.numbers ? `${++stepNumber}. ${step}` : step)
    const { CI, TERM } = process.env
    if (kernel.opts.commandLine && !kernel.opts.print && process.stdout.isTTY && !CI && TERM !== 'dumb')
      showProgress(kernel)

    events.on('suite.before', suite => output.suite.started(suite))
    events.on('test.before', test => {
      stepNumber = 0
      if (showsSteps()) output.test.started(test)
    })
    events.on('test.start', test => test.hooks.length > 0 && output.scenario.started(test))
    events.on('hook.start', hook => output.hook.started(hook))
    events.on('hook.failed', hook => output.hook.failed(hook))
    // A Gherkin step is shown even if its definition calls no step.
    events.on('bddStep.started', step => {
      output.stepShift = 3
      output.step(step)
      printedParents = [step]
    })
    events.on('step.start', step => {
      if (!showsSteps()) return
      const parents = parentsOf(step)
      const shown = [...parents, step]
      for (const [depth, each] of shown.entries()) {
        output.stepShift = 3 + depth * 2
        if (each !== printedParents[depth] && (each !== step || step.name !== 'say'))
          output.step(each === step ? numbered(step) : each)
        if (isCollapsed(each, output.level())) break
      }
      printedParents = shown
    })
    events.on('test.settled', test => {
      const lines = showsSteps() && test.startedAt ? output.scenario : output.test
      if (test.state === 'passed') lines.passed(test)
      else if (test.state === 'failed') lines.failed(test)
      else if (!test.skipInfo?.notRun) output.test.skipped(test)
    })
    /** The last run's result, once its totals are printed. An error that comes later corrects them. */
    let printed: Result | undefined
    events.on('global.before', () => {
      printed = undefined
    })
    events.on('global.error', failure => {
      if (kernel.runner.current && !printed) return
      printFailure(kernel, 'Outside any run', failure)
      if (printed) annotate(kernel, { errors: [failure] })
      if (printed && kernel.runner.result.tests.length > 0) printTotals(kernel, printed, true)
    })
    // Last, so that an error in another reporter is still in the totals.
    hooks.report.tapPromise({ name: 'console', stage: stages.report.summary }, async result => {
      printResult(kernel, result)
      printed = result
    })
  },
})

function parentsOf({ metaStep }: Step): Step[] {
  return metaStep ? [...parentsOf(metaStep), metaStep] : []
}

function isCollapsed(step: Step, level: number): boolean {
  return level < 2 && (step.isBDD() || ('collapsed' in step && step.collapsed === true))
}

function printFailure({ output, root, opts }: Kernel, heading: string, failure: Failure, test?: Test): void {
  const blocks = formatFailure(failure, {
    root,
    colors: output.colors,
    fullTrace: Boolean(opts.fullTrace) || output.level() >= 3,
  })
  const artifacts = Object.entries(test ? artifactsOf(test.artifacts) : {}).map(([name, file]) => `${name}: ${file}`)
  if (artifacts.length > 0) blocks.push(`Artifacts:\n${indent(artifacts.join('\n'), 2)}`)
  output.print(`\n  ${output.colors.bold(heading)}\n\n${indent(blocks.join('\n\n'), 5)}`)
}

export function printWritten({ output, reporters }: Kernel): void {
  if (!reporters?.written.size) return
  output.print()
  for (const [name, path] of reporters.written) output.print(`  ${name} report: ${shortPath(path, process.cwd())}`)
}

function printResult(kernel: Kernel, result: Result): void {
  const { output } = kernel
  const { colors } = output
  const { failedTests, flakyTests, errors } = result
  if (failedTests.length + errors.length > 0) output.print(`\n${colors.bold('-- FAILURES:')}`)
  let number = 0
  for (const test of failedTests)
    if (test.failure) printFailure(kernel, `${++number}) ${test.fullTitle()}`, test.failure, test)
  for (const failure of errors) printFailure(kernel, `${++number}) Outside any test`, failure)
  const excused = result.quarantinedTests.filter(test => test.state !== 'skipped')
  if (excused.length > 0)
    output.print(`\n${colors.bold('-- QUARANTINED:')} ${colors.gray('these do not fail the run')}`)
  for (const test of excused) {
    const heading = `${test.fullTitle()} ${colors.yellow(`(${test.state}) ${test.quarantined}`)}`
    if (test.failure) printFailure(kernel, heading, test.failure, test)
    else output.print(`\n  ${heading}`)
  }
  if (flakyTests.length > 0) output.print(`\n${colors.bold('-- FLAKY:')}\n`)
  for (const test of flakyTests) {
    const reason = test.attempts[0]?.failure.message.split('\n')[0]
    output.print(`  ${test.fullTitle()} ${colors.gray(`(passed at attempt ${test.retryNum + 1}; first: ${reason})`)}`)
  }
  const patched = result.tests.filter(test => test.needsCleanRun)
  if (patched.length > 0)
    output.print(
      `\n${colors.bold('-- NEEDS ONE CLEAN RUN:')} ${colors.gray('passed in the debugger, and not from the start')}\n`,
    )
  for (const test of patched) output.print('%s', `  ${test.fullTitle()}`)
  const notRun = result.skippedTests.filter(test => test.skipInfo?.notRun)
  if (notRun.length > 0)
    output.print(colors.yellow(`\n  ${notRun.length} of the tests never started. ${notRun[0]?.skipInfo?.message}`))
  const command = kernel.store.dryRun ? undefined : rerunCommand(kernel, result)
  if (command) output.print(`\n${colors.bold('-- RUN AGAIN:')}\n\n  ${colors.cyan(command)}`)
  printWritten(kernel)
  annotate(kernel, result)
  printTotals(kernel, result, result.hasFailed)
}

function printTotals({ output }: Kernel, result: Result, hasFailed: boolean): void {
  const { passes, failures, pending, failedHooks, quarantined } = result.stats
  output.print()
  const duration = result.duration < 1000 ? `${result.duration}ms` : `${Math.round(result.duration / 1000)}s`
  output.result(passes, failures, pending, duration, failedHooks, hasFailed, quarantined, result.flakyTests.length)
}
