// Makes ordinary tests, steps, hooks and failures from the states that a worker sends.
import { AssertionFailure, RunthroughError } from '../base/errors.js'
import type { Failure } from '../model/failure.js'
import { MetaStep, Step } from '../model/step.js'
import { type EarlierAttempt, Hook, newArtifacts, type Suite, type Test } from '../model/test.js'
import type { AttemptState, ErrorState, FailureState, HookState, StepState, TestState, WholeStep } from './snapshot.js'

const ERROR_CLASSES = new Map<string, new (...args: never[]) => Error>([
  ['RunthroughError', RunthroughError],
  ['AssertionError', AssertionFailure],
  ...[TypeError, RangeError, SyntaxError, ReferenceError, EvalError, URIError].map(kind => [kind.name, kind] as const),
])

export function reviveError({ name, message, stack, fields, cause }: ErrorState): Error {
  const kind = ERROR_CLASSES.get(name) ?? Error
  const error: Error = Reflect.construct(Error, [message, cause && { cause: reviveError(cause) }], kind)
  return Object.assign(error, fields, { stack }, error.name !== name && { name })
}

export function reviveFailure({ error, ...data }: FailureState): Failure {
  return { ...data, error: reviveError(error) }
}

/** Applies one state after another to the same objects. */
export class Reviver {
  readonly #steps = new Map<number, Step>()
  readonly #hooks = new Map<number, Hook>()

  test(state: TestState, test: Test): Test {
    const { title, tags, skipInfo, opts, meta, notes, output } = state
    const attempt = this.#attempt(state, test)
    test.setState(state.state, attempt.failure)
    return Object.assign(test, attempt, {
      title,
      tags,
      skipInfo,
      opts: { ...test.opts, ...opts },
      meta,
      notes,
      output,
      attempts: state.attempts.map(earlier => this.#attempt(earlier, test)),
    })
  }

  hook(state: HookState, suite: Suite, test?: Test): Hook {
    const { id, startedAt, duration, error, fields } = state
    const hook = this.#hooks.get(id) ?? new Hook(state.hookName, suite, test)
    this.#hooks.set(id, hook)
    const err = error && reviveError(error)
    return Object.assign(hook, fields, { startedAt, duration, err, steps: state.steps.map(step => this.step(step)) })
  }

  step(state: StepState): Step {
    const { id, status, startTime, endTime, parent } = state
    const step = 'shown' in state ? this.#wholeStep(state) : (this.#steps.get(id) as Step)
    return Object.assign(step, { status, startTime, endTime, metaStep: parent && this.step(parent) })
  }

  #wholeStep(state: WholeStep): Step {
    const { title, actor, args, optional, error, shown, text } = state
    const step = this.#steps.get(state.id) ?? (shown.isMeta ? new MetaStep(actor, title) : new Step(title))
    this.#steps.set(state.id, step)
    Object.assign(step, state.fields, { actor, args, optional, err: error && reviveError(error) })
    if (state.attachments) step.opts.attachments = state.attachments
    return showAs(step, text, shown)
  }

  #attempt(state: AttemptState, test: Test): Omit<EarlierAttempt, 'failure'> & { failure: Failure | undefined } {
    const failure = state.failure && reviveFailure(state.failure)
    const hooks = state.hooks.map(hook => this.hook(hook, test.parent, test))
    const steps = state.steps.map(step => this.step(step))
    // Reporters tell by identity which step or hook a failure came from.
    for (const part of [...hooks, ...hooks.flatMap(hook => hook.steps), ...steps])
      if (failure && part.err?.stack === failure.error.stack) part.err = failure.error
    return {
      ...state.fields,
      startedAt: state.startedAt,
      duration: state.duration,
      failure,
      steps,
      hooks,
      records: state.records ?? {},
      artifacts: Object.assign(newArtifacts(), state.artifacts),
    }
  }
}

/** A step's arguments arrive as text, and its class may be a plugin's, so it is shown as it was shown where it ran. */
function showAs(step: Step, text: string, shown: WholeStep['shown']): Step {
  const fixed = (value: unknown): PropertyDescriptor => ({ value, configurable: true, writable: true })
  const gives = (value: unknown): PropertyDescriptor => fixed(() => value)
  return Object.defineProperties(step, {
    toString: gives(text),
    toCode: gives(shown.code),
    humanizeArgs: gives(shown.args),
    isBDD: gives(shown.isBDD),
    location: fixed(shown.location),
  })
}
