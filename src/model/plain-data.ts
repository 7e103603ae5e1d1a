import { types } from 'node:util'
import { findKernel } from '../base/ambient.js'
import { deepCopy, type PlainObject } from '../base/objects.js'
import { MASK, maskSecrets } from '../base/secret.js'
import type { Failure, FailureData } from './failure.js'
import { describeValue, type StepData } from './step.js'
import type {
  Artifacts,
  EarlierAttempt,
  Hook,
  HookName,
  OutputEntry,
  SkipInfo,
  Suite,
  Test,
  TestState,
} from './test.js'

/** A test as `getSuites()` lists it. It can go through JSON and still be run. */
export interface TestInfo {
  uid: string
  title: string
  /** `Suite: Test` */
  fullTitle: string
  /** Its own and its suite's. */
  tags: string[]
  file: string
  line: number | undefined
  skipped: boolean
  /** The test's option `meta`, and what plugins have added to it. */
  meta: PlainObject
  /** In a run with `profiles`: the profile and the browser that this copy runs in, such as `smoke:firefox`. */
  profile?: string
}

/** A suite as plain data, from `getSuites()`. */
export interface SuiteInfo {
  uid: string
  title: string
  tags: string[]
  file: string
  line: number | undefined
  tests: TestInfo[]
}

/** One run of a test hook, as plain data. */
export interface HookData {
  hookName: HookName
  startedAt: number
  duration: number
  failed: boolean
  steps: StepData[]
}

/** One attempt of a test, as plain data. */
export interface AttemptData {
  startedAt: number
  duration: number
  failure: FailureData | undefined
  steps: StepData[]
  hooks: HookData[]
  artifacts: Record<string, string>
  records?: PlainObject
}

/** A test and its outcome as plain data, with secrets masked. */
export interface TestData extends Omit<TestInfo, 'skipped'>, AttemptData {
  parent: { uid: string; title: string }
  state: TestState
  err: { name: string; message: string; stack: string } | null
  skipInfo: SkipInfo | undefined
  opts: PlainObject
  notes: { type: string; text: string }[]
  output: OutputEntry[]
  /** The earlier attempts, which failed. */
  attempts: AttemptData[]
  workerIndex: number | undefined
  /** The reason, if the test is in quarantine. */
  quarantined?: string
  /** Set if it passed in the debugger after an edit, a retry or a jump, so that its code has not run from the start. */
  needsCleanRun?: true
}

/** A test as plain data, as `getSuites()` lists it. */
export function describeTest(test: Test): TestInfo {
  const { uid, title, tags, file, line, meta, profile } = test
  const info = { uid, title, fullTitle: test.fullTitle(), tags: [...tags], file, line, skipped: test.isPending() }
  return { ...info, meta: toPlainData(meta), ...(profile ? { profile } : {}) }
}

export function describeSuite({ uid, title, tags, file, line, tests }: Suite): SuiteInfo {
  return { uid, title, tags: [...tags], file, line, tests: tests.map(describeTest) }
}

/** A copy that JSON can hold, with secrets masked. */
export function toPlainData<T>(value: T): T {
  const copy = deepCopy(value, leaf => {
    if (typeof leaf === 'string') return maskSecrets(leaf)
    if (types.isDate(leaf)) return leaf.toJSON()
    return leaf === null || ['number', 'boolean', 'undefined'].includes(typeof leaf) ? leaf : describeValue(leaf)
  })
  const sensitive = findKernel()?.secrets.fieldNames
  const path: unknown[] = []
  return JSON.parse(
    JSON.stringify(copy, function (this: unknown, key, item: unknown) {
      if (typeof item === 'string' && sensitive?.test(key)) return MASK
      if (typeof item !== 'object' || item === null) return item
      path.length = path.indexOf(this) + 1
      return path.includes(item) ? '[Circular]' : path.push(item) && item
    }),
  )
}

/** A failure as plain data, with secrets masked. */
export function simplifyFailure({ error: _, ...data }: Failure): FailureData {
  return toPlainData(data)
}

export function simplifyHook({ hookName, startedAt, duration, err, steps }: Hook): HookData {
  return { hookName, startedAt, duration, failed: err !== undefined, steps: steps.map(step => step.simplify()) }
}

function simplifyAttempt({
  startedAt,
  duration,
  failure,
  steps,
  hooks,
  artifacts,
  records,
}: EarlierAttempt | Test): AttemptData {
  return {
    startedAt,
    duration,
    failure: failure && simplifyFailure(failure),
    steps: steps.map(step => step.simplify()),
    hooks: hooks.map(simplifyHook),
    artifacts: artifactsOf(artifacts),
    records: toPlainData(records ?? {}),
  }
}

/** The artifacts as an ordinary object. */
export function artifactsOf(artifacts: Artifacts): Record<string, string> {
  return Object.fromEntries(Object.entries(artifacts).flatMap(([name, file]) => (file ? [[name, String(file)]] : [])))
}

export function simplifyTest(test: Test): TestData {
  const { skipped: _, ...info } = describeTest(test)
  const { parent, state, failure, skipInfo, notes, output, workerIndex } = test
  // Each row of a data-driven test holds all rows in `data`, which would make a report quadratic.
  const { data: __, ...opts } = test.opts
  const err = failure ? { name: failure.name, message: failure.message, stack: failure.stack } : null
  return {
    ...toPlainData({
      ...info,
      parent: { uid: parent.uid, title: parent.title },
      skipInfo,
      quarantined: test.quarantined,
      opts,
      notes,
      output,
      err,
    }),
    ...simplifyAttempt(test),
    state,
    attempts: test.attempts.map(simplifyAttempt),
    workerIndex,
    ...(test.needsCleanRun && { needsCleanRun: true }),
  }
}
