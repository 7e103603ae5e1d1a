import { codeOf, type FailureDetail, RunthroughError, toError } from '../base/errors.js'

/** Errors that already say what did not load, and are passed on as they are. */
const named = new WeakSet<Error>()

export function markAsNamed<T extends Error>(error: T): T {
  named.add(error)
  return error
}

/** The error for something that did not load or start. It keeps the place of the cause. */
export function loadError(what: string, code: string, thrown: unknown, verb = 'did not load'): Error {
  const cause = toError(thrown)
  if (named.has(cause)) return cause
  const own = cause instanceof RunthroughError ? cause : undefined
  let message = own || cause.name === 'Error' ? cause.message : `${cause.name}: ${cause.message}`
  const details: FailureDetail[] = [...(own?.details ?? [])]
  if (codeOf(cause) === 'MODULE_NOT_FOUND') message = message.replace(/\nRequire stack:\n- (.*)[\s\S]*/, ' from $1')
  // V8 puts the place of a syntax error, and the line itself, above the message.
  const [, where, excerpt] =
    (cause.name === 'SyntaxError' && /^(.+:\d+)\n([\s\S]*?)\n+SyntaxError/.exec(cause.stack ?? '')) || []
  if (where) {
    message += ` at ${where}`
    details.push({ title: where, lines: (excerpt ?? '').split('\n').map(line => line.slice(0, 500)) })
  }
  const error = new RunthroughError(`${what} ${verb}: ${message}`, { code, hint: own?.hint, details, cause })
  const frames = (cause.stack ?? '').split('\n').filter(line => /^\s+at /.test(line))
  error.stack = [`${error.name}: ${error.message}`, ...frames].join('\n')
  return markAsNamed(error)
}

/** Calls `fn`, and makes any error from it a `loadError`. */
export async function nameErrors<T>(what: string, code: string, fn: () => T | Promise<T>, verb?: string): Promise<T> {
  try {
    return await fn()
  } catch (cause) {
    throw loadError(what, code, cause, verb)
  }
}
