import type { FailureCause, FailureDetail, PlainObject, SourceLocation } from '../kernel/public.js'

// Times are milliseconds, and points in time count from 1970. Secrets are masked and colours are removed.

/** An attachment, in a report. */
export interface ReportedFile {
  name: string
  /** Absolute. In a JSON report it is relative to that report. */
  path: string
  contentType: string
}

/** A failure, in a report. */
export interface ReportedFailure {
  name: string
  message: string
  code?: string
  /** What failed, if not the test's body. */
  source?: string
  hint?: string
  /** What went wrong in the page before the failure, the nearest first. Show these before the message. */
  causes?: FailureCause[]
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

/** A page at one moment. Steps that saw the same page share its files. */
export interface ReportedSnapshot {
  url: string
  viewport: { width: number; height: number }
  /** Set if the page's `prefers-color-scheme` was dark. */
  colorScheme?: 'dark'
  /** JSON: a `SnapshotNode` of the document. Its styles, images and fonts are among the attempt's `resources`. */
  dom: ReportedFile
  /** The `id` of the node that the step acted on. */
  target?: number
  /** The browser helper's option of that name, if it is set. The viewer needs it to suggest locators. */
  testIdAttribute?: string
}

/**
 * A node in the format of rrweb-snapshot, with two additions: `sheet` and `contentDocument`. Ids are unique across
 * frames. URLs are absolute, and one that is the `name` of a resource stands for that file. There are no scripts.
 */
export interface SnapshotNode {
  /** 0 is a document, 1 a doctype, 2 an element, 3 text, 4 CDATA and 5 a comment. */
  type: number
  id: number
  tagName?: string
  /** A canvas has the name of its picture, which is a resource, in `rr_dataURL`. */
  attributes?: Record<string, string | number | boolean | null>
  childNodes?: SnapshotNode[]
  textContent?: string
  isShadowHost?: boolean
  /** True for a child of its parent's shadow root. */
  isShadow?: boolean
  /** For a `style` or a `link`: the name of the resource with its CSS. An adopted sheet is a `style` too. */
  sheet?: string
  /** For a frame: its document, if that could be read. */
  contentDocument?: SnapshotNode
}

/** A step, a group of steps, or a hook. Only a step that ran has an `id` and the page's fields. */
export interface ReportedStep {
  /** From 1 in each attempt, in the order in which the steps started. Requests and messages refer to it. */
  id?: number
  text: string
  /** The step as code, such as `I.click("Pay")`. */
  code?: string
  /** `ignored` is a failure that does not count, as in `tryTo`. */
  status: 'passed' | 'failed' | 'ignored'
  /** True while the step has not ended, in the record of a test that is running. */
  running?: boolean
  startedAt: number
  duration: number
  /** Its file is relative to the project, and is the `name` of one of the attempt's `sources`, if that was kept. */
  location?: SourceLocation
  /** The element that it acted on, as failures describe one. */
  target?: string
  /** Its tab, from 1 in each session, in the order in which they opened. */
  tab?: number
  /** The name that `session()` was given. Unset for the main user. */
  session?: string
  log?: string
  /** With `--trace`: the page before an action, with its target. */
  before?: ReportedSnapshot
  /** With `--trace`: the page after the step. */
  after?: ReportedSnapshot
  /** With `--trace`: how an action had changed the ARIA tree by the next action, as lines that start with `+` or `-`. */
  ariaChange?: string[]
  /** A picture of the page after the step, if the trace has `screenshots`. */
  screenshot?: ReportedFile
  attachments?: ReportedFile[]
  steps?: ReportedStep[]
}

/** When and where something happened in the browser. */
export interface ReportedOrigin {
  time: number
  /** The `id` of the step that caused it: the last action or navigation in its session. */
  step?: number
  tab?: number
  session?: string
}

/** A console message of a page, in a report. */
export interface ReportedMessage extends ReportedOrigin {
  /** `log`, `warn`, `error` and so on, or `pageerror` for an error that the page did not catch. */
  type: string
  text: string
  /** The script that it came from, as `URL:LINE:COLUMN`. */
  source?: string
  /** Of a `pageerror`. */
  stack?: string
}

/** The body of a request or a response, if it is text. */
export interface ReportedBody {
  /** The length of the whole body, in characters. */
  size: number
  /** Its first 2,000 characters. */
  text: string
  /** For a longer body: as much of it as the limit allows. */
  file?: ReportedFile
}

/** A request of a page, in a report. */
export interface ReportedRequest extends ReportedOrigin {
  method: string
  url: string
  /** `document`, `fetch`, `script` and so on. */
  type: string
  status?: number
  /** Unset if the request had not ended when the test did. */
  duration?: number
  error?: string
  /** With `--trace`. Names are in lower case. Cookies and credentials are masked. */
  requestHeaders?: Record<string, string>
  responseHeaders?: Record<string, string>
  /** For a request that failed, or with `--trace`. */
  requestBody?: ReportedBody
  responseBody?: ReportedBody
}

/** The page at the moment of a failure, before any `After` hook. */
export interface ReportedPage {
  url: string
  /** The `id` of the step that failed, or of the last one before the failure. */
  step?: number
  tab?: number
  session?: string
  /** The ARIA tree, as YAML. */
  aria?: string
  snapshot?: ReportedSnapshot
  /** The failure's screenshot of this page, which is also among the attempt's attachments. */
  screenshot?: ReportedFile
}

/** The step record of one attempt. */
export interface ReportedAttempt {
  /** The version of the record's format. Reports of the first release have none, and no field that is optional here. */
  version?: 1
  startedAt: number
  duration: number
  failure?: ReportedFailure
  steps: ReportedStep[]
  attachments: ReportedFile[]
  /** The page's console, and the errors that it did not catch. */
  console: ReportedMessage[]
  requests: ReportedRequest[]
  /** The page at the failure. */
  page?: ReportedPage
  /** The style sheets, images and fonts of the snapshots. A file is named after its content, so attempts share it. */
  resources?: ReportedFile[]
  /** The files that the steps are in, with secrets masked, for an attempt that failed or was traced. */
  sources?: ReportedFile[]
  /** What a size limit or the driver kept out of the record, as sentences. */
  omitted?: string[]
}

/** A selected test, as a report lists it before it has run. */
export interface PlannedTest {
  uid: string
  suite: string
  title: string
  tags: string[]
  /** Relative to the project, with forward slashes. */
  file: string
  line?: number
}

/** A test with its outcome, in a report. */
export interface ReportedTest extends PlannedTest {
  /** `flaky` passed, but not at the first attempt. */
  status: 'passed' | 'failed' | 'flaky' | 'skipped'
  /** True in the record of a test that has not ended. Its status is then what it has come to so far. */
  running?: boolean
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
  /** Set if it passed in the debugger after an edit, so that its code has not run from the start. */
  needsCleanRun?: true | undefined
  notes: { type: string; text: string }[]
  /** Oldest first. The last one decides. A test that never started has none. */
  attempts: ReportedAttempt[]
}

/** What is known of a run before its first test. */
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

/** A whole run, as the JSON report has it. */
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
  /** Called before the first test. */
  start?(start: ReportStart): void
  /** Called once for each test, when its state is final, and again, with all attempts, if a run with `retryOf` repeats it. */
  test?(test: ReportedTest): void | Promise<void>
  /** May return the path of what it wrote, which is then printed. */
  end?(report: Report): unknown
}

/** What a reporter's factory receives. */
export interface ReporterContext {
  /** From the config and from `--reporter-options`. */
  options: PlainObject
  /** The project's folder. */
  root: string
  /** The output folder, which may not exist yet. */
  outputDir: string
}

/** Makes a reporter. Register it with `kernel.reporters.register`. */
export type ReporterFactory = (context: ReporterContext) => Reporter | Promise<Reporter>
