import { inspect } from 'node:util'
import { codeOf, type FailureDetail, pluginOfError, toError } from '../base/errors.js'
import { maskSecrets } from '../base/secret.js'
import { addUserFrames, innermostUserFrame, type SourceLocation } from '../base/stack.js'
import { requoteAssertion } from '../loader/stack-traces.js'
import type { Step } from './step.js'

/** Something that went wrong in the page before a failure. It is a fact, and need not be the reason. */
export interface FailureCause {
  kind: 'request' | 'pageerror' | 'console'
  /** A sentence, such as `I.click("Pay") at cart_test.js:5 sent POST /api/pay, which answered 500: ledger is locked`. */
  text: string
  /** The `id` of the step that led to it, in the attempt's record. */
  step?: number
}

/** A failure as every reporter shows it. All of its text has secrets masked. */
export interface FailureData {
  name: string
  message: string
  code: string | undefined
  stack: string
  /** What failed, if not a test's body: a hook, a helper, a listener. */
  source: string | undefined
  /** The compared values, as text. */
  expected: string | undefined
  actual: string | undefined
  /** Whether the two are best shown as a diff. */
  showDiff: boolean
  hint: string | undefined
  /** The nearest to the failure is first. */
  causes?: FailureCause[]
  details: FailureDetail[]
  /** The last steps before the failure, oldest first. */
  steps: { text: string; failed: boolean }[]
  /** The line of the project's code that it came from. */
  location: SourceLocation | undefined
}

/** An error, with what is known about where and why it happened. */
export interface Failure extends FailureData {
  error: Error
}

/** What errors of Runthrough, `node:assert`, chai and Jest's `expect` may carry. */
interface Extras {
  expected?: unknown
  actual?: unknown
  showDiff?: boolean
  operator?: string
  matcherResult?: { expected?: unknown; actual?: unknown }
  hint?: unknown
  details?: unknown
}

const STEPS_SHOWN = 20
const MAX_TEXT_LENGTH = 100_000
const MAX_LINES = 200

/** The innermost step that failed with each error. */
const failedSteps = new WeakMap<Error, Step>()

/** A step fails long after its call, so the call's frames are added to the error's stack. */
export function noteStepFailure(step: Step, error: Error): void {
  if (failedSteps.has(error)) return
  failedSteps.set(error, step)
  const traces: (string | undefined)[] = []
  for (let each: Step | undefined = step; each; each = each.metaStep) traces.push(each.trace?.stack)
  addUserFrames(error, traces.join('\n'))
  Reflect.set(error, 'stack', maskSecrets(String(error.stack)))
  const message = maskSecrets(String(error.message))
  if (message !== String(error.message)) Reflect.set(error, 'message', message)
}

/** Describes an error for reports. `source` is what failed, if not a test's body, and `steps` are those that led to it. */
export function createFailure(error: Error, source?: string, steps: readonly Step[] = []): Failure {
  try {
    return describe(error, source, steps)
  } catch {
    // A getter or a custom inspection among its fields has thrown.
    return { ...describe(Object.assign(new Error(error.message), { stack: '' }), source, steps), error }
  }
}

function describe(error: Error, source: string | undefined, steps: readonly Step[]): Failure {
  requoteAssertion(error)
  const extras = error as Extras
  const plugin = pluginOfError.get(error)
  const { expected, actual } = extras.matcherResult ?? extras
  const compared =
    (expected !== undefined || actual !== undefined) && extras.operator !== '==' && extras.operator !== 'fail'
  const isEquality = extras.matcherResult !== undefined || /^(?!not).*equal/i.test(extras.operator ?? '')
  const message = text(error.message || error.name)
  // The frames come after the message, and must outlive its cut.
  const whole = String(error.stack ?? '')
  const frames = whole.length > MAX_TEXT_LENGTH ? (whole.slice(-MAX_TEXT_LENGTH).match(/\n {4}at .*/g) ?? []) : []
  const stack = text(whole) + maskSecrets(frames.join(''))
  // Listeners and reporters read the error itself.
  if (message !== error.message && error.message) Reflect.set(error, 'message', message)
  if (stack !== error.stack) Reflect.set(error, 'stack', stack)
  for (const key of ['expected', 'actual'] as const) {
    const raw = typeof extras[key] === 'string' ? extras[key] : inspectFully(extras[key])
    if (maskSecrets(raw) !== raw) Reflect.set(error, key, maskSecrets(raw))
  }
  return {
    error,
    name: String(error.name),
    message,
    code: codeOf(error),
    stack,
    source: plugin ? `${text(source ?? 'A task')} of plugin "${plugin}"` : source && text(source),
    expected: compared ? valueText(expected, actual) : undefined,
    actual: compared ? valueText(actual, expected) : undefined,
    showDiff: compared && (extras.showDiff ?? isEquality),
    hint: typeof extras.hint === 'string' ? text(extras.hint) : undefined,
    details: [...detailsOf(extras), ...causesOf(error)].map(({ title, lines }) => ({
      title: text(title),
      lines: (lines.length > MAX_LINES ? cutLines(lines) : lines).map(text),
    })),
    steps: steps.slice(-STEPS_SHOWN).map(step => ({ text: text(step.toCode()), failed: step.status === 'failed' })),
    location: failedSteps.get(error)?.location ?? innermostUserFrame(stack),
  }
}

function text(value: unknown): string {
  const masked = maskSecrets(String(value))
  return masked.length > MAX_TEXT_LENGTH
    ? `${masked.slice(0, MAX_TEXT_LENGTH)}… (${masked.length - MAX_TEXT_LENGTH} more characters cut)`
    : masked
}

function cutLines(lines: string[]): string[] {
  return [...lines.slice(0, MAX_LINES), `… (${lines.length - MAX_LINES} more lines cut)`]
}

/** Two strings are shown bare. Otherwise quotes matter: `'1'` is not `1`. */
function valueText(value: unknown, other: unknown): string {
  return text(typeof value === 'string' && typeof other === 'string' ? value : inspectFully(value))
}

function inspectFully(value: unknown): string {
  return inspect(value, {
    depth: 8,
    sorted: true,
    compact: false,
    maxStringLength: null,
    breakLength: Number.POSITIVE_INFINITY,
  })
}

function detailsOf({ details }: Extras): FailureDetail[] {
  return Array.isArray(details)
    ? details.filter(detail => typeof detail?.title === 'string' && Array.isArray(detail.lines))
    : []
}

/** The chain of causes, as far as it says something that the message does not. */
function causesOf(error: Error): FailureDetail[] {
  const lines: string[] = []
  for (let { cause } = error, depth = 0; cause instanceof Error && depth < 5; cause = cause.cause, depth++) {
    if (!String(error.message).includes(cause.message)) lines.push(`${cause.name}: ${cause.message}`)
  }
  if (error instanceof AggregateError) for (const inner of error.errors) lines.push(toError(inner).message)
  return lines.length > 0 ? [{ title: 'Caused by', lines }] : []
}
