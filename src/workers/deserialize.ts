// Rebuilds tests, steps, hooks and failures from the data that a worker sends.
import { AssertionFailure, jobOfError, RunthroughError } from '../base/errors.js'
import type { Failure } from '../model/failure.js'
import { MetaStep, Step } from '../model/step.js'
import { type EarlierAttempt, Hook, newArtifacts, type Suite, type Test } from '../model/test.js'
import type {
  FullStep,
  SerializedAttempt,
  SerializedError,
  SerializedFailure,
  SerializedHook,
  SerializedStep,
  SerializedTest,
} from './serialize.js'

const ERROR_CLASSES = new Map<string, new (...args: never[]) => Error>([
  ['RunthroughError', RunthroughError],
  ['AssertionError', AssertionFailure],
  ...[TypeError, RangeError, SyntaxError, ReferenceError, EvalError, URIError].map(kind => [kind.name, kind] as const),
])

export function deserializeError({ name, message, stack, fields, cause, job }: SerializedError): Error {
  const kind = ERROR_CLASSES.get(name) ?? Error
  const error: Error = Reflect.construct(Error, [message, cause && { cause: deserializeError(cause) }], kind)
  if (job) jobOfError.set(error, job)
  return Object.assign(error, fields, { stack }, error.name !== name && { name })
}

export function deserializeFailure({ error, ...data }: SerializedFailure): Failure {
  return { ...data, error: deserializeError(error) }
}

/** Applies successive updates to the same objects. */
export class Deserializer {
  readonly #steps = new Map<number, Step>()
  readonly #hooks = new Map<number, Hook>()

  test(data: SerializedTest, test: Test): Test {
    const { title, tags, skipInfo, meta, notes, output } = data
    const attempt = this.#attempt(data, test)
    test.setState(data.state, attempt.failure)
    const opts = { ...test.opts, ...data.opts }
    const attempts = data.attempts.map(earlier => this.#attempt(earlier, test))
    return Object.assign(test, attempt, { title, tags, skipInfo, opts, meta, notes, output, attempts })
  }

  hook(data: SerializedHook, suite: Suite, test?: Test): Hook {
    const { id, startedAt, duration, error, fields } = data
    const hook = this.#hooks.get(id) ?? new Hook(data.hookName, suite, test)
    this.#hooks.set(id, hook)
    const err = error && deserializeError(error)
    return Object.assign(hook, fields, { startedAt, duration, err, steps: data.steps.map(step => this.step(step)) })
  }

  step(data: SerializedStep): Step {
    const { id, status, startTime, endTime, parent } = data
    const step = 'shown' in data ? this.#fullStep(data) : (this.#steps.get(id) as Step)
    return Object.assign(step, { status, startTime, endTime, metaStep: parent && this.step(parent) })
  }

  #fullStep(data: FullStep): Step {
    const { title, actor, args, optional, error, shown, text } = data
    const step = this.#steps.get(data.id) ?? (shown.isMeta ? new MetaStep(actor, title) : new Step(title))
    this.#steps.set(data.id, step)
    Object.assign(step, data.fields, { actor, args, optional, err: error && deserializeError(error) })
    if (data.attachments) step.opts.attachments = data.attachments
    return withFormatting(step, text, shown)
  }

  #attempt(data: SerializedAttempt, test: Test): Omit<EarlierAttempt, 'failure'> & { failure: Failure | undefined } {
    const failure = data.failure && deserializeFailure(data.failure)
    const hooks = data.hooks.map(hook => this.hook(hook, test.parent, test))
    const steps = data.steps.map(step => this.step(step))
    // Reporters compare errors by identity to find the step or hook that a failure came from.
    for (const part of [...hooks, ...hooks.flatMap(hook => hook.steps), ...steps])
      if (failure && part.err?.stack === failure.error.stack) part.err = failure.error
    return {
      ...data.fields,
      startedAt: data.startedAt,
      duration: data.duration,
      failure,
      steps,
      hooks,
      records: data.records ?? {},
      artifacts: Object.assign(newArtifacts(), data.artifacts),
    }
  }
}

/** A step's arguments arrive as strings, and its class may be a plugin's, so it keeps its worker's formatting. */
function withFormatting(step: Step, text: string, shown: FullStep['shown']): Step {
  const fixed = (value: unknown): PropertyDescriptor => ({ value, configurable: true, writable: true })
  const returning = (value: unknown): PropertyDescriptor => fixed(() => value)
  return Object.defineProperties(step, {
    toString: returning(text),
    toCode: returning(shown.code),
    humanizeArgs: returning(shown.args),
    isBDD: returning(shown.isBDD),
    location: fixed(shown.location),
  })
}
