import { clearTimeout, setTimeout } from 'node:timers'

/** A timer that is set for longer fires at once. */
export const LONGEST_TIMER = 2 ** 31 - 1

/** The promise's value, or nothing if it takes longer than `ms`. */
export function atMost<T>(ms: number, promise: Promise<T>): Promise<T | undefined> {
  let timer: NodeJS.Timeout
  const late = new Promise<undefined>(resolve => {
    timer = setTimeout(() => resolve(undefined), Math.min(ms, LONGEST_TIMER))
  })
  return Promise.race([promise, late]).finally(() => clearTimeout(timer))
}
