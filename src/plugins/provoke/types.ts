import type { Duration, SourceLocation } from '../../kernel/public.js'
import type { PlannedTest, ReportedAttempt } from '../../reporters/types.js'

/** The kinds of fault that `provoke` can try. */
export type FaultKind = 'delays' | 'order' | 'cpu' | 'writes'

/** What `provoke` tries. The config's `provoke` gives defaults for these. */
export interface ProvokeSettings {
  /** A list, or names with commas between them, or `all`. Default: `delays` and `order`. */
  faults?: readonly FaultKind[] | string | undefined
  /** After this time no new run starts, except to confirm a finding. A number is seconds. Default: no limit. */
  budget?: Duration | undefined
  /** How long a delayed answer takes, in milliseconds. Default: 3000, or less if `autoWait` is short. */
  delay?: number | undefined
  /** URLs to leave alone, such as those of analytics. Each is a substring, a glob or a RegExp. */
  ignore?: readonly (string | RegExp)[] | string | undefined
  /** Origins to try beside the site's own, such as `http://localhost:4000`, or `*` for all. */
  origins?: readonly string[] | string | undefined
}

/** A request that a fault was applied to. */
export interface ProvokedRequest {
  /** The method and the path, with `:id` for each id, and the name of a GraphQL operation. */
  endpoint: string
  /** In capitals. */
  method: string
  /** Without its query. */
  url: string
  /** The step that sent it, as code. */
  step?: string | undefined
  /** Where that step is. The file is relative to the project. */
  location?: SourceLocation | undefined
}

/** A test that breaks under a fault, or that stays green when it should not. It has been repeated. */
export interface Finding {
  /** The kind of fault. */
  fault: FaultKind
  /** The test. */
  test: PlannedTest
  /** One sentence, such as `reads too early fails at profile_test.js:5 when GET /api/profile takes 3 s`. */
  message: string
  /** The line that failed. A test that stays green has none. */
  location?: SourceLocation | undefined
  /** Why the test failed. */
  error?: string | undefined
  /** The request. A slow processor has none. */
  request?: ProvokedRequest | undefined
  /** What to change, where the run shows that. */
  advice?: string | undefined
  /** A command that runs the test under this fault. */
  command: string
}

/** Something that was left out. */
export interface Untried {
  /** An endpoint, or a kind of fault. */
  what: string
  /** The reason. */
  why: string
}

/**
 * `sound` has no finding. `failing` fails with no fault, `unrepeatable` passes only the first time, and `flaky` fails now
 * and then with no fault. `untried` did not run, as it is skipped or the budget was used up.
 */
export type ProvokeVerdict = 'sound' | 'findings' | 'failing' | 'unrepeatable' | 'flaky' | 'untried'

/** What became of one test. */
export interface ProvokedTest extends PlannedTest {
  /** The outcome. */
  verdict: ProvokeVerdict
  /** How often it was run. */
  runs: number
  /** Each with the record of a run that shows it. */
  findings: (Finding & { record: ReportedAttempt })[]
  /** What was left out for this test. */
  untried: Untried[]
  /** The record of a run with no fault: one that failed, if any did. */
  record?: ReportedAttempt | undefined
}

/** The outcome of `provoke()`. */
export interface ProvokeResult {
  /** Whether there is a finding, a test that fails with no fault, or a cancel. */
  hasFailed: boolean
  /** Whether the signal ended it. */
  cancelled: boolean
  /** The findings of all tests. */
  findings: Finding[]
  /** The selected tests, in the order in which they were started. */
  tests: ProvokedTest[]
  /** The faults that were asked for. */
  faults: FaultKind[]
  /** Gives the same order again. */
  seed: string
  /** How many test runs it took. */
  runs: number
  /** In milliseconds. */
  duration: number
}
