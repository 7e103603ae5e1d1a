import { inspect } from 'node:util'
import { MAX_TIMER_MS } from './deadline.js'
import { RunthroughError } from './errors.js'

/** A number, or a string with a unit such as `'90s'` or `'500ms'`. 0 means no limit. */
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
  return { ms: Math.min(number * UNITS[unit], MAX_TIMER_MS), reading }
}

/** A duration as messages show it, such as `250ms` or `1.5s`. */
export function formatMs(ms: number): string {
  return ms < 1000 ? `${Math.round(ms)}ms` : `${Number((ms / 1000).toFixed(1))}s`
}
