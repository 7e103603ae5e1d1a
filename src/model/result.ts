// biome-ignore-all lint/style/noRestrictedGlobals: Date is only a type here.
import { resolve } from 'node:path'
import type { KernelBase } from '../base/ambient.js'
import { saveFile } from '../base/files.js'
import type { Failure, FailureData } from './failure.js'
import { simplifyFailure, type TestData } from './plain-data.js'
import type { Test } from './test.js'

/** The counts and the times of a run. */
export interface Stats {
  tests: number
  passes: number
  failures: number
  /** Skipped tests, those that were never reached included. */
  pending: number
  /** Tests that failed in quarantine, if any did. They are not among the `failures`. */
  quarantined?: number
  failedHooks: number
  /** Milliseconds. */
  duration: number
  start: Date | null
  end: Date | null
}

/** A result as plain data. `version` is that of this format. */
export interface ResultData {
  version: 1
  hasFailed: boolean
  cancelled: boolean
  stats: Omit<Stats, 'start' | 'end'> & { start: string | null; end: string | null }
  duration: number
  tests: TestData[]
  errors: FailureData[]
}

const noStats = (): Stats => ({
  tests: 0,
  passes: 0,
  failures: 0,
  pending: 0,
  failedHooks: 0,
  duration: 0,
  start: null,
  end: null,
})

function counterOf({ state, quarantined }: Test): 'passes' | 'failures' | 'quarantined' | 'pending' {
  if (state === 'failed') return quarantined ? 'quarantined' : 'failures'
  return state === 'passed' ? 'passes' : 'pending'
}

/** What a run call found. Each selected test is in it once, with its last attempt. */
export class Result {
  /** The counts and the times. */
  stats = noStats()
  /** Every selected test, once. */
  tests: Test[] = []
  /** Failures that belong to no test: of an `AfterSuite` hook, a listener, a teardown. */
  errors: Failure[] = []
  /** Whether the run was cancelled. */
  cancelled = false
  readonly #kernel: Pick<KernelBase, 'outputDir' | 'inScope'>

  constructor(kernel: { readonly outputDir: string; inScope<T>(fn: () => T): T }) {
    this.#kernel = kernel
  }

  /** The tests that passed. */
  get passedTests(): Test[] {
    return this.tests.filter(test => test.state === 'passed')
  }

  /** The tests that fail the run, so not those in quarantine. */
  get failedTests(): Test[] {
    return this.tests.filter(test => counterOf(test) === 'failures')
  }

  /** The tests in quarantine, whatever became of them. */
  get quarantinedTests(): Test[] {
    return this.tests.filter(test => test.quarantined)
  }

  /** The tests that were skipped or never started. */
  get skippedTests(): Test[] {
    return this.tests.filter(test => test.state === 'skipped')
  }

  /** Tests that passed, but not at the first attempt. */
  get flakyTests(): Test[] {
    return this.tests.filter(test => test.flaky)
  }

  /** The failed tests' failures, and then `errors`. */
  get failures(): Failure[] {
    return [...this.failedTests.flatMap(test => test.failure ?? []), ...this.errors]
  }

  /** False only if every selected test passed, was skipped on purpose or is in quarantine, and nothing else went wrong. */
  get hasFailed(): boolean {
    const { failures, failedHooks, quarantined } = this.stats
    // A hook that fails outside quarantine also fails a test, or is among the errors.
    return failures > 0 || (failedHooks > 0 && !quarantined) || this.errors.length > 0 || this.cancelled
  }

  /** Milliseconds. */
  get duration(): number {
    return this.stats.duration
  }

  addTest(test: Test): void {
    this.tests.push(test)
    this.#count(test, 1)
  }

  /** @internal Takes out a test that has run again since. Only the hooks that still fail something stay counted. */
  removeTest({ uid, startedAt, state }: Test): void {
    const at = this.tests.findIndex(test => test.uid === uid && test.startedAt === startedAt && test.state === state)
    if (at < 0) return
    const { stats } = this
    this.#count(this.tests.splice(at, 1)[0] as Test, -1)
    stats.failedHooks = Math.min(stats.failedHooks, stats.failures + (stats.quarantined ?? 0) + this.errors.length)
  }

  #count(test: Test, by: number): void {
    const counter = counterOf(test)
    this.stats.tests += by
    this.stats[counter] = (this.stats[counter] ?? 0) + by
  }

  /** Forgets everything. A host that runs tests for days calls this on `container.result()` now and then. */
  reset(): void {
    Object.assign(this, { stats: noStats(), tests: [], errors: [], cancelled: false })
  }

  simplify(): ResultData {
    const { hasFailed, cancelled, duration, stats } = this
    return this.#kernel.inScope(() => ({
      version: 1,
      hasFailed,
      cancelled,
      stats: { ...stats, start: stats.start?.toJSON() ?? null, end: stats.end?.toJSON() ?? null },
      duration,
      tests: this.tests.map(test => test.simplify()),
      errors: this.errors.map(simplifyFailure),
    }))
  }

  /** The result as plain data, with secrets masked. */
  toJSON(): ResultData {
    return this.simplify()
  }

  /** Writes `simplify()` as JSON into the output folder, and returns the path. */
  save(fileName = 'result.json'): string {
    const path = resolve(this.#kernel.outputDir, fileName)
    saveFile(path, JSON.stringify(this, null, 2))
    return path
  }
}
