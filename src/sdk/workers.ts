import { EventEmitter } from 'node:events'
import { resolve } from 'node:path'
import { RunthroughError } from '../base/errors.js'
import { deepMerge, toArray } from '../base/objects.js'
import type { Config, Options } from '../kernel/config.js'
import { stages } from '../kernel/stages.js'
import type { Result } from '../model/result.js'
import type { Suite, Test } from '../model/test.js'
import type { RunOptions } from '../runner/runner.js'
import { byGrep, byOnly, byRefs, type TestRef } from '../runner/select.js'
import type { Host } from '../workers/host/host.js'
import { invalidOption, readStrategy, readWorkers, type Strategy } from '../workers/options.js'
import { hostOf } from '../workers/plugin.js'
import { callableResult } from '../workers/result-views.js'
import { divide } from '../workers/scheduling/groups.js'
import { Codecept } from './codecept.js'

/** The options of `new Workers()`. */
export interface WorkersConfig {
  /** The config file, or its folder. */
  testConfig?: string
  /** A strategy, or a function that returns the files of each worker. The default is `test`. */
  by?: Strategy | ((count: number | null) => readonly (readonly string[])[])
  options?: Options
  /** Profiles of the config's `multiple`. */
  selectedRuns?: readonly string[]
}

/** A worker that a script configures itself, before the run. */
export class SpawnedWorker {
  /** The uids of its tests. */
  tests: string[] = []
  /** @internal */
  readonly files: string[] = []
  /** @internal */
  readonly override: Config = {}
  /** @internal */
  options: Options = {}
  /** @internal */
  testRoot: string | undefined

  constructor(readonly workerIndex: number) {}

  /** Adds tests or suites: their uids, or what `getSuites()` lists. */
  addTests(tests: TestRef | readonly TestRef[]): void {
    for (const test of toArray(tests)) this.tests.push(typeof test === 'string' ? test : test.uid)
  }

  /** Gives this worker the tests of these files. */
  addTestFiles(files: string | readonly string[]): void {
    this.files.push(...toArray(files))
  }

  /** Merges plain data over the config, in this worker only. */
  addConfig(config: Config): void {
    deepMerge(this.override, config)
  }

  /** Sets kernel options for this worker. */
  addOptions(options: Options): void {
    this.options = { ...this.options, ...options }
  }

  /** Makes the worker load the config at this path. Its project must have the same tests. */
  setTestRoot(path: string): void {
    this.testRoot = resolve(path)
  }
}

/** One parallel run, in the shape that CodeceptJS scripts know. `Pool` is the one for new scripts. */
export class Workers extends EventEmitter {
  /** The kernel of the main thread. */
  readonly codecept: Codecept
  readonly #spawned: SpawnedWorker[] = []
  /** Whether tests go to any worker or profile, besides those that are spawned. */
  #automatic: boolean
  readonly #override: Config = {}
  /** The uids that `getNextTest()` has yet to return, last first, and those that it has returned. */
  #pool: string[] | undefined
  readonly #taken = new Set<string>()
  #summary: string[] = []
  #bootstrapped = false
  #prepared = false

  constructor(count?: number | null, { testConfig, by = 'test', options = {}, selectedRuns }: WorkersConfig = {}) {
    super()
    const workers = count ? readWorkers(count) : 1
    const strategy = typeof by === 'function' ? 'test' : readStrategy({ by })
    this.#automatic = Boolean(count) && typeof by !== 'function'
    // The command line's own form, which scripts copy.
    const override = typeof options.override === 'string' ? JSON.parse(options.override) : options.override
    this.codecept = new Codecept({}, { ...options, override, workers, by: strategy, profiles: selectedRuns })
    this.codecept.loadConfigSync(testConfig)
    void this.codecept.init()
    if (typeof by === 'function') this.splitTestsByGroups(count ?? null, { by })
  }

  /** Spawns a worker for each group that `by` makes. */
  splitTestsByGroups(count: number | null, { by = 'test' }: Pick<WorkersConfig, 'by'> = {}): void {
    if (by === 'pool') return this.createTestPool(readWorkers(count))
    this.#automatic = false
    const groups: unknown = typeof by === 'function' ? by(count) : this.#groups(count, by)
    if (!Array.isArray(groups)) throw invalidOption('What "by" returns', 'a list of lists of files', groups)
    for (const group of groups) this.spawn()[typeof by === 'function' ? 'addTestFiles' : 'addTests'](group)
  }

  /** Makes the run hand its tests to `count` workers as they become free, as `by: 'pool'` does. It refills the pool. */
  createTestPool(count: number): void {
    Object.assign(this.codecept.opts, { workers: readWorkers(count), by: 'pool' })
    this.#automatic = true
    this.#pool = undefined
    this.#taken.clear()
  }

  /** Takes a test out of the pool and returns its uid, or `null` if none is left. The pool's workers do not run it. */
  getNextTest(): string | null {
    this.#pool ??= this.#selected()
      .map(test => test.uid)
      .reverse()
    const uid = this.#pool.pop() ?? null
    if (uid) this.#taken.add(uid)
    return uid
  }

  /** Adds a worker, to which you give tests and a config. */
  spawn(): SpawnedWorker {
    const worker = new SpawnedWorker(this.#spawned.length)
    this.#spawned.push(worker)
    return worker
  }

  /** The workers, which can be changed until the run. Those of a pool or of profiles are not among them. */
  getWorkers(): SpawnedWorker[] {
    const { workers, by, profiles } = this.codecept.opts
    if (this.#automatic && by !== 'pool' && !profiles?.length) this.splitTestsByGroups(Number(workers), { by })
    return this.#spawned
  }

  /** Divides the tests into even groups of uids. */
  createGroupsOfTests(count: number): string[][] {
    return this.#groups(count, 'test')
  }

  /** Divides the tests into groups of uids, keeping each suite whole. */
  createGroupsOfSuites(count: number): string[][] {
    return this.#groups(count, 'suite')
  }

  /** Merges plain data over the config of every worker. */
  overrideConfig(config: Config): void {
    deepMerge(this.#override, config)
  }

  /** Runs the config's `bootstrapAll`. */
  bootstrapAll(): Promise<void> {
    this.#bootstrapped = true
    return this.codecept.bootstrap()
  }

  /** Runs the config's `teardownAll`. */
  teardownAll(): Promise<void> {
    return this.codecept.teardown()
  }

  /** Runs the tests. If the run fails, `process.exitCode` becomes 1, unless `options.exitCode` is false. */
  async run({ signal }: RunOptions = {}): Promise<Result> {
    const { codecept } = this
    try {
      await codecept.init()
      codecept.assertReady('run()')
      if (!this.#prepared) await this.#prepare(hostOf(codecept))
      const file = this.#files()
      const result = await codecept.run({ file, signal })
      this.#announce(result)
      return result
    } finally {
      // Scripts with nothing to tear down make no further call.
      if (!this.#bootstrapped && !codecept.config.teardownAll) await codecept.dispose()
    }
  }

  /** Whether the run has failed. */
  isFailed(): boolean {
    return this.codecept.container.result().hasFailed
  }

  /** Prints the failures and the totals. */
  printResults(): void {
    const { output, container } = this.codecept
    const { stats, duration, hasFailed } = container.result()
    for (const line of this.#summary) output.write(line)
    if (this.#summary.length === 0)
      output.result(
        stats.passes,
        stats.failures,
        stats.pending,
        `${duration}ms`,
        stats.failedHooks,
        hasFailed,
        stats.quarantined,
      )
  }

  /** Default styles are set up as soon as `init()` is called, so this works before it has resolved. */
  #suites(files?: string[]): Suite[] {
    const { runner } = this.codecept
    return this.codecept.inScope(() => runner.collector.collect(files ?? runner.files.orDefault()))
  }

  #selected(): Test[] {
    const { opts, config } = this.codecept
    const suites = this.#suites()
    const tests = suites.flatMap(suite => suite.tests).filter(byOnly(suites))
    return tests.filter(byGrep(opts.grep ?? config.grep, opts.invert))
  }

  #groups(count: number | null, by: 'test' | 'suite'): string[][] {
    return divide(this.#selected(), readWorkers(count), by).map(group => group.map(test => test.uid))
  }

  #filesOf({ files }: SpawnedWorker): string[] {
    return this.codecept.inScope(() => files.flatMap(file => this.codecept.runner.files.named(file)))
  }

  /** The files to select from, if spawned workers name some that the config does not. */
  #files(): string[] | undefined {
    const named = this.#spawned.flatMap(worker => this.#filesOf(worker))
    if (named.length === 0) return undefined
    const needsAll = this.#automatic || this.#spawned.some(worker => worker.tests.length > 0)
    return [...(needsAll ? this.codecept.inScope(() => this.codecept.runner.files.orDefault()) : []), ...named]
  }

  async #prepare(host: Host): Promise<void> {
    const { hooks, output, opts } = this.codecept
    const { assertCloneable } = await import('../workers/host/worker-settings.js')
    if (!this.#automatic && this.#spawned.length === 0) {
      throw new RunthroughError('There are no workers to run.', {
        code: 'NO_TESTS',
        hint: 'Give the constructor a number, or call spawn() and addTests().',
      })
    }
    for (const { override, options } of this.#spawned) assertCloneable({ config: override, options }, 'worker')
    assertCloneable(this.#override, 'config')
    this.#prepared = true
    opts.override = deepMerge(opts.override ?? {}, this.#override)
    const event = (name: string, ...args: unknown[]): void => {
      try {
        this.emit(name, ...args)
      } catch (error) {
        this.codecept.reportError(error, `A ${name} listener`)
      }
    }
    host.followers.add((name, args) => event(name, ...args))
    for (const name of ['test.settled', 'workers.before', 'workers.after', 'workers.result'])
      this.codecept.events.on(name, (...args: unknown[]) => event(name, ...args))
    hooks.selectTests.tap({ name: 'workers', stage: stages.selectTests.assign }, tests => this.#route(tests, host))

    // The console reporter's summary is kept for `printResults()`.
    const { write } = output
    hooks.report.tap({ name: 'workers', stage: stages.report.beforeSummary }, () => {
      this.#summary = []
      output.write = line => this.#summary.push(line)
    })
    hooks.report.tap({ name: 'workers', stage: stages.report.afterSummary }, () => {
      output.write = write
    })
  }

  /** Gives each spawned worker its own copies of its tests. */
  #route(tests: Test[], { routes }: Host): Test[] {
    const { workers, by } = this.codecept.opts
    const first = this.#automatic ? Number(workers) : 0
    const free = this.#automatic ? tests.filter(test => by !== 'pool' || !this.#taken.has(test.uid)) : []
    const used = new Set(free)
    const copies = this.#spawned.flatMap((worker, at) => {
      const { override, options, testRoot: root } = worker
      const files = new Set(this.#filesOf(worker))
      const isNamed = worker.tests.length > 0 ? byRefs(this.#suites(), worker.tests) : () => false
      const own = tests.filter(test => files.has(test.file) || isNamed(test))
      const index = first + at + 1
      const suffix = own.some(test => used.has(test)) ? `worker${index}` : undefined
      const placed = routes.copy(own, { key: `worker${index}`, override, options, root }, suffix)
      routes.pin(placed, index)
      for (const test of own) used.add(test)
      return placed
    })
    return [...free, ...copies]
  }

  #announce(result: Result): void {
    const view = callableResult(result)
    const completed = Object.fromEntries(view.tests.map(test => [test.uid, test]))
    for (const raw of this.rawListeners('global.result')) {
      const { length } = (raw as { listener?: () => void }).listener ?? raw
      raw.apply(this, length >= 2 ? [!result.hasFailed, completed, result.stats] : [view])
    }
    this.emit('end')
  }
}
