import { clearTimeout, setTimeout } from 'node:timers'
import { inspect } from 'node:util'
import { RunthroughError } from './errors.js'
import { LONGEST_TIMER } from './time.js'

/** A number, or a text with a unit such as `'90s'` or `'500ms'`. 0 means no limit. */
export type Duration = number | string

/** A time limit, and how the value that set it was read. */
export interface Limit {
  ms: number
  reading: string
}

const UNITS = { ms: 1, s: 1000, m: 60_000 }

/** Reads a timeout. With `mixed`, as on a Feature or a Scenario, a number from 1000 up is milliseconds. */
export function readLimit(value: unknown, name: string, units: 'seconds' | 'mixed' = 'seconds'): Limit {
  const [, digits, given] = /^(\d*\.?\d+|Infinity) ?(ms|s|m)?$/.exec(String(value).trim()) ?? []
  if (digits === undefined) {
    throw new RunthroughError(`${name} is ${inspect(value)}, which is not a length of time.`, {
      code: 'INVALID_TIMEOUT',
      hint: "Use a number of seconds, or a text such as '90s' or '500ms'.",
    })
  }
  const number = Number(digits)
  const unit = (given as keyof typeof UNITS | undefined) ?? (units === 'mixed' && number >= 1000 ? 'ms' : 's')
  const rule = units === 'mixed' ? ' (under 1000 is seconds, from 1000 up is milliseconds)' : ''
  const word = unit === 'ms' ? 'milliseconds' : 'seconds'
  const reading = given ? `${name} is '${value}'` : `${name} is ${number}, read as ${word}${rule}`
  return { ms: Math.min(number * UNITS[unit], LONGEST_TIMER), reading }
}

export function formatMs(ms: number): string {
  return ms < 1000 ? `${Math.round(ms)}ms` : `${Number((ms / 1000).toFixed(1))}s`
}

/**
 * Calls `expire` once `remaining` answers 0 or less, and returns a function that calls it off.
 * A timer that is not `held` lets the event loop run dry.
 */
export function watch(remaining: () => number, expire: () => void, held: boolean): () => void {
  let timer: NodeJS.Timeout
  const arm = (ms: number): void => {
    timer = setTimeout(check, Math.min(ms, LONGEST_TIMER))
    if (!held) timer.unref()
  }
  const check = (): void => {
    const ms = remaining()
    if (ms > 0) arm(ms)
    else expire()
  }
  arm(remaining())
  return () => clearTimeout(timer)
}
