import { inspect } from 'node:util'
import { maskSecrets } from '../kernel/public.js'

/** Masks a string, and then cuts it to `limit` characters. */
export function shorten(text: string, limit = 300): string {
  const safe = maskSecrets(text)
  return safe.length > limit ? `${safe.slice(0, limit)}… (${safe.length - limit} more characters)` : safe
}

/** A value on one line, for a failure message. */
export function formatValue(value: unknown, limit?: number): string {
  return shorten(inspect(value, { depth: 8, compact: true, breakLength: Infinity, maxStringLength: null }), limit)
}
