import { realClock } from '../base/clock.js'
import type { Duration } from '../base/duration.js'
import { RunthroughError } from '../base/errors.js'
import { deepCopy, type PlainObject } from '../base/objects.js'
import type { Failure } from './failure.js'
import { simplifyTest, type TestData } from './plain-data.js'
import type { Step } from './step.js'

/** The kinds of hook that a suite can have. */
export type HookName = 'BeforeSuite' | 'Before' | 'After' | 'AfterSuite'
/** The outcome of a test. */
export type TestState = 'pending' | 'passed' | 'failed' | 'skipped'

/** Why a test was skipped. */
export interface SkipInfo {
  message?: string
  description?: string
  /** True if the test was meant to run but the run ended first. */
  notRun?: boolean
}

/** Options of a Feature or a Scenario. Other keys are kept, for plugins to read. */
export interface TestOptions extends Partial<Record<`retry${HookName}`, number>>, PlainObject {
  retries?: number
  /** Under 1000 is seconds; from 1000 up is milliseconds. */
  timeout?: Duration
  meta?: PlainObject
  skipInfo?: SkipInfo
  /** True, or the reason: the test runs, and its failure does not fail the run. */
  quarantine?: boolean | string
}

/** A hook as a style declares it. */
export interface HookDefinition {
  name: HookName
  fn: (hook: Hook) => unknown
  retries?: number
}

/** One write to the console, with its line break and with secrets masked. */
export interface OutputEntry {
  stream: 'stdout' | 'stderr'
  text: string
}

/** An attempt that failed and was retried. */
export interface EarlierAttempt {
  failure: Failure
  startedAt: number
  duration: number
  steps: Step[]
  hooks: Hook[]
  artifacts: Artifacts
  records?: PlainObject
}

/** Files by name, such as `screenshot`. It is an array too, as some plugins push to it. */
export type Artifacts = Record<string, string | undefined> & { push(...files: string[]): number }

/** The type of the note on a test that passed only after the debugger had changed its course. */
export const NEEDS_CLEAN_RUN = 'needs one clean run'

const TAG = /(?<![\p{L}\p{N}])@[\p{L}\p{N}_-]+/gu

export const newArtifacts = (): Artifacts => [] as unknown as Artifacts

/** What suites and tests have in common. */
export abstract class Node {
  /** The same in every process and on every machine. It is set when the file has been collected. */
  uid = ''
  /** What the uid is made from. It is the title, unless that can differ from one load to the next. */
  key: string
  /** Each with its `@`. */
  tags: string[]
  /** An absolute path. */
  file = ''
  /** The line of its declaration. */
  line: number | undefined
  /** Whether `.only` was used. */
  only = false
  /** Why it is skipped, if it is. */
  skipInfo: SkipInfo | undefined
  /** Data for reports. */
  meta: PlainObject
  /** Overrides of helpers' config, by helper. The key `0` means the first helper. */
  config: PlainObject = {}

  constructor(
    /** The title, with its tags. */
    public title: string,
    /** The options that it was declared with. */
    public opts: TestOptions,
  ) {
    this.key = title
    this.tags = [...new Set(title.match(TAG))]
    this.meta = { ...opts.meta }
    this.skipInfo = opts.skipInfo
  }

  /** @internal Makes `blank` a copy for one run, which can be changed without touching the declaration. */
  protected copyTo<Blank extends Node>(blank: Blank): Blank {
    return Object.assign(blank, this, { tags: [...this.tags], opts: { ...this.opts }, meta: deepCopy(this.meta) })
  }
}

/** A group of tests, such as a `Feature`. */
export class Suite extends Node {
  /** Its tests, in order. */
  tests: Test[] = []
  /** In the order in which they run. */
  hooks: HookDefinition[] = []
  /** Text that is printed under the title. */
  comment: string | undefined

  constructor(title: string, opts: TestOptions = {}) {
    super(title, { ...opts })
  }

  /** Adds a test, and returns it. */
  addTest(test: Test): Test {
    test.parent = this
    this.tests.push(test)
    return test
  }

  fullTitle(): string {
    return this.title
  }

  /** @internal */
  forRun(tests: Test[]): Suite {
    const suite = Object.assign(this.copyTo(Reflect.construct(Suite, [''], this.constructor) as Suite), { tests: [] })
    for (const test of tests) suite.addTest(test.forRun())
    return suite
  }
}

/** A test. Each run works on a copy of its own, which ends up in the run's `Result`. */
export class Test extends Node {
  /** Its suite. */
  parent!: Suite
  /** Values that its function is given beside the container's, such as the data row `current`. */
  inject: PlainObject = {}
  /** For a row of `Data()`: its index, and a digest of each of its scenario's rows, to compare two loads by. */
  row: { index: number; digests: readonly string[] } | undefined
  /** The function's source text. */
  body: string
  /** Its outcome so far. */
  state: TestState = 'pending'
  /** The steps of the body, in the order in which they started. */
  steps: Step[] = []
  /** The `Before` and `After` hooks that ran, with their steps. */
  hooks: Hook[] = []
  /** The paths of its files by name, such as `screenshot`. */
  artifacts = newArtifacts()
  /** Plain data that plugins keep with the attempt, by name, such as the page's requests. It travels from workers. */
  records: PlainObject = {}
  /** Notes for reports. */
  notes: { type: string; text: string }[] = []
  /** What the code of all its attempts, hooks included, wrote to the console. */
  output: OutputEntry[] = []
  /** The error, if it failed. */
  err: Error | undefined
  /** The error with its details, if it failed. */
  failure: Failure | undefined
  /** Its earlier attempts, which failed. */
  attempts: EarlierAttempt[] = []
  startedAt = 0
  /** Milliseconds, of the last attempt. */
  duration = 0
  /** The id of the pool's job that this copy runs in. */
  declare job?: string
  /** The worker that ran it, from 1. */
  workerIndex: number | undefined
  /** The profile and the browser that this copy runs in, such as `smoke:firefox`. */
  profile: string | undefined
  /** The reason, if its failure is not to fail the run. A plugin sets it in the `selectTests` hook. */
  declare quarantined?: string
  /** @internal How many attempts earlier run calls made that are not in `attempts` yet. */
  declare attemptsBefore?: number

  /** A test with no `fn` is skipped. */
  constructor(
    title: string,
    public fn: ((test: Test) => unknown) | undefined,
    opts: TestOptions = {},
  ) {
    super(title, { ...opts })
    this.body = fn?.toString() ?? ''
  }

  get suite(): Suite {
    return this.parent
  }

  /** Whether the test is skipped, or will be. Setting it before the test starts skips the test. */
  get pending(): boolean {
    return this.state === 'skipped' || (this.state === 'pending' && this.isPending())
  }

  set pending(skip: boolean) {
    if (skip && this.state === 'pending') this.skipInfo ??= {}
  }

  /** How many attempts came before this one. */
  get retryNum(): number {
    return this.attempts.length + (this.attemptsBefore ?? 0)
  }

  /** Whether it passed, but not at the first attempt. */
  get flaky(): boolean {
    return this.state === 'passed' && this.attempts.length > 0
  }

  /** Whether it passed in the debugger after an edit, a retry or a jump, so that its code has not run from the start. */
  get needsCleanRun(): boolean {
    return this.state === 'passed' && this.notes.some(({ type }) => type === NEEDS_CLEAN_RUN)
  }

  /** The titles of its suite and of itself. */
  fullTitle(): string {
    return `${this.parent.title}: ${this.title}`
  }

  /** Returns the number of retries, after setting it if one is passed. */
  retries(count?: number): number {
    if (count !== undefined) this.opts.retries = count
    return this.opts.retries ?? this.parent.opts.retries ?? 0
  }

  /** Whether the test is declared as skipped. */
  isPending(): boolean {
    return !this.fn || this.skipInfo !== undefined || this.parent.skipInfo !== undefined
  }

  /** Ends the running test as skipped, by throwing. */
  skip(message = ''): never {
    throw new RunthroughError(message, { code: 'SKIP' })
  }

  /** @internal The only writer of `state`, and of the fields that follow from it. */
  setState(state: TestState, failure?: Failure): void {
    this.state = state
    this.failure = failure
    this.err = failure?.error
  }

  /** @internal Skips a test that has not started. `reason` is why, unless it is declared as skipped. */
  setNotRun(reason: string | undefined): void {
    this.skipInfo ??= this.isPending() ? (this.parent.skipInfo ?? {}) : { message: `Not run: ${reason}.`, notRun: true }
    this.setState('skipped')
  }

  /** @internal Forgets the outcome of the last attempt, so that another can start. */
  resetAttempt(): void {
    this.setState('pending')
    Object.assign(this, { steps: [], hooks: [], artifacts: newArtifacts(), records: {} })
  }

  // What CodeceptJS plugins read from a test. As accessors, they stay out of copies and of JSON.

  /** @internal */
  get type(): string {
    return 'test'
  }

  /** @internal */
  set type(value: string) {
    Object.defineProperty(this, 'type', { value, writable: true, configurable: true })
  }

  /** @internal */
  get ctx(): object {
    this.ctx = { test: this, currentTest: this }
    return this.ctx
  }

  /** @internal */
  set ctx(value: object) {
    Object.defineProperty(this, 'ctx', { value, writable: true, configurable: true })
  }

  /** @internal */
  titlePath(): string[] {
    return [this.parent.title, this.title]
  }

  /** @internal */
  currentRetry(): number {
    return this.retryNum
  }

  /** Adds a note for reports. */
  addNote(type: string, text: string): void {
    this.notes.push({ type, text })
  }

  simplify(): TestData {
    return simplifyTest(this)
  }

  /** The test as plain data, with secrets masked. */
  toJSON(): TestData {
    return this.simplify()
  }

  /** @internal */
  forRun(): Test {
    const copy = Reflect.construct(Test, [''], this.constructor) as Test
    const { steps, hooks, artifacts, records, notes, output, attempts } = copy
    notes.push(...this.notes)
    return Object.assign(this.copyTo(copy), { steps, hooks, artifacts, records, notes, output, attempts })
  }
}

/** One run of a `Before`, `After`, `BeforeSuite` or `AfterSuite` hook. */
export class Hook {
  /** The steps that it has run. */
  steps: Step[] = []
  /** The error, if it failed. */
  err: Error | undefined
  startedAt = realClock.dateNow()
  /** In milliseconds. */
  duration = 0

  constructor(
    /** Which kind of test hook this is. */
    readonly hookName: HookName,
    /** Its suite. */
    readonly suite: Suite,
    /** The test that it runs for. A suite's hook has none. */
    readonly test: Test | undefined,
  ) {}

  get name(): string {
    return `${this.hookName}Hook`
  }

  get title(): string {
    return `${this.hookName} hook of "${(this.test ?? this.suite).title}"`
  }

  toString(): string {
    return this.hookName
  }

  toCode(): string {
    return `${this.hookName}()`
  }
}
