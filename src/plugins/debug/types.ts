import type { FailureData, SourceLocation, StepData, TestInfo } from '../../kernel/public.js'
import type { LocatorInput } from '../../web/locators/locator.js'

/**
 * Where a test pauses: before each step that is called from a line, or before the step of a number. The line may be in a
 * test, a page object, a step definition or a feature file. `'login_test.js:12'` is short for a file and a line. A path
 * is relative to the project's folder.
 */
export type Breakpoint = string | { file: string; line: number } | { step: number | string }

/** The options of `stream()` that pause tests. */
export interface DebugOptions {
  /** Pauses a test before each of these. Even an empty list prepares the tests to go on after an edit. */
  breakpoints?: readonly Breakpoint[] | undefined
  /** Pauses a test that fails, before its clean-up. */
  pauseOnFail?: boolean | undefined
}

/** Why a test is paused: a call of `pause()`, a breakpoint, the session's `step()` or `pause()`, or a failure. */
export type PauseReason = 'pause' | 'breakpoint' | 'step' | 'request' | 'failure'

/** A paused test, as plain data with secrets masked. */
export interface Pause {
  reason: PauseReason
  /** It is missing outside a test, as in a `BeforeSuite` hook. */
  test: TestInfo | undefined
  /** The line that runs next, or that failed. */
  location: SourceLocation | undefined
  /** The step that runs next, or that failed. It is missing at a call of `pause()`, and after the last step. */
  step: StepData | undefined
  failure: FailureData | undefined
  /** Whether the test can go on with edited code. It cannot after a timeout, in an `After` hook, or in a spec. */
  canReload: boolean
  /** The names that `run()` can use. */
  variables: string[]
}

/** A step of the paused test. A plan lists all of its steps, and any other test those that it has reached. */
export interface DebugStep {
  /** From 1. The steps of a plan are nested, as in `4.2`. */
  number: string
  title: string
  outcome: 'passed' | 'failed' | undefined
  /** Whether the test goes on with this step. */
  isNext: boolean
}

/** What code that was given to `run()` did, with secrets masked. */
export interface CodeResult {
  /** What the code returned, as plain data. */
  value: unknown
  /** The value as Node prints it, or `''` if there is none. */
  text: string
  failure: FailureData | undefined
  /** The steps that it ran. */
  steps: StepData[]
  /** What it passed to `console.log` and the like. */
  logs: string[]
  /** How the page's ARIA tree changed, as lines such as `+ alert: Saved` and `- button "Save"`. */
  changes: string[]
}

/** The page that a test's steps go to. */
export interface PageInfo {
  url: string
  title: string
  /** In CSS pixels. */
  viewport: { width: number; height: number }
}

/** The options of a session's `run()`. */
export interface CodeOptions {
  /** Milliseconds until the code is interrupted. The default is 60,000, and 0 is no limit. */
  timeout?: number | undefined
  /** Milliseconds to wait before `changes` is read, for a change that the code's steps did not cause. The default is 0. */
  settleMs?: number | undefined
}

/** An element of the page. */
export interface InspectedElement {
  /** Its opening tag and the start of its text. */
  html: string
  visible: boolean
  /** In CSS pixels from the top left corner of the viewport. */
  box: { x: number; y: number; width: number; height: number } | undefined
  /** The best locator that finds it alone, as code to paste into a test. */
  locator: string
}

/** Something that a test can call: a helper's step, a custom step, or a method of a page object. */
export interface Action {
  kind: 'step' | 'custom' | 'pageObject'
  /** What it is called on: `I`, or the page object's name. */
  owner: string
  name: string
  /** As in its source, such as `locator, context`. */
  parameters: string
  /** The helper that has the step. */
  helper?: string
}

/**
 * Controls one run, and inspects the test that is paused in it. Time spent paused counts against no timeout. A method
 * that needs a paused test rejects with the code `NOT_PAUSED` when there is none.
 */
export interface DebugSession {
  /** The current pause, or `undefined` while the test runs. */
  readonly paused: Pause | undefined
  /** The code given to `run()` that worked, oldest first, with secrets masked. */
  readonly history: readonly string[]

  /** Replaces the breakpoints, at any time. */
  setBreakpoints(breakpoints: readonly Breakpoint[]): void
  /** Pauses the running test before its next step. */
  pause(): void
  /**
   * Lets the test go on. If its files were edited, it goes on with the new code, from the step that failed or that is
   * next. A failure with no edit stands. If an edited file does not load, this rejects and the test stays paused.
   */
  resume(): Promise<void>
  /** As `resume()`, but runs the failed step again even if nothing was edited. */
  retry(): Promise<void>
  /** As `retry()`, for one step. Resolves to the next pause, or to `undefined` if the test has ended. */
  step(): Promise<Pause | undefined>
  /** Loads edits and stays paused. Resolves to whether there were any. */
  reload(): Promise<boolean>
  /** The steps of the paused test. */
  steps(): DebugStep[]
  /** Makes the step of this number the next one, without running anything. */
  jump(step: number | string): Promise<void>

  /**
   * Runs JavaScript in the paused test, with `await`, `I`, page objects and fixtures. Its value is that of its last
   * expression, or what it returns. A failure is in the result, and does not fail the test.
   */
  run(code: string, options?: CodeOptions): Promise<CodeResult>
  /** Explains the failure at which the test is paused, in the Markdown that `runthrough explain` prints. */
  explain(): Promise<string>
  /** The URL and title of the page, or `undefined` if none is open. It works while the test runs, too. */
  page(): Promise<PageInfo | undefined>
  /** The ARIA tree of the page, or of the first element that a locator matches, as YAML. */
  ariaSnapshot(locator?: LocatorInput): Promise<string>
  /**
   * A PNG of the viewport, with one pixel for each CSS pixel unless the page emulates a denser screen. Secrets are covered.
   * It works while the test runs too, unless the page shows a secret: then it rejects with the code `NOT_PAUSED`.
   */
  screenshot(options?: { fullPage?: boolean }): Promise<Uint8Array>
  /** How many elements a locator matches now, and the first 20 of them. */
  match(locator: LocatorInput): Promise<{ count: number; elements: InspectedElement[] }>
  /** The element at a point of the viewport, in CSS pixels. */
  pick(point: { x: number; y: number }): Promise<InspectedElement | undefined>
  /** The best locator for the first element that a locator matches, as code. */
  suggestLocator(locator: LocatorInput): Promise<string>
}
