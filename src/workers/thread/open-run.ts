import { resolve } from 'node:path'
import { RunthroughError } from '../../base/errors.js'
import type { Kernel } from '../../kernel/kernel.js'
import { stages } from '../../kernel/stages.js'
import type { Result } from '../../model/result.js'
import type { Suite, Test } from '../../model/test.js'
import { Run } from '../../runner/run.js'
import type { Selection } from '../../runner/select.js'
import { applyDefinition } from '../pool/definitions.js'
import { Retention } from '../pool/retention.js'
import type { Task } from '../protocol.js'
import { JobSettings } from './job-settings.js'
import { sendToHost } from './ports.js'
import { RowMatcher } from './rows.js'

/** One long run of a thread's kernel, which stays open while the host hands it tests. */
export class OpenRun {
  /** The run's copies of the tests whose files it has needed so far. */
  /** By `rowSet`. The host starts those anew with each run. */
  readonly #rows = new Map<number, RowMatcher>()
  readonly #tests = new Map<string, Test>()
  #run: Run | undefined
  #suite: Suite | undefined
  #ended: Promise<Result> | undefined
  #onOpen = (): void => {}
  #finishRun = (): void => {}
  #failedHooks = 0
  readonly #jobSettings: JobSettings
  #retention: Retention | undefined
  /** The id of each definition that this thread has, by name. */
  readonly #definitions = new Map<string, string>()

  constructor(private readonly kernel: Kernel) {
    this.#jobSettings = new JobSettings(kernel)
    // The host has already selected the tests. Plugins may change them here, but one that they drop still runs.
    const remember = (tests: Test[], run: Run): Test[] => {
      run.allowEmpty = true
      for (const test of tests) this.#tests.set(test.uid, test)
      return tests
    }
    const { first, last } = stages.selectTests
    for (const stage of [first, last]) kernel.hooks.selectTests.tap({ name: 'worker', stage }, remember)
    kernel.hooks.execute.tapPromise({ name: 'worker', stage: stages.execute.first }, async run => {
      run.tests = []
      this.#run = run
      await new Promise<void>(done => {
        this.#finishRun = done
        this.#onOpen()
      })
      return true
    })
  }

  /** Loads `files`, for what they declare besides tests, and opens a run with the tests of `first`. */
  async open(files: string[], first: Task): Promise<void> {
    const kernel = this.kernel
    this.#tests.clear()
    this.#failedHooks = 0
    kernel.runner.result.reset()
    await kernel.container.loadIncludes()
    await kernel.runner.collector.collectAsync(files.map(file => resolve(kernel.root, file)))
    this.#define(first)
    const opened = new Promise<void>(done => {
      this.#onOpen = done
    })
    this.#ended = kernel.run(await this.#selectionOf(first.file))
    if (await Promise.race([opened, this.#ended]))
      throw new RunthroughError('The set-up of the run failed.', { code: 'SCRIPT_FAILED' })
  }

  async runTest(task: Task, isCancelled: () => boolean): Promise<void> {
    if (task.row && task.rowSet !== undefined) this.#rows.set(task.rowSet, new RowMatcher(task.row.digests))
    // An earlier job of a pool has cancelled or stopped the run.
    if (this.#run?.signal.aborted || (task.job && this.#run?.stopped)) {
      await this.close()
      await this.open([], task)
    }
    const run = this.#run as Run
    this.#define(task)
    await this.#jobSettings.use(task.job, task.variant?.profile?.folder)
    const test = await this.#take(task)
    if (task.job) test.job = task.job.id
    test.workerIndex = this.kernel.store.workerIndex
    const suite = test.parent
    // A suite's hooks run if it lists a test that is not skipped.
    if (!task.hasWork) suite.tests = [test]
    else if (!suite.tests.includes(test)) suite.tests.push(test)
    this.#suite = suite
    run.tests.push(test)
    if (isCancelled()) run.cancel()
    await run.runTest(test)
    this.#sendRunStatus(run)
    if (task.job?.keepResults === undefined) return
    this.#retention ??= new Retention(task.job.keepResults)
    this.#retention.add([test], [run, run.result, this.kernel.runner.result, suite])
  }

  async closeSuite(): Promise<void> {
    if (!this.#run || !this.#suite) return
    await this.#run.closeSuite(this.#suite)
    this.#suite = undefined
    this.#sendRunStatus(this.#run)
  }

  async close(): Promise<void> {
    await this.closeSuite()
    this.#run = undefined
    await this.#jobSettings.use(undefined)
    this.#finishRun()
    await this.#ended
  }

  #define({ definition }: Task): void {
    if (!definition || this.#definitions.get(definition.name) === definition.id) return
    for (const { tests } of applyDefinition(this.kernel, definition))
      for (const { uid } of tests) this.#tests.delete(uid)
    this.#definitions.set(definition.name, definition.id)
  }

  #sendRunStatus(run: Run): void {
    for (; this.#failedHooks < run.result.stats.failedHooks; this.#failedHooks++) sendToHost({ type: 'failedHook' })
    if (run.stopped && !run.signal.aborted) sendToHost({ type: 'stop', reason: run.stopped })
  }

  async #selectionOf(file: string): Promise<Selection> {
    const path = resolve(this.kernel.root, file)
    const suites = await this.kernel.runner.collector.collectAsync([path])
    return { tests: suites.map(({ uid }) => ({ uid, file: path })) }
  }

  async #take(task: Task): Promise<Test> {
    const kernel = this.kernel
    const { file } = task
    if (!this.#tests.has(task.uid)) await kernel.runner.select(await this.#selectionOf(file), new Run(kernel, true))
    const rows = task.rowSet === undefined ? undefined : this.#rows.get(task.rowSet)
    const uid = rows?.localUid(task.uid, () => kernel.runner.testsOf(resolve(kernel.root, file))) ?? task.uid
    const test = this.#tests.get(uid)
    // The host may send the same test again. It then runs on a fresh copy.
    if (test) {
      this.#tests.set(uid, test.forRun())
      return Object.assign(test, { uid: task.uid }, task.attemptsBefore && { attemptsBefore: task.attemptsBefore })
    }
    throw new RunthroughError(`The worker did not find this test in ${file}.`, {
      code: 'UNKNOWN_TEST',
      hint: 'Each worker loads the file anew, so titles must be the same on every load. Put what varies in Data().',
    })
  }
}
