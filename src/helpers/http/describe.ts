import { Stream } from 'node:stream'
import { inspect } from 'node:util'
import type { AxiosHeaders } from 'axios'
import { isPlainObject, MASK, maskSecrets, toArray } from '../../kernel/public.js'
import { axiosLibrary } from './client.js'
import { headersOf } from './headers.js'
import type { HttpRequest } from './types.js'
import { urlOf } from './url.js'

/** Masks each string before it is encoded, because an escaped secret is no longer recognised. */
function deepMask(value: unknown): unknown {
  if (typeof value === 'string') return maskSecrets(value)
  if (Array.isArray(value)) return value.map(deepMask)
  if (value instanceof URLSearchParams) return new URLSearchParams([...value].map(pair => pair.map(maskSecrets)))
  if (!isPlainObject(value)) return value
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, deepMask(item)]))
}

/** A payload as a string for debug output. */
export function describeData(data: unknown, pretty = false): string {
  if (Buffer.isBuffer(data)) return `<${data.length} bytes>`
  try {
    const short = (_key: string, value: unknown) =>
      isPlainObject(value) && value.type === 'Buffer' && Array.isArray(value.data)
        ? `<${value.data.length} bytes>`
        : value
    return maskSecrets(JSON.stringify(deepMask(data), short, pretty ? 2 : undefined) ?? '')
  } catch {
    return inspect(data, { depth: -1 })
  }
}

/** The body as axios encodes it, if it is text. This names its type in `headers`. */
function textBody(data: unknown, headers: AxiosHeaders): string | undefined {
  if (data === undefined || data === null || data instanceof FormData || data instanceof Stream) return undefined
  // Making a multipart form would take over the streams in it.
  if (typeof data === 'object' && String(headers.getContentType()).includes('multipart/form-data')) return undefined
  const { defaults } = axiosLibrary()
  const [encode] = toArray(defaults.transformRequest)
  const body: unknown = encode?.call(defaults as never, data, headers)
  return typeof body === 'object' ? undefined : String(body)
}

const shellQuote = (text: string) => `'${text.replaceAll("'", `'\\''`)}'`

/** The request as a command for a POSIX shell. */
export function curlCommand(original: HttpRequest): string {
  const request = deepMask(original) as HttpRequest
  const headers = new (axiosLibrary().AxiosHeaders)(headersOf(request.headers))
  const body = textBody(request.data, headers)
  const method = (request.method ?? 'GET').toUpperCase()
  // The URL is built from the original, as a masked one may not parse.
  const url = maskSecrets(urlOf(URL.canParse(request.baseURL ?? '') ? request : original).href)
  const args = ['curl --location --globoff', method === 'HEAD' ? '--head' : `--request ${shellQuote(method)}`]
  args.push(shellQuote(url))
  for (const [name, value] of headers) args.push('--header', shellQuote(`${name}: ${value}`))
  const login = [request.auth, request.headers?.auth].find(isPlainObject)
  if (isPlainObject(login)) args.push('--user', shellQuote(`${login.username}:${MASK}`))
  if (body !== undefined) args.push('--data-raw', shellQuote(body))
  else if (request.data !== undefined && request.data !== null) args.push('# the body is not text, and is left out')
  return args.join(' ')
}
