import { validateHeaderName, validateHeaderValue } from 'node:http'
import { isPlainObject, RunthroughError } from '../../kernel/public.js'
import type { RequestHeaders } from './types.js'

/** Joins sets of headers. A later header replaces an earlier one of that name, whatever its case. */
export function mergeHeaders<Value = RequestHeaders[string]>(
  ...sets: (Record<string, NoInfer<Value>> | undefined)[]
): Record<string, Value> {
  const merged = new Map<string, [string, Value]>()
  for (const set of sets) {
    // A `Headers` object has no keys of its own.
    const entries = set && Symbol.iterator in set ? (set as Iterable<[string, Value]>) : Object.entries(set ?? {})
    for (const entry of entries) merged.set(entry[0].toLowerCase(), entry)
  }
  return Object.fromEntries(merged.values())
}

/** The headers to send, as text. axios would silently drop `false`, and any character that a header cannot hold. */
export function headersOf(given: RequestHeaders | undefined): Record<string, string> {
  const headers: Record<string, string> = {}
  for (const [name, value] of Object.entries(mergeHeaders(given))) {
    if (value === null || value === undefined || (name === 'auth' && isPlainObject(value))) continue
    const text = [value]
      .flat()
      .join(name.toLowerCase() === 'cookie' ? '; ' : ', ')
      .trim()
    try {
      validateHeaderName(name)
      validateHeaderValue(name, text)
    } catch (cause) {
      throw new RunthroughError(`The request header "${name}" cannot be sent.`, {
        code: 'REQUEST_INVALID',
        hint: 'A name has no spaces. A value is one line of Latin-1 text: encode anything else, as with encodeURIComponent().',
        cause,
      })
    }
    headers[name] = text
  }
  return headers
}

export function contentTypeOf(headers: Record<string, string>): string | undefined {
  return Object.entries(headers).find(([name]) => name.toLowerCase() === 'content-type')?.[1]
}
