import type { FailureDetail, PlainObject, SourceLocation } from '../kernel/public.js'

// Times are milliseconds, and points in time count from 1970. Secrets are masked and colours are removed.

export interface ReportedFile {
  name: string
  /** Absolute. In a JSON report it is relative to that report. */
  path: string
  contentType: string
}

export interface ReportedFailure {
  name: string
  message: string
  code?: string
  /** What failed, if not the test's body. */
  source?: string
  hint?: string
  details: FailureDetail[]
  expected?: string
  actual?: string
  /** Lines that start with `+` (expected), `-` (actual) or a space. */
  diff?: string[]
  /** Its file is relative to the project. */
  location?: SourceLocation
  /** The lines of code around `location`, with `>` before its own. */
  frame?: string[]
  /** The frames that are not Runthrough's or Node's. */
  stack: string[]
}

/** A step, a group of steps, or a `Before` or `After` hook. */
export interface ReportedStep {
  text: string
  /** `ignored` is a failure that does not count, as in `tryTo`. */
  status: 'passed' | 'failed' | 'ignored'
  startedAt: number
  duration: number
  log?: string
  /** The page after the step, with `--trace`. */
  screenshot?: ReportedFile
  attachments?: ReportedFile[]
  steps?: ReportedStep[]
}

export interface ReportedMessage {
  time: number
  /** `log`, `warn`, `error` and so on, or `pageerror` for an error that the page did not catch. */
  type: string
  text: string
}

export interface ReportedRequest {
  time: number
  method: string
  url: string
  /** `document`, `fetch`, `script` and so on. */
  type: string
  status?: number
  /** Unset if the request had not ended when the test did. */
  duration?: number
  error?: string
}

export interface ReportedAttempt {
  startedAt: number
  duration: number
  failure?: ReportedFailure
  steps: ReportedStep[]
  attachments: ReportedFile[]
  /** The page's console. */
  console: ReportedMessage[]
  requests: ReportedRequest[]
}

export interface PlannedTest {
  uid: string
  suite: string
  title: string
  tags: string[]
  /** Relative to the project, with forward slashes. */
  file: string
  line?: number
}

export interface ReportedTest extends PlannedTest {
  /** `flaky` passed, but not at the first attempt. */
  status: 'passed' | 'failed' | 'flaky' | 'skipped'
  skipReason?: string
  /** True if it was skipped only because the run ended first. */
  notRun?: boolean
  /** The reason, if the test is in quarantine. Its failure then does not fail the run. */
  quarantined?: string
  /** The worker that ran it, from 1. */
  worker?: number
  /** The shard that ran it, from 1. */
  shard?: number
  /** Of all attempts together. */
  duration: number
  /** What the test's own code printed. */
  output?: string
  meta: PlainObject
  notes: { type: string; text: string }[]
  /** Oldest first. The last one decides. A test that never started has none. */
  attempts: ReportedAttempt[]
}

export interface ReportStart {
  /** The project's name. */
  name: string
  startedAt: number
  shard?: { index: number; total: number }
  /** The name that `--profile` gave. */
  profile?: string
  /** The entries of `multiple` that were run. Each test's uid and suite name its own. */
  profiles?: string[]
  /** True for a report that was merged from others. */
  merged?: boolean
  /** The tests that were selected, in running order. */
  planned: PlannedTest[]
  /** For a shard: a digest of the order of each `Data()` scenario's rows, by a digest of the scenario and its rows. */
  rowOrders?: Record<string, string>
}

export interface Report extends ReportStart {
  /** In the order of a serial run. A JSON report has them in the order in which they ended. */
  tests: ReportedTest[]
  /** Failures that belong to no test. */
  errors: ReportedFailure[]
  duration: number
  hasFailed: boolean
  cancelled: boolean
}

/**
 * Receives a run as plain data, the same from a serial run, from workers and from `merge-reports`.
 * A kernel's later run calls add to the report, and `end` is called again after each. It is also called again if
 * something fails after the last run, such as the config's `teardown`.
 */
export interface Reporter {
  start?(start: ReportStart): void
  /** Called once for each test, when its state is final, and again, with all attempts, if a run with `retryOf` repeats it. */
  test?(test: ReportedTest): void | Promise<void>
  /** May return the path of what it wrote, which is then printed. */
  end?(report: Report): unknown
}

export interface ReporterContext {
  /** From the config and from `--reporter-options`. */
  options: PlainObject
  /** The project's folder. */
  root: string
  /** The output folder, which may not exist yet. */
  outputDir: string
}

export type ReporterFactory = (context: ReporterContext) => Reporter | Promise<Reporter>
