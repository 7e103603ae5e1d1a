import { realpathSync } from 'node:fs'
import { resolve } from 'node:path'
import { valueWithin } from '../base/deadline.js'
import { type Limit, readLimit } from '../base/duration.js'
import { invalidArgument, orUndefined, RunthroughError } from '../base/errors.js'
import { groupBy, toArray } from '../base/objects.js'
import { escapeRegExp } from '../base/text.js'
import { describeSuite, type SuiteInfo } from '../model/plain-data.js'
import { Result } from '../model/result.js'
import type { Suite, Test } from '../model/test.js'
import { Collector, type TestFile } from './collector.js'
import type { KernelForRunner } from './context.js'
import { TestFiles } from './files.js'
import { describeLoadError, type Listing } from './listing.js'
import { Phases } from './phases.js'
import { linkToEarlier } from './retry-of.js'
import { Run } from './run.js'
import type { Quarantine, Selection, TestFilter, TestRef } from './select.js'
import { atLine, byGrep, byOnly, byRefs, bySelection, checkSelection } from './select.js'
import { StepRunner } from './step-runner.js'

/** The options of `run()`, `runSuite()` and `runTest()`. */
export interface RunOptions {
  /** Cancels the run. The call then resolves, with the tests that did not run marked as such. */
  signal?: AbortSignal | undefined
  /** False keeps this call of `run()` from setting `process.exitCode`. */
  exitCode?: boolean
  /**
   * The result of an earlier call. A test that failed there keeps those attempts, and is flaky if it passes now. It
   * takes the place of its earlier entry in the kernel's result and in the reports.
   */
  retryOf?: Result | undefined
  /** No more tests start after this many have failed. 0 means no limit. It takes the place of the config's. */
  maxFailures?: number | undefined
  /** Tests whose failure does not fail the run, besides those that the config names. */
  quarantine?: Quarantine | undefined
}

/** A file name, a test or a suite, its uid, a list of them, or a selection. */
export type RunTarget = TestRef | readonly TestRef[] | (Selection & RunOptions)

/** How long a cancelled call waits for its turn, and then for the list of its tests. Together they stay under 2 s. */
const TURN_MS = 500
const LIST_MS = 1000

/** Lists and runs a kernel's tests. Calls queue up, and each returns a result of its own. */
export class Runner {
  /** The results of all runs together. */
  readonly result: Result
  /** Runs steps, for a style that makes its own. */
  readonly steps: StepRunner
  /** @deprecated Not for use. `currentFile()`, `testsOf()` and `reload()` are for plugins. */
  readonly collector: Collector
  /** @internal */
  readonly files: TestFiles
  /** The run that is going on. */
  current: Run | undefined
  /** @internal Whether the last call was a `run()` that answers for `process.exitCode`, also after it has resolved. */
  setsExitCode = false
  readonly #kernel: KernelForRunner
  readonly #defined = new Set<string>()
  /** The run that is going on, and those that wait for their turn. */
  readonly #unsettled = new Set<Run>()
  #stall: { value: unknown; limit: Limit } | undefined

  /** @internal */
  constructor(kernel: KernelForRunner) {
    this.#kernel = kernel
    this.result = new Result(kernel)
    this.steps = new StepRunner(kernel)
    this.collector = new Collector(kernel)
    this.files = new TestFiles(kernel)
  }

  /** @internal */
  get stallLimit(): Limit {
    const value = this.#kernel.config.stallTimeout ?? 300
    if (this.#stall?.value !== value) this.#stall = { value, limit: readLimit(value, 'stallTimeout') }
    return this.#stall.limit
  }

  /** Lists the suites of the loaded files, or of those that match `pattern`. Nothing is run. */
  getSuites(pattern?: string): SuiteInfo[] {
    this.#kernel.assertReady('getSuites()')
    return this.#kernel.inScope(() => this.collector.collect(this.#paths(pattern)).map(describeSuite))
  }

  /** As `getSuites`, for any file, also one with top-level await that `init()` did not know of. */
  async collect(pattern?: string): Promise<SuiteInfo[]> {
    await this.#kernel.init()
    this.#kernel.assertReady('collect()')
    return this.#kernel.inScope(async () =>
      (await this.collector.collectAsync(this.#paths(pattern))).map(describeSuite),
    )
  }

  /** As `collect`, but a file that does not load hides no other: its error is listed, with its place. */
  async list(pattern?: string): Promise<Listing> {
    await this.#kernel.init()
    this.#kernel.assertReady('list()')
    return this.#kernel.inScope(async () => {
      const { suites, errors } = await this.collector.collectEach(this.#paths(pattern))
      return { suites: suites.map(describeSuite), errors: [...errors].map(entry => describeLoadError(...entry)) }
    })
  }

  /** @internal Collects the files with top-level await, which `getSuites()` could not. */
  async preload(): Promise<void> {
    if (this.#kernel.opts.preload !== false) await this.collector.preload(this.files.match(undefined))
  }

  /** The test file whose code is running, for a style's declarations to go into. */
  currentFile(): TestFile | undefined {
    return this.collector.current()
  }

  /** The tests that a file declares, as collected: not the copies that a run works on. */
  testsOf(file: string): Test[] {
    return this.collector.collect([file]).flatMap(suite => suite.tests)
  }

  /** As `testsOf`, after evaluating the file again with whatever has changed on disk. It works during a run too. */
  async reload(file: string): Promise<Test[]> {
    const { loader, container } = this.#kernel
    loader.refresh()
    loader.unload(realpathSync(file))
    this.collector.invalidate()
    await container.loadIncludes()
    return (await this.collector.collectAsync([file])).flatMap(suite => suite.tests)
  }

  /** Adds suites with no file, under a name. Defining a name again replaces its suites. */
  define(name: string, declare: (file: TestFile) => void): SuiteInfo[] {
    const path = resolve(this.#kernel.root, name)
    const suites = this.#kernel.inScope(() => this.collector.define(path, declare))
    this.#defined.add(path)
    return suites.map(describeSuite)
  }

  /** Runs all loaded tests, or the given ones. If it fails, `process.exitCode` becomes 1, unless `exitCode` is false. */
  async run(target: RunTarget = {}, options: RunOptions = {}): Promise<Result> {
    const request = { ...toSelection(target), ...options }
    const result = await this.#run(request)
    this.setsExitCode = (request.exitCode ?? this.#kernel.opts.exitCode) !== false
    if (result.hasFailed && this.setsExitCode) process.exitCode = 1
    return result
  }

  /** Runs a suite from `getSuites()`: the tests that it lists. */
  runSuite(suite: TestRef | SuiteInfo, options: RunOptions = {}): Promise<Result> {
    return this.#run({ ...selectionOfSuite(suite), ...options }, true)
  }

  /** Runs one test. */
  runTest(test: TestRef, options: RunOptions = {}): Promise<Result> {
    return this.#run({ tests: [test], ...options })
  }

  /** @internal Gives `run` its own copies of the selected tests. */
  async select(selection: Selection & RunOptions, run: Run): Promise<void> {
    const kernel = this.#kernel
    run.request = selection
    await kernel.container.loadIncludes()
    await kernel.recorder.idle()
    const selected = await this.#select(selection)
    const isWholeProject = selection.file === undefined && !selection.tests && this.#defined.size === 0
    if (isWholeProject && selected.length > 0) this.files.warnOfUnmatched()
    run.tests = await kernel.hooks.selectTests.promise(copyForRun(selected), run)
    const isNothingToRetry = selection.retryOf !== undefined && selection.tests?.length === 0
    run.allowEmpty ||= isNothingToRetry || Boolean(kernel.opts.passWithNoTests)
    if (run.tests.length === 0 && !run.allowEmpty) throw this.#noTests(selection)
    if (selection.retryOf !== undefined) linkToEarlier(run.tests, selection.retryOf)
    for (const suite of new Set(run.tests.map(test => test.parent))) suite.tests = []
    for (const test of run.tests) test.parent.tests.push(test)
  }

  #paths(pattern?: string): string[] {
    const loaded = this.files.orDefault(pattern)
    return pattern === undefined ? [...loaded, ...this.#defined] : this.files.match(pattern)
  }

  /** Cancels the run that is going on, and those that wait for their turn. */
  cancel(reason?: unknown): void {
    for (const run of this.#unsettled) this.#kernel.inScope(() => run.cancel(reason))
  }

  async #run({ signal, exitCode: _, ...selection }: Selection & RunOptions, allowEmpty = false): Promise<Result> {
    const kernel = this.#kernel
    const run = new Run(kernel, selection.tests !== undefined)
    run.allowEmpty = allowEmpty
    checkSelection(selection)
    this.setsExitCode = false
    let givenUp = false
    let loading: Phases | undefined
    const turn = kernel.enqueue('run', async () => {
      if (givenUp) return
      loading = new Phases(kernel)
      loading.recorder.guardsExit = true
      const load = () => kernel.inScope(() => this.select(selection, run))
      const error = await loading.run('Loading and selecting the tests', load, { brief: true })
      loading.close()
      if (givenUp) return
      if (error) throw error
      this.current = run
      try {
        await run.execute()
      } finally {
        this.current = undefined
      }
    })
    const cancel = (): void => kernel.inScope(() => run.cancel(signal?.reason))
    const cancelled = new Promise(resolve => run.signal.addEventListener('abort', resolve))
    if (signal?.aborted) cancel()
    signal?.addEventListener('abort', cancel)
    this.#unsettled.add(run)
    try {
      await Promise.race([turn, cancelled])
      if (run.cancellation) await valueWithin(turn, TURN_MS)
      givenUp = run.result.stats.start === null
      if (givenUp) loading?.recorder.phase?.abort(run.signal.reason)
      await (givenUp ? this.#giveUp(run, selection) : turn)
    } finally {
      this.#unsettled.delete(run)
      signal?.removeEventListener('abort', cancel)
    }
    return run.result
  }

  /** Accounts for the tests of a call that was cancelled before its turn. No event fires, as another run may be on. */
  async #giveUp(run: Run, selection: Selection): Promise<void> {
    const listed = this.#kernel.init().then(() => this.#kernel.inScope(() => this.#select(selection)))
    for (const test of copyForRun((await valueWithin(listed, LIST_MS)) ?? [])) {
      test.setNotRun(run.stopped)
      for (const result of [run.result, this.result]) result.addTest(test)
    }
  }

  async #select(selection: Selection): Promise<Test[]> {
    const { config, opts } = this.#kernel
    const filters: TestFilter[] = [bySelection(selection)]
    let suites: Suite[]
    if (selection.file === undefined)
      suites = await (selection.tests ? this.#suitesFor(selection.tests) : this.collector.collectAsync(this.#paths()))
    else {
      const wanted = new Set<Test>()
      for (const name of toArray(selection.file)) {
        const [, path = name, line] = /^(.+?):(\d+)(?::\d+)?$/.exec(name) ?? []
        const found = await this.collector.collectAsync(this.files.named(path, opts.passWithNoTests))
        for (const test of line ? atLine(found, Number(line)) : found.flatMap(suite => suite.tests)) wanted.add(test)
      }
      suites = [...new Set([...wanted].map(test => test.parent))]
      filters.push(test => wanted.has(test))
    }
    if (selection.tests) filters.push(byRefs(suites, selection.tests))
    else
      filters.push(
        byOnly(suites),
        byGrep(opts.fgrep ? new RegExp(escapeRegExp(opts.fgrep)) : (opts.grep ?? config.grep), opts.invert),
      )
    const isSelected = filters.reduce((first, second) => test => first(test) && second(test))
    const selected: Test[] = []
    for (const suite of suites) for (const test of suite.tests) if (isSelected(test)) selected.push(test)
    return selected
  }

  /** Tests that say where they are need only their own files. A broken file matters only if a test is not found. */
  async #suitesFor(refs: readonly TestRef[]): Promise<Suite[]> {
    const files = [...new Set(refs.map(ref => (typeof ref === 'string' ? undefined : ref?.file)))]
    const isHere = (file: string | undefined): file is string =>
      file !== undefined && (this.collector.has(file) || this.#paths().includes(file))
    const { suites, errors } = await this.collector.collectEach(files.every(isHere) ? files : this.#paths())
    const [error] = errors.values()
    if (error && !orUndefined(() => byRefs(suites, refs))) throw error
    return suites
  }

  #noTests(selection: Selection): Error {
    const { config, opts, root } = this.#kernel
    const grep = selection.grep ?? opts.fgrep ?? opts.grep ?? config.grep
    const files = selection.file ?? this.#paths()
    const where = files.length > 0 ? '' : `: no file matches ${JSON.stringify(config.tests ?? [])} in ${root}`
    return new RunthroughError(
      `No tests were selected${where || (grep ? `: none matches the grep pattern "${grep}"` : '')}.`,
      {
        code: 'NO_TESTS',
        hint: where ? 'Check `tests` in the config.' : 'Check the filters, and that the files declare tests.',
      },
    )
  }
}

function copyForRun(tests: Test[]): Test[] {
  return groupBy(tests, test => test.parent).flatMap(own => (own[0] as Test).parent.forRun(own).tests)
}

/** The copy of a test for a profile has a suffix. */
const UID = /^[\da-f]{20}(-[\w-]+)?$/

export function selectionOfSuite(suite: TestRef | SuiteInfo): Selection {
  const listed = (suite as SuiteInfo | undefined)?.tests
  return { tests: listed?.length ? listed : [suite] }
}

export function toSelection(target: RunTarget): Selection & RunOptions {
  if (typeof target === 'string') return UID.test(target) ? { tests: [target] } : { file: target || undefined }
  if (Array.isArray(target)) return { tests: target }
  if (typeof target !== 'object') {
    throw invalidArgument(
      `run() takes a file name, tests or a selection, but got a ${typeof target}.`,
      'A predicate goes under `filter`.',
    )
  }
  return 'uid' in target ? { tests: [target] } : (target as Selection)
}
