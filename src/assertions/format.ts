import { inspect } from 'node:util'
import { maskSecrets, RunthroughError } from '../kernel/public.js'

/** Masks a string, and then cuts it to `limit` characters. */
export function shorten(text: string, limit = 300): string {
  const safe = maskSecrets(text)
  return safe.length > limit ? `${safe.slice(0, limit)}… (${safe.length - limit} more characters)` : safe
}

/** A value on one line, for a failure message. */
export function formatValue(value: unknown, limit?: number): string {
  return shorten(inspect(value, { depth: 8, compact: true, breakLength: Infinity, maxStringLength: null }), limit)
}

/** A promise is truthy, equals nothing and contains nothing, so many checks would pass on one by accident. */
export function refusePromises(values: readonly unknown[]): void {
  if (!values.some(value => typeof (value as PromiseLike<unknown> | null)?.then === 'function')) return
  throw new RunthroughError('A check was given a promise instead of a value.', {
    code: 'MISSING_AWAIT',
    hint: 'Put `await` before the step or call that gives the value.',
  })
}
