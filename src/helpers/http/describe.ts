import { inspect } from 'node:util'
import { isPlainObject, MASK, maskSecrets } from '../../kernel/public.js'
import { addressOf, headersOf, textBody } from './encode.js'
import type { HttpRequest } from './types.js'

/** Masks each text before it is encoded, because an escaped secret is no longer recognised. */
function masked(value: unknown): unknown {
  if (typeof value === 'string') return maskSecrets(value)
  if (Array.isArray(value)) return value.map(masked)
  if (value instanceof URLSearchParams) return new URLSearchParams([...value].map(pair => pair.map(maskSecrets)))
  if (!isPlainObject(value)) return value
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, masked(item)]))
}

/** A payload as text for debug output. */
export function describeData(data: unknown, pretty = false): string {
  if (Buffer.isBuffer(data)) return `<${data.length} bytes>`
  try {
    const short = (_key: string, value: unknown) =>
      isPlainObject(value) && value.type === 'Buffer' && Array.isArray(value.data)
        ? `<${value.data.length} bytes>`
        : value
    return maskSecrets(JSON.stringify(masked(data), short, pretty ? 2 : undefined) ?? '')
  } catch {
    return inspect(data, { depth: -1 })
  }
}

const shellWord = (text: string) => `'${text.replaceAll("'", `'\\''`)}'`

/** The request as a command for a POSIX shell. */
export function curlCommand(original: HttpRequest): string {
  const request = masked(original) as HttpRequest
  const headers = headersOf(request)
  const body = textBody(request.data, headers)
  const method = (request.method ?? 'GET').toUpperCase()
  // The address is built from the original, as a masked one may not parse.
  const address = maskSecrets(addressOf(URL.canParse(request.baseURL ?? '') ? request : original).href)
  const words = ['curl --location --globoff', method === 'HEAD' ? '--head' : `--request ${shellWord(method)}`]
  words.push(shellWord(address))
  for (const [name, value] of headers) words.push('--header', shellWord(`${name}: ${value}`))
  const login = [request.auth, request.headers?.auth].find(isPlainObject)
  if (isPlainObject(login)) words.push('--user', shellWord(`${login.username}:${MASK}`))
  if (body !== undefined) words.push('--data-raw', shellWord(body))
  else if (request.data !== undefined && request.data !== null) words.push('# the body is not text, and is left out')
  return words.join(' ')
}
