// Tests, steps, hooks and errors as data that can cross to another thread or machine. revive.ts is the way back.
import { isDeepStrictEqual, types } from 'node:util'
import { deepCopy, isPlainObject, type PlainObject } from '../base/objects.js'
import { maskSecrets } from '../base/secret.js'
import type { SourceLocation } from '../base/stack.js'
import type { Failure, FailureData } from '../model/failure.js'
import { type AttemptData, artifactsOf, type HookData, simplifyFailure, type TestData } from '../model/plain-data.js'
import { describeValue, type Step, type StepData } from '../model/step.js'
import type { EarlierAttempt, Hook, Test } from '../model/test.js'
import type { RecorderFacade } from '../recorder/facade.js'

export interface ErrorState {
  name: string
  message: string
  stack: string
  fields: PlainObject
  cause?: ErrorState | undefined
}

// Each state is the public plain data plus what a live object has besides.
export interface WholeStep extends Omit<StepData, 'parent'> {
  /** The same in every state of one object. */
  id: number
  parent: StepState | undefined
  error?: ErrorState | undefined
  shown: { code: string; args: string; isMeta: boolean; isBDD: boolean; location: SourceLocation | undefined }
  /** The object's other own fields, those that plugins added included. */
  fields: PlainObject
}

/** A step of the running attempt that has been sent whole, and has since changed only in these. */
export type StepProgress = Pick<WholeStep, 'id' | 'status' | 'startTime' | 'endTime' | 'parent'>
export type StepState = WholeStep | StepProgress

export interface HookState extends Omit<HookData, 'steps'> {
  id: number
  steps: StepState[]
  error?: ErrorState | undefined
  fields: PlainObject
}

export interface FailureState extends FailureData {
  error: ErrorState
}

export interface AttemptState extends Omit<AttemptData, 'steps' | 'hooks'> {
  failure: FailureState | undefined
  steps: StepState[]
  hooks: HookState[]
  fields: PlainObject
}

type Outcome = Pick<TestData, 'title' | 'tags' | 'state' | 'skipInfo' | 'opts' | 'meta' | 'notes' | 'output'>

export interface TestState extends AttemptState, Outcome {
  attempts: AttemptState[]
}

const ATTEMPT_KEYS = ['startedAt', 'duration', 'failure', 'steps', 'hooks', 'artifacts', 'records']
const OUTCOME_KEYS = [
  'output',
  'title',
  'tags',
  'state',
  'pending',
  'err',
  'skipInfo',
  'opts',
  'meta',
  'notes',
  'attempts',
]
/** What the host knows of a test by itself. */
const DECLARED_KEYS = ['uid', 'key', 'file', 'line', 'only', 'config', 'parent', 'fn', 'body', 'inject', 'workerIndex']
const TEST_KEYS = new Set([...ATTEMPT_KEYS, ...OUTCOME_KEYS, ...DECLARED_KEYS])
const STEP_KEYS = new Set(['name', 'args', 'actor', 'status', 'optional', 'startTime', 'endTime', 'trace'])
const HOOK_KEYS = new Set(['hookName', 'startedAt', 'duration', 'steps'])
const ERROR_KEYS = new Set(['name', 'message', 'stack', 'cause'])
const DEEPEST_CAUSE = 5

const isPrimitive = (value: unknown): boolean => Object(value) !== value && typeof value !== 'symbol'
const isLeaf = (value: unknown): boolean => isPrimitive(value) || types.isDate(value) || types.isUint8Array(value)

/** A copy that can always be cloned: secrets are masked, and what is not data is described in words. */
export function portable<T>(value: T): T {
  try {
    return deepCopy(value, leaf =>
      typeof leaf === 'string' ? maskSecrets(leaf) : isLeaf(leaf) ? leaf : describeValue(leaf),
    )
  } catch {
    // A getter threw, or the nesting is endless.
    return '[unreadable]' as T
  }
}

/** An object's own fields that hold data, apart from the known ones. Getters are not run. */
function fieldsOf(object: object, known: ReadonlySet<string>): PlainObject {
  const fields: PlainObject = {}
  for (const key of Object.keys(object)) {
    if (known.has(key)) continue
    const value: unknown = Object.getOwnPropertyDescriptor(object, key)?.value
    if (isLeaf(value) || isPlainObject(value) || Array.isArray(value)) fields[key] = portable(value)
  }
  return fields
}

export function errorState(error: Error, depth = 0): ErrorState {
  const { name, message, stack, cause } = error
  return {
    ...portable({ name: String(name), message: String(message), stack: String(stack ?? '') }),
    fields: fieldsOf(error, ERROR_KEYS),
    cause: cause instanceof Error && depth < DEEPEST_CAUSE ? errorState(cause, depth + 1) : undefined,
  }
}

export function failureState(failure: Failure): FailureState {
  return { ...simplifyFailure(failure), error: errorState(failure.error) }
}

/** Takes states of live objects, and numbers the objects so that the other side can keep one of each. */
export class Snapshots {
  readonly #ids = new WeakMap<object, number>()
  #count = 0
  /** What each step was when it was last sent whole, and in which attempt. */
  readonly #sent = new WeakMap<Step, { attempt: object; content: unknown }>()

  constructor(private readonly recorder: RecorderFacade) {}

  #id(object: object): number {
    if (!this.#ids.has(object)) this.#ids.set(object, ++this.#count)
    return this.#ids.get(object) as number
  }

  step(step: Step): StepState {
    const { metaStep, err, status, startTime, endTime } = step
    const id = this.#id(step)
    const parent = metaStep && this.step(metaStep)
    if (this.#isKnown(step)) return { id, status, startTime, endTime, parent }
    return {
      ...step.simplify({ parents: false }),
      parent,
      id,
      error: err && errorState(err),
      shown: {
        code: maskSecrets(step.toCode()),
        args: step.humanizeArgs(),
        isMeta: step.isMetaStep(),
        isBDD: step.isBDD(),
        location: step.location,
      },
      fields: fieldsOf(step, STEP_KEYS),
    }
  }

  /**
   * Whether the other side has all of a step but its progress. If not, it is taken to get it now. A step is in about
   * nine events. The other side remembers it until its test is settled, and the settled test has every step whole.
   */
  #isKnown(step: Step): boolean {
    const { current: attempt } = this.recorder
    if (!attempt?.test || step.err) return false
    const sent = this.#sent.get(step)
    try {
      const content = { ...step, status: undefined, startTime: 0, endTime: 0, trace: undefined }
      if (sent?.attempt === attempt && isDeepStrictEqual(sent.content, content)) return true
      this.#sent.set(step, { attempt, content: deepCopy(content) })
    } catch {
      // A getter among its arguments threw.
    }
    return false
  }

  hook(hook: Hook): HookState {
    const { hookName, startedAt, duration, err } = hook
    return {
      id: this.#id(hook),
      hookName,
      startedAt,
      duration,
      failed: err !== undefined,
      error: err && errorState(err),
      steps: hook.steps.map(step => this.step(step)),
      fields: fieldsOf(hook, HOOK_KEYS),
    }
  }

  test(test: Test): TestState {
    const { title, tags, state, skipInfo, meta, notes, output } = test
    // Each row of a data-driven test holds all rows, and the host has them.
    const { data: _, ...opts } = test.opts
    return {
      ...portable({ title, tags, skipInfo, opts, meta, notes, output }),
      ...this.#attempt(test),
      state,
      attempts: test.attempts.map(attempt => this.#attempt(attempt)),
    }
  }

  #attempt(attempt: EarlierAttempt | Test): AttemptState {
    const { startedAt, duration, failure } = attempt
    return {
      startedAt,
      duration,
      failure: failure && failureState(failure),
      // In the order in which they are revived, so that a parent which they share comes whole first.
      hooks: attempt.hooks.map(hook => this.hook(hook)),
      steps: attempt.steps.map(step => this.step(step)),
      artifacts: artifactsOf(attempt.artifacts),
      records: portable(attempt.records ?? {}),
      fields: fieldsOf(attempt, TEST_KEYS),
    }
  }
}
