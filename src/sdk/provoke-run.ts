// Runs `provoke`: a kernel that runs nothing selects the tests and writes the reports, and a silent one or a pool runs them.
import { randomInt } from 'node:crypto'
import { basename } from 'node:path'
import { realClock } from '../base/clock.js'
import { formatMs } from '../base/duration.js'
import { RunthroughError } from '../base/errors.js'
import { replayToMocha } from '../compat/mocha/replay.js'
import type { Options } from '../kernel/config.js'
import type { Kernel } from '../kernel/kernel.js'
import type { Result } from '../model/result.js'
import type { Test } from '../model/test.js'
import type { Fault } from '../plugins/provoke/faults.js'
import {
  counted,
  findingOf,
  keepFiles,
  PROBLEMS,
  printFindings,
  printProgress,
  reportedTestsOf,
} from '../plugins/provoke/findings.js'
import { type Observation, type Orders, SHARED_NAME } from '../plugins/provoke/injector.js'
import { type Bench, Ended, Investigation, type Outcome } from '../plugins/provoke/investigation.js'
import { readSettings, SETTING_NAMES } from '../plugins/provoke/settings.js'
import type { ProvokedTest, ProvokeResult } from '../plugins/provoke/types.js'
import { printWritten } from '../reporters/console/plugin.js'
import { toPlanned, toReportedFailure } from '../reporters/convert.js'
import { writeReport } from '../reporters/multiplexer.js'
import { recordsOf } from '../reporters/record/records.js'
import type { Report } from '../reporters/types.js'
import type { Selection } from '../runner/select.js'
import { readWorkers } from '../workers/options.js'
import { Codecept } from './codecept.js'
import { readJob } from './pool-options.js'
import type { ProvokeOptions } from './provoke.js'
import { selectedTests } from './selected-tests.js'
import { ThreadPool } from './thread-pool.js'

/** The options that the selecting kernel has used up. */
const SPENT =
  /^(grep|fgrep|invert|shard|timings|shuffle|seed|lastFailed|forbidOnly|reporterOptions|runsTests|dryRun|print|commandLine)$/

interface TestRunner {
  kernel: Kernel
  run(test: Test, orders: Orders, signal: AbortSignal): Promise<Result>
  dispose(): Promise<void>
}

async function startRunner(outer: Kernel, workers: number | undefined, signal: AbortSignal): Promise<TestRunner> {
  const isKept = ([name]: [string, unknown]) => !SPENT.test(name) && !SETTING_NAMES.some(each => each === name)
  const options: Options = {
    ...Object.fromEntries(Object.entries(outer.opts).filter(isKept)),
    ...{
      provoke: [],
      reporter: false,
      keepRecords: true,
      exitCode: false,
      silent: !outer.output.level() || !!outer.opts.silent,
    },
  }
  const path = outer.configFile ?? outer.root
  if (workers) {
    const listener = { event() {}, settled: async () => {} }
    const pool = await ThreadPool.load({ path, options: { ...options, workers }, keepResults: 1, signal }, listener)
    const run: TestRunner['run'] = ({ uid, file }, orders, signal) => {
      const job = readJob({ tests: [{ uid, file }], share: { [SHARED_NAME]: orders } })
      return pool.run({ ...job, signal, allowEmpty: false, onSelected() {} })
    }
    return { kernel: pool.kernel, run, dispose: () => pool.dispose() }
  }
  const kernel = await Codecept.load(path, options)
  await kernel.bootstrap().catch(async error => {
    await kernel.dispose().catch(() => {})
    throw error
  })
  const run: TestRunner['run'] = ({ uid, file }, orders, signal) => {
    kernel.container.result().reset()
    kernel.container.share({ [SHARED_NAME]: orders }, { local: true })
    return kernel.runTest({ uid, file }, { signal })
  }
  return { kernel, run, dispose: () => kernel.dispose() }
}

/** `outer` is a kernel in a dry run. It prints what is found, unless it is silent. */
export async function provokeProject(
  outer: Kernel,
  selection: Selection,
  options: ProvokeOptions & { onRun?(test: Test, faults: Fault[]): void; onIdle?(): void },
): Promise<ProvokeResult> {
  const { output, opts, config } = outer
  const startedAt = realClock.dateNow()
  const seed = String(opts.seed ?? randomInt(1e9))
  const settings = outer.inScope(() => readSettings(options, config.provoke, seed))
  const workers = options.workers === undefined ? undefined : readWorkers(options.workers)
  let selected = await selectedTests(outer, selection)
  // With a budget, each seed gets to other tests.
  if (settings.budget) selected = (await import('../workers/scheduling/shuffle.js')).shuffle(selected, seed)
  output.print(`Provoking ${counted(selected.length, 'test')} with ${settings.faults.join(', ')}. Seed: ${seed}\n`)

  const broken = new AbortController()
  const signal = AbortSignal.any([broken.signal, ...(options.signal ? [options.signal] : [])])
  const runner = await startRunner(outer, workers, signal)
  const stopped = (): string | undefined => {
    if (signal.aborted) return 'the run was cancelled'
    const isOver = settings.budget && realClock.dateNow() - startedAt >= settings.budget
    return isOver ? `the budget of ${formatMs(settings.budget)} was used up` : undefined
  }
  const runOnce = async (test: Test, faults: Fault[]): Promise<Outcome> => {
    options.onRun?.(test, faults)
    const result = await runner.run(test, { faults, needsCpu: settings.faults.includes('cpu') }, signal)
    const [ran] = result.tests
    if (signal.aborted) throw new Ended(undefined, stopped())
    const observation = ran?.records.provoke as Observation | undefined
    // A driver that cannot do the job, or a project that cannot start, would fail every test in the same way.
    const fatal = observation?.isRefused
      ? ran?.failure
      : ran?.startedAt || ran?.isPending()
        ? undefined
        : result.errors[0]
    if (fatal || !ran) throw fatal?.error ?? new RunthroughError(`"${test.title}" did not run.`, { code: 'NOT_RUN' })
    if (ran.state === 'skipped') return { record: undefined, observation }
    // An error that came after the test, such as that of an `AfterSuite`, fails this run of it.
    const late = ran.failure ? undefined : result.errors[0]
    let record = (await recordsOf(runner.kernel).read(ran)).attempts.at(-1)
    if (record && late)
      record = { ...record, failure: runner.kernel.inScope(() => toReportedFailure(late, runner.kernel)) }
    return { record: record?.failure && !faults.length ? keepFiles(outer, record, test.uid) : record, observation }
  }

  const tests: ProvokedTest[] = []
  const lines = selected.map(({ file, line }) => `${file}:${line}`)
  let [started, done] = [0, 0]
  const work = async (): Promise<void> => {
    for (let at = started++; at < selected.length; at = started++) {
      const test = selected[at] as Test
      const planned = runner.kernel.inScope(() => toPlanned(test, outer))
      const sharesLine = () => test.row !== undefined || lines.filter(line => line === lines[at]).length > 1
      const bench: Bench = {
        stopped,
        run: faults => runOnce(test, faults),
        toFinding: (...found) => findingOf(outer, { ...planned, sharesLine: sharesLine() }, ...found),
      }
      const provoked = await new Investigation(planned, settings, bench).carryOut()
      tests[at] = provoked
      options.onIdle?.()
      if (provoked.runs > 0 && !signal.aborted) printProgress(outer, provoked, ++done, selected.length)
      options.onTest?.(provoked)
    }
  }
  const lanes = Array.from({ length: workers ?? 1 }, () => work().catch(error => broken.abort(error)))
  await Promise.all(lanes)
  await runner.dispose().catch(error => broken.abort(error))
  broken.signal.throwIfAborted()

  const findings = tests.flatMap(test => test.findings.map(({ record: _, ...finding }) => finding))
  const result: ProvokeResult = {
    hasFailed: signal.aborted || findings.length > 0 || tests.some(({ verdict }) => PROBLEMS[verdict]),
    ...{ cancelled: signal.aborted, findings, tests, faults: settings.faults, seed },
    runs: tests.reduce((sum, { runs }) => sum + runs, 0),
    duration: realClock.dateNow() - startedAt,
  }
  await outer.inScope(() => report(outer, result, startedAt))
  return result
}

async function report(kernel: Kernel, result: ProvokeResult, startedAt: number): Promise<void> {
  const { output, config, root, reporters } = kernel
  const { hasFailed, cancelled, duration, seed, runs, findings } = result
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
