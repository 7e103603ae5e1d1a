// Tests, steps, hooks and errors as data for another thread or machine. deserialize.ts does the reverse.
import { isDeepStrictEqual, types } from 'node:util'
import { jobOfError } from '../base/errors.js'
import { deepCopy, isPlainObject, type PlainObject } from '../base/objects.js'
import { maskSecrets } from '../base/secret.js'
import type { SourceLocation } from '../base/stack.js'
import type { Failure, FailureData } from '../model/failure.js'
import { type AttemptData, artifactsOf, type HookData, simplifyFailure, type TestData } from '../model/plain-data.js'
import { describeValue, Step, type StepData } from '../model/step.js'
import { type EarlierAttempt, Hook, Suite, Test } from '../model/test.js'
import type { RecorderFacade } from '../recorder/facade.js'

export interface SerializedError {
  name: string
  message: string
  stack: string
  fields: PlainObject
  cause?: SerializedError | undefined
  job?: string | undefined
}

// Each of these is the public plain data plus the other fields of the live object.
export interface FullStep extends Omit<StepData, 'parent' | 'error'> {
  /** The same each time that one object is serialized. */
  id: number
  parent: SerializedStep | undefined
  error?: SerializedError | undefined
  shown: { code: string; args: string; isMeta: boolean; isBDD: boolean; location: SourceLocation | undefined }
  /** The object's other own fields, those that plugins added included. */
  fields: PlainObject
}

/** A step of the running attempt that has been sent in full, and has since changed only in these fields. */
type StepProgress = Pick<FullStep, 'id' | 'status' | 'startTime' | 'endTime' | 'parent'>
export type SerializedStep = FullStep | StepProgress

export interface SerializedHook extends Omit<HookData, 'steps'> {
  id: number
  steps: SerializedStep[]
  error?: SerializedError | undefined
  fields: PlainObject
}

export interface SerializedFailure extends FailureData {
  error: SerializedError
}

export interface SerializedAttempt extends Omit<AttemptData, 'steps' | 'hooks'> {
  failure: SerializedFailure | undefined
  steps: SerializedStep[]
  hooks: SerializedHook[]
  fields: PlainObject
}

type Outcome = Pick<TestData, (typeof OUTCOME_KEYS)[number]>

export interface SerializedTest extends SerializedAttempt, Outcome {
  attempts: SerializedAttempt[]
}

export type Subject =
  { test: SerializedTest } | { step: SerializedStep } | { hook: SerializedHook } | { suite: true } | { value: unknown }

const ATTEMPT_KEYS = ['startedAt', 'duration', 'failure', 'steps', 'hooks', 'artifacts', 'records']
const OUTCOME_KEYS = ['title', 'tags', 'state', 'skipInfo', 'opts', 'meta', 'notes', 'output'] as const
/** The fields of a test that the host already has from loading its file. */
const DECLARED_KEYS = [
  'uid',
  'key',
  'file',
  'line',
  'only',
  'config',
  'parent',
  'fn',
  'body',
  'inject',
  'row',
  'job',
  'profile',
  'workerIndex',
]
const TEST_KEYS = new Set<string>([...ATTEMPT_KEYS, ...OUTCOME_KEYS, ...DECLARED_KEYS, 'err', 'attempts'])
const STEP_KEYS = new Set(['name', 'args', 'actor', 'status', 'optional', 'startTime', 'endTime', 'trace'])
const HOOK_KEYS = new Set(['hookName', 'startedAt', 'duration', 'steps'])
const ERROR_KEYS = new Set(['name', 'message', 'stack', 'cause'])
const MAX_CAUSE_DEPTH = 5

const isPrimitive = (value: unknown): boolean => Object(value) !== value && typeof value !== 'symbol'
const isLeaf = (value: unknown): boolean => isPrimitive(value) || types.isDate(value) || types.isUint8Array(value)

/** A copy that can always be cloned: secrets are masked, and what is not data is described in words. */
export function toCloneable<T>(value: T): T {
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
    if (isLeaf(value) || isPlainObject(value) || Array.isArray(value)) fields[key] = toCloneable(value)
  }
  return fields
}

export function serializeError(error: Error, depth = 0): SerializedError {
  const { name, message, stack, cause } = error
  return {
    ...toCloneable({ name: String(name), message: String(message), stack: String(stack ?? '') }),
    fields: fieldsOf(error, ERROR_KEYS),
    job: jobOfError.get(error),
    cause: cause instanceof Error && depth < MAX_CAUSE_DEPTH ? serializeError(cause, depth + 1) : undefined,
  }
}

export function serializeFailure(failure: Failure): SerializedFailure {
  return { ...simplifyFailure(failure), error: serializeError(failure.error) }
}

/** Serializes live objects, and gives each an id so that the host can keep one instance of it. */
export class Serializer {
  readonly #ids = new WeakMap<object, number>()
  #count = 0
  /** Each step's content when it was last sent in full, and in which attempt. */
  readonly #sent = new WeakMap<Step, { attempt: object; content: unknown }>()

  constructor(private readonly recorder?: RecorderFacade) {}

  #id(object: object): number {
    if (!this.#ids.has(object)) this.#ids.set(object, ++this.#count)
    return this.#ids.get(object) as number
  }

  /** An argument of an event. */
  subject(value: unknown): Subject {
    if (value instanceof Test) return { test: this.test(value) }
    if (value instanceof Step) return { step: this.step(value) }
    if (value instanceof Hook) return { hook: this.hook(value) }
    return value instanceof Suite ? { suite: true } : { value: toCloneable(value) }
  }

  step(step: Step): SerializedStep {
    const { metaStep, err, status, startTime, endTime } = step
    const id = this.#id(step)
    const parent = metaStep && this.step(metaStep)
    if (this.#isKnown(step)) return { id, status, startTime, endTime, parent }
    return {
      ...step.simplify({ parents: false }),
      parent,
      id,
      error: err && serializeError(err),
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
   * Whether the host has everything but the step's progress. If not, the step is recorded as sent. A step is in about
   * nine events. The host keeps it until its test is settled, and the settled test has every step in full.
   */
  #isKnown(step: Step): boolean {
    const attempt = this.recorder?.current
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

  hook(hook: Hook): SerializedHook {
    const { hookName, startedAt, duration, err } = hook
    return {
      id: this.#id(hook),
      hookName,
      startedAt,
      duration,
      failed: err !== undefined,
      error: err && serializeError(err),
      steps: hook.steps.map(step => this.step(step)),
      fields: fieldsOf(hook, HOOK_KEYS),
    }
  }

  test(test: Test): SerializedTest {
    const { title, tags, state, skipInfo, meta, notes, output } = test
    // Each row of a data-driven test holds all rows, and the host has them.
    const { data: _, ...opts } = test.opts
    return {
      ...toCloneable({ title, tags, skipInfo, opts, meta, notes, output }),
      ...this.#attempt(test),
      state,
      attempts: test.attempts.map(attempt => this.#attempt(attempt)),
    }
  }

  #attempt(attempt: EarlierAttempt | Test): SerializedAttempt {
    const { startedAt, duration, failure } = attempt
    return {
      startedAt,
      duration,
      failure: failure && serializeFailure(failure),
      // In the order of deserialization, so that a parent which they share arrives in full first.
      hooks: attempt.hooks.map(hook => this.hook(hook)),
      steps: attempt.steps.map(step => this.step(step)),
      artifacts: artifactsOf(attempt.artifacts),
      records: toCloneable(attempt.records ?? {}),
      fields: fieldsOf(attempt, TEST_KEYS),
    }
  }
}
