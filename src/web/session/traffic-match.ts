import { isDeepStrictEqual, types } from 'node:util'
import { isPlainObject, orUndefined, reveal } from '../../kernel/public.js'
import { quoted } from '../page/explain.js'

export const parseJson = (text: string | undefined): unknown => orUndefined(() => JSON.parse(text ?? ''))

/** The source of a RegExp for a glob of a whole URL. */
export function globPattern(glob: string): string {
  const source = glob.replace(/\*\*|\{[^}]*\}|[^\w/]/g, part => {
    if (part.startsWith('*')) return part === '**' ? '.*' : '[^/]*'
    if (part.length === 1) return `\\${part}`
    const alternatives = part.slice(1, -1).replace(/[^\w,]/g, '\\$&')
    return `(${alternatives.replaceAll(',', '|')})`
  })
  return `^${source}$`
}

/** A string matches as a substring, as a glob of the whole URL, or, as in CodeceptJS, as a regular expression. */
export function urlMatches(url: string, wanted: string | RegExp): boolean {
  if (types.isRegExp(wanted)) return url.search(wanted) >= 0
  const sources = [globPattern(wanted), wanted]
  return url.includes(wanted) || sources.some(source => orUndefined(() => new RegExp(source).test(url)))
}

/** The fields of a JSON or form body. */
export function bodyFields(body: string | undefined): Record<string, unknown> {
  const json = parseJson(body)
  return typeof json === 'object' && json !== null ? { ...json } : Object.fromEntries(new URLSearchParams(body))
}

/** How `actual` differs from `wanted`, in which `undefined` stands for any value and `{ base64 }` for an encoded one. */
export function differences(actual: Record<string, unknown>, wanted: Record<string, unknown> = {}): string[] {
  const text = (value: unknown) => (typeof value === 'object' ? JSON.stringify(value) : String(value))
  return Object.entries(reveal(wanted)).flatMap(([name, expected]) => {
    if (!Object.hasOwn(actual, name)) return `${name} is missing`
    const value = actual[name]
    const isEncoded = isPlainObject(expected) && 'base64' in expected
    const matches = isEncoded
      ? Buffer.from(String(value), 'base64').toString() === expected.base64
      : isDeepStrictEqual(value, expected) || (typeof value === 'string' && value === text(expected))
    return matches || expected === undefined ? [] : `${name} is ${quoted(text(value))}, not ${quoted(text(expected))}`
  })
}
