import { randomInt } from 'node:crypto'
import { realClock } from '../base/clock.js'
import { wantsColors } from '../base/colors.js'
import { formatMs } from '../base/duration.js'
import { RunthroughError } from '../base/errors.js'
import type { Options } from '../kernel/config.js'
import type { Kernel } from '../kernel/kernel.js'
import { stages } from '../kernel/stages.js'
import type { Result } from '../model/result.js'
import type { Test } from '../model/test.js'
import type { Fault } from '../plugins/provoke/faults.js'
import { counted, findingOf, keepFiles, PROBLEMS, printProgress } from '../plugins/provoke/findings.js'
import { type Observation, type Orders, SHARED_NAME } from '../plugins/provoke/injector.js'
import { type Bench, Ended, Investigation, type Outcome } from '../plugins/provoke/investigation.js'
import { readSettings, SETTING_NAMES } from '../plugins/provoke/settings.js'
import type { ProvokedTest, ProvokeResult } from '../plugins/provoke/types.js'
import { toPlanned, toReportedFailure } from '../reporters/convert.js'
import { reportFailedStart } from '../reporters/multiplexer.js'
import { recordsOf } from '../reporters/record/records.js'
import type { Selection } from '../runner/select.js'
import { readWorkers } from '../workers/options.js'
import { shuffle } from '../workers/scheduling/shuffle.js'
import { Codecept } from './codecept.js'
import { readJob } from './pool-options.js'
import type { ProvokeOptions } from './provoke.js'
import { report } from './provoke-report.js'
import { selectedTests } from './selected-tests.js'
import { ThreadPool } from './thread-pool.js'

/** What the command line adds, to show the run that is going on. */
export interface LiveProgress {
  onRun?(test: Test, faults: Fault[]): void
  onIdle?(): void
}

/** Runs single tests of a project, in this thread or in workers. */
interface TestRunner {
  kernel: Kernel
  select(selection: Selection): Promise<Test[]>
  run(test: Test, orders: Orders, signal: AbortSignal): Promise<Result>
  dispose(): Promise<void>
}

async function startRunner(path: string, options: Options, signal: AbortSignal | undefined): Promise<TestRunner> {
  if (options.workers !== undefined) {
    const pool = await ThreadPool.load(
      { path, options, keepResults: 1, signal },
      { event() {}, settled: async () => {} },
    )
    const run: TestRunner['run'] = ({ uid, file }, orders, signal) => {
      const job = readJob({ tests: [{ uid, file }], share: { [SHARED_NAME]: orders } })
      return pool.run({ ...job, signal, allowEmpty: false, onSelected() {} })
    }
    return { kernel: pool.kernel, select: selection => pool.select(selection), run, dispose: () => pool.dispose() }
  }
  const kernel = await Codecept.load(path, options)
  return {
    kernel,
    select: selection => kernel.bootstrap().then(() => selectedTests(kernel, selection)),
    run({ uid, file }, orders, signal) {
      kernel.container.result().reset()
      kernel.container.share({ [SHARED_NAME]: orders }, { local: true })
      return kernel.runTest({ uid, file }, { signal })
    },
    dispose: () => kernel.dispose(),
  }
}

/** A test that has been selected is in this shard already, and must not be divided again when it runs alone. */
function keepShard({ hooks }: Kernel): void {
  const { shard } = stages.selectTests
  const before = new WeakMap<object, Test[]>()
  hooks.selectTests.tap({ name: 'provoke', stage: shard - 1 }, (tests, run) => before.set(run, tests) && tests)
  hooks.selectTests.tap({ name: 'provoke', stage: shard + 1 }, (tests, run) => before.get(run) ?? tests)
}

/** Loads the project, tries its tests, and prints and reports what is found. The single runs print and report nothing. */
export async function provokeProject(path: string, given: ProvokeOptions & LiveProgress): Promise<ProvokeResult> {
  const { select = {}, signal, onTest: _, onRun: __, onIdle: ___, print, silent, reporter, ...rest } = given
  let isMuted = false
  let isReported = false
  const runner = await startRunner(
    path,
    {
      ...Object.fromEntries(Object.entries(rest).filter(([name]) => !SETTING_NAMES.some(each => each === name))),
      ...{ provoke: [], reporter: false, keepRecords: true, exitCode: false, preload: false },
      colors: rest.colors ?? wantsColors(!print && process.stdout.isTTY),
      print: line => (isMuted || silent ? undefined : (print ?? console.log)(line)),
    },
    signal,
  )
  const { kernel } = runner
  const unmuted = (say: () => void): void => {
    isMuted = false
    say()
    isMuted = kernel.output.level() === 0
  }
  try {
    const result = await investigateAll(runner, select, given, unmuted).finally(() => {
      isMuted = false
      Object.assign(kernel.opts, { reporter })
    })
    // A reporter that fails adds an error.
    const known = kernel.container.result().errors.length
    await kernel.inScope(() => report(kernel, result))
    isReported = true
    const late = kernel.container.result().errors[known]
    await runner.dispose()
    if (late) throw late.error
    return result
  } catch (error) {
    if (!isReported) await kernel.inScope(() => reportFailedStart(kernel, error)).catch(() => {})
    await runner.dispose().catch(() => {})
    throw error
  }
}

async function investigateAll(
  runner: TestRunner,
  selection: Selection,
  options: ProvokeOptions & LiveProgress,
  unmuted: (say: () => void) => void,
): Promise<ProvokeResult> {
  const { kernel } = runner
  const { output, opts, config } = kernel
  const seed = String(opts.seed ?? randomInt(1e9))
  const settings = kernel.inScope(() => readSettings(options, config.provoke, seed))
  const workers = options.workers === undefined ? 1 : readWorkers(options.workers)
  let selected = await runner.select(selection)
  keepShard(kernel)
  // With a budget, each seed gets to other tests.
  if (settings.budget) selected = shuffle(selected, seed)
  const heading = `Provoking ${counted(selected.length, 'test')} with ${settings.faults.join(', ')}. Seed: ${seed}\n`
  unmuted(() => output.print(heading))

  const broken = new AbortController()
  const signal = AbortSignal.any([broken.signal, ...(options.signal ? [options.signal] : [])])
  const startedAt = realClock.now()
  let hasRun = false
  const stopped = (): string | undefined => {
    if (signal.aborted) return 'the run was cancelled'
    const isOver = hasRun && settings.budget && realClock.now() - startedAt >= settings.budget
    return isOver ? `the budget of ${formatMs(settings.budget)} was used up` : undefined
  }
  const runOnce = async (test: Test, faults: Fault[]): Promise<Outcome> => {
    hasRun ||= !test.isPending()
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
    let record = (await recordsOf(kernel).read(ran)).attempts.at(-1)
    if (record && late) record = { ...record, failure: kernel.inScope(() => toReportedFailure(late, kernel)) }
    return { record: record?.failure && !faults.length ? keepFiles(kernel, record, test.uid) : record, observation }
  }

  const tests: ProvokedTest[] = []
  const lines = selected.map(({ file, line }) => `${file}:${line}`)
  let [started, done] = [0, 0]
  const work = async (): Promise<void> => {
    for (let at = started++; at < selected.length; at = started++) {
      const test = selected[at] as Test
      const planned = kernel.inScope(() => toPlanned(test, kernel))
      const sharesLine = () => test.row !== undefined || lines.filter(line => line === lines[at]).length > 1
      const bench: Bench = {
        stopped,
        run: faults => runOnce(test, faults),
        toFinding: (...found) => findingOf(kernel, { ...planned, sharesLine: sharesLine() }, ...found),
      }
      const provoked = await new Investigation(planned, settings, bench).carryOut()
      tests[at] = provoked
      options.onIdle?.()
      if ((provoked.runs > 0 || test.isPending()) && !signal.aborted)
        unmuted(() => printProgress(kernel, provoked, ++done, selected.length))
      options.onTest?.(provoked)
    }
  }
  const lanes = Array.from({ length: workers }, () => work().catch(error => broken.abort(error)))
  await Promise.all(lanes)
  broken.signal.throwIfAborted()

  const findings = tests.flatMap(test => test.findings.map(({ record: _, ...finding }) => finding))
  return {
    hasFailed: signal.aborted || findings.length > 0 || tests.some(({ verdict }) => PROBLEMS[verdict]),
    ...{ cancelled: signal.aborted, findings, tests, faults: settings.faults, seed },
    runs: tests.reduce((sum, { runs }) => sum + runs, 0),
    duration: Math.round(realClock.now() - startedAt),
  }
}
