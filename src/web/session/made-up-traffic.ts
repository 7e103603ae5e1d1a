// What `mockTraffic` and `blockTraffic` take, on every driver.
import { types } from 'node:util'
import { hasFields, isText, refuse } from '../../assertions/arguments.js'
import { reveal } from '../../kernel/public.js'
import { globPattern, urlMatches } from './traffic-match.js'

/** A full URL, a glob, a RegExp or a predicate. Any other string matches as a substring. */
export type UrlMatcher = string | RegExp | ((url: URL) => boolean)

/** A string, bytes, or a value to send as JSON. */
export type MockBody = string | Uint8Array | object

export function readMatchers(urls: unknown, subject: string): UrlMatcher[] {
  const list = [reveal(urls)].flat()
  const isMatcher = (url: unknown) =>
    (typeof url === 'string' && url) || typeof url === 'function' || types.isRegExp(url)
  if (!list.every(isMatcher)) refuse('a URL, a glob, a RegExp, a function or a list of them', urls, undefined, subject)
  return list as UrlMatcher[]
}

export function matchesUrl(url: string, wanted: UrlMatcher): boolean {
  if (typeof wanted === 'function') return wanted(new URL(url))
  if (typeof wanted !== 'string' || !/\*|^\w+:\/\//.test(wanted)) return urlMatches(url, wanted)
  const whole = URL.canParse(wanted) && !/[*{]/.test(wanted) ? new URL(wanted).href : wanted
  return new RegExp(globPattern(whole)).test(url.replace(/#.*/s, ''))
}

export function mockResponse(
  given: unknown,
  contentType: string,
): { body: string | Buffer; headers: Record<string, string> } {
  const headers = { 'content-type': contentType, 'access-control-allow-origin': '*' }
  if (ArrayBuffer.isView(given)) return { headers, body: Buffer.from(given as Uint8Array) }
  if (!Array.isArray(given) && isText(given)) return { headers, body: String(given) }
  if (Array.isArray(given) || hasFields(given)) return { headers, body: JSON.stringify(reveal(given)) }
  return refuse('a string, bytes or an object as the body', given, undefined, 'mockTraffic()')
}
