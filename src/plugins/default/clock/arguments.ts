import { types } from 'node:util'
import { refuse } from '../../../assertions/arguments.js'
import { realClock } from '../../../kernel/public.js'

const UNITS: [RegExp, number][] = [
  [/^(ms|milliseconds?)$/, 1],
  [/^(s|secs?|seconds?)$/, 1000],
  [/^(m|mins?|minutes?)$/, 60_000],
  [/^(h|hours?)$/, 3_600_000],
  [/^(d|days?)$/, 86_400_000],
  [/^(w|weeks?)$/, 604_800_000],
]
const PART = /(\d*\.?\d+) ?([a-z]+) ?/g
/** Well inside the range of a `Date`. */
const MAX_MS = 1e14

function millisecondsIn(text: string): number {
  if (/^\d*\.?\d+$/.test(text)) return Number(text) * 1000
  if (/^(\d+:)?\d+:[0-5]\d$/.test(text)) return text.split(':').reduce((sum, part) => sum * 60 + Number(part), 0) * 1000
  if (!text || text.replace(PART, '')) return Number.NaN
  const sizeOf = (unit = '') => UNITS.find(([names]) => names.test(unit))?.[1] ?? Number.NaN
  return [...text.matchAll(PART)].reduce((sum, [, count, unit]) => sum + Number(count) * sizeOf(unit), 0)
}

/** Reads seconds, or a string such as `'500ms'`, `'1h 30m'`, `'2 days'` or `'01:30:00'`, as milliseconds. */
export function readDuration(given: unknown, subject: string): number {
  const ms = typeof given === 'number' ? given * 1000 : typeof given === 'string' ? millisecondsIn(given.trim()) : -1
  if (ms >= 0 && ms <= MAX_MS) return Math.round(ms)
  return refuse(
    'a length of time',
    given,
    "Use a number of seconds, or a string such as '500ms', '30m' or '1h 30m'.",
    subject,
  )
}

/** A time as the page will read it. A string with no time zone means the page's own, so it stays a string. */
export function readDate(given: unknown, subject: string): number | string {
  const value = types.isDate(given) ? given.getTime() : given
  if (typeof value === 'number' && Math.abs(value) <= MAX_MS) return Math.round(value)
  // The browser would read "room 1" as a day in 2001, and the 30th of February as one in March.
  if (typeof value === 'string' && /\d{4}/.test(value) && !Number.isNaN(realClock.Date.parse(value))) {
    const [day] = /^\d{4}-\d\d-\d\d/.exec(value) ?? []
    if (!day || new realClock.Date(day).toJSON()?.startsWith(day)) return value
  }
  return refuse(
    'a date',
    given,
    "Use a Date, milliseconds since 1970, or a string such as '2031-03-04T10:00:00Z'.",
    subject,
  )
}
