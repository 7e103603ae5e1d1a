import { toError } from './errors.js'
import { bypassFakeTimers } from './fake-timers.js'

/** How a step is retried. */
export interface RetryOptions {
  /** Tries after the first. The default is 1. */
  retries?: number
  /** Milliseconds before the first retry. The default is 150. */
  minTimeout?: number
  /** The longest pause, in milliseconds. The default is 10,000. */
  maxTimeout?: number
  /** What each pause is multiplied by. The default is 2. */
  factor?: number
  randomize?: boolean
  /** Retry only the errors for which this is true. */
  when?: (error: Error) => unknown
}

/** p-retry never retries a TypeError, so each failure travels through it inside one of these. */
class Wrapped extends Error {
  constructor(readonly original: Error) {
    super(original.message)
  }
}

/** Calls `fn`, with the number of the try, until it passes or the retries are used up. */
export async function withRetries<T>(
  fn: (attempt: number) => T | PromiseLike<T>,
  { retries = 1, minTimeout = 150, maxTimeout = 10_000, factor = 2, randomize = false, when }: RetryOptions,
  signal: AbortSignal,
): Promise<T> {
  const { default: pRetry } = await import('p-retry')
  const attempt = async (number: number): Promise<T> => {
    try {
      return await fn(number)
    } catch (thrown) {
      // p-retry pauses with the global setTimeout.
      bypassFakeTimers()
      throw new Wrapped(toError(thrown))
    }
  }
  const shouldRetry = ({ error }: { error: Error }): boolean =>
    error instanceof Wrapped && (!when || Boolean(when(error.original)))
  try {
    // p-retry refuses -1 and a number from the environment, both of which CodeceptJS takes.
    const numbers = { retries, minTimeout, maxTimeout, factor }
    const read = Object.fromEntries(Object.entries(numbers).map(([name, value]) => [name, Math.max(0, value)]))
    return await pRetry(attempt, { ...read, randomize, signal, shouldRetry })
  } catch (error) {
    throw error instanceof Wrapped ? error.original : error
  }
}
