import { inspect, types } from 'node:util'
import type { ErrorCode } from './error-codes.js'

/** A titled block of a failure report, such as the near misses on a page. */
export interface FailureDetail {
  title: string
  lines: string[]
}

/** What a `RunthroughError` takes beside its message. */
export interface RunthroughErrorOptions {
  /** A stable name to branch on, in upper snake case. */
  code: string
  /** What the user can do about it. */
  hint?: string | undefined
  details?: FailureDetail[] | undefined
  cause?: unknown
}

/** The base of every error that Runthrough raises. */
export class RunthroughError extends Error {
  override name = 'RunthroughError'
  /** The kind of error, for a program to compare with. */
  readonly code: ErrorCode
  /** What to do about it. */
  hint: string | undefined
  /** More facts, as titled lists. */
  details: FailureDetail[]

  constructor(message: string, { code, hint, details = [], cause }: RunthroughErrorOptions) {
    super(message, cause === undefined ? undefined : { cause })
    this.code = code as ErrorCode
    this.hint = hint
    this.details = details
  }
}

/** The error for an argument that a function or a step cannot honour. */
export function invalidArgument(message: string, hint?: string): RunthroughError {
  return new RunthroughError(message, { code: 'INVALID_ARGUMENT', hint })
}

/** What an `AssertionFailure` takes beside its message. */
export interface AssertionFailureOptions extends Partial<RunthroughErrorOptions> {
  expected?: unknown
  actual?: unknown
  /** Whether a report should show the two values as a diff, which suits equality but not containment. */
  showDiff?: boolean
}

/** A check that ran and did not hold. */
export class AssertionFailure extends RunthroughError {
  override name = 'AssertionError'
  /** The value that the check wanted. */
  expected: unknown
  /** The value that it found. */
  actual: unknown
  /** Whether reports show the difference between the two. */
  showDiff: boolean

  constructor(message: string, { expected, actual, showDiff = false, ...rest }: AssertionFailureOptions = {}) {
    super(message, { ...rest, code: rest.code ?? 'ASSERTION' })
    this.expected = expected
    this.actual = actual
    this.showDiff = showDiff
  }

  /** The message, under the name that code for CodeceptJS calls. */
  inspect(): string {
    return this.message
  }

  /** The same as `inspect()`. */
  cliMessage(): string {
    return this.message
  }
}

/** Returns an error as it is, and wraps anything else that was thrown. */
export function toError(thrown: unknown): Error {
  try {
    // Whatever is read here can be read later: a getter may throw, and a message may be anything.
    if (thrown instanceof Error || types.isNativeError(thrown)) {
      void [`${thrown.name}`, `${thrown.message}`, codeOf(thrown)]
      return thrown
    }
    const message = typeof thrown === 'string' && thrown ? thrown : `Thrown instead of an error: ${inspect(thrown)}`
    return new RunthroughError(message, { code: 'THROWN_VALUE', cause: thrown })
  } catch {
    return new RunthroughError('Something was thrown that cannot be read.', { code: 'THROWN_VALUE' })
  }
}

/** The `code` of an error from Runthrough or from Node, if it has one. */
export function codeOf(error: unknown): string | undefined {
  const code = (error as { code?: unknown } | null | undefined)?.code
  return typeof code === 'string' ? code : undefined
}

/** The plugin whose task on the recorder failed with an error. */
export const pluginOfError = new WeakMap<Error, string>()

/** The job of a pool that an error came from, if the error is no test's own failure. */
export const jobOfError = new WeakMap<Error, string>()

/** Returns what `work` returns, or undefined if it throws. */
export function orUndefined<T>(work: () => T): T | undefined {
  try {
    return work()
  } catch {
    return undefined
  }
}
