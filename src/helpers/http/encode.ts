import { basename } from 'node:path'
import { PassThrough, type Stream } from 'node:stream'
import { buffer } from 'node:stream/consumers'
import { types } from 'node:util'
import { isPlainObject, maskSecrets, RunthroughError, realClock, secret } from '../../kernel/public.js'
import type { BasicAuth, HttpRequest, RawRequest, RequestHeaders } from './types.js'

const FORM = 'application/x-www-form-urlencoded'

export const isAbsoluteUrl = (url: string): boolean => /^[a-z][a-z\d+.-]*:\/\//i.test(url)

/** Joins sets of headers. A later header replaces an earlier one of that name, whatever its case. */
export function mergeHeaders(...sets: (RequestHeaders | undefined)[]): RequestHeaders {
  const merged = new Map<string, [string, RequestHeaders[string]]>()
  for (const set of sets) {
    for (const entry of set instanceof Headers ? set : Object.entries(set ?? {})) {
      merged.set(entry[0].toLowerCase(), entry)
    }
  }
  return Object.fromEntries(merged.values())
}

export function urlOf({ baseURL = '', url = '', params }: HttpRequest): URL {
  let href = url || baseURL
  if (url && baseURL && !isAbsoluteUrl(url)) href = `${baseURL.replace(/\/+$/, '')}/${url.replace(/^\/+/, '')}`
  if (!/^https?:\/\//i.test(href) || !URL.canParse(href)) {
    throw new RunthroughError(`Cannot send a request to "${href}": it is not an http or https address.`, {
      code: 'REQUEST_INVALID',
      hint: 'Set `endpoint` in the config of the helper, such as "http://localhost:3000/api", or pass a whole address.',
    })
  }
  const parsed = new URL(href)
  const query = params instanceof URLSearchParams ? params.toString() : encodeForm(params ?? {})
  if (query) parsed.search += parsed.search ? `&${query}` : query
  return parsed
}

export function basicToken({ username = '', password = '' }: Partial<BasicAuth>): string {
  const login = `${username}:${password}`
  const token = Buffer.from(login).toString('base64')
  // Base64 hides nothing, so the token is as secret as its parts.
  return `Basic ${maskSecrets(login) === login ? token : secret(token)}`
}

export function headersOf(request: HttpRequest): Headers {
  const headers = new Headers()
  for (const [name, value] of Object.entries(mergeHeaders(request.headers))) {
    if (value === null || value === undefined || (name === 'auth' && isPlainObject(value))) continue
    try {
      for (const one of [value].flat()) headers.append(name, String(one))
    } catch (cause) {
      throw new RunthroughError(`The request header "${name}" cannot be sent.`, {
        code: 'REQUEST_INVALID',
        hint: 'A name has no spaces. A value is one line of Latin-1 text: encode anything else, as with encodeURIComponent().',
        cause,
      })
    }
  }
  return headers
}

type Upload = Stream & { path?: unknown; getHeaders?(): Record<string, string> }

/** The fields of a form, with nested ones named as axios names them: `user[name]`, `ids[]`, `user[ids][0]`. */
function* formFields(value: unknown, name = '', depth = 0): Generator<[string, string | Blob | Upload]> {
  if (value === null || value === undefined) return
  if (value instanceof Blob || isStream(value)) yield [name, value]
  else if (Buffer.isBuffer(value)) yield [name, new Blob([new Uint8Array(value)])]
  else if (value instanceof realClock.Date) yield [name, value.toISOString()]
  else if (typeof value !== 'object') yield [name, String(value)]
  else {
    const flat = depth === 1 && Array.isArray(value) && !value.some(item => isPlainObject(item) || Array.isArray(item))
    for (const [key, item] of Object.entries(value)) {
      yield* formFields(item, name ? `${name.replace(/\[\]$/, '')}[${flat ? '' : key}]` : key, depth + 1)
    }
  }
}

/** The form-data package makes an old-style stream, which can be piped but not iterated. */
async function drain(stream: Stream, signal: AbortSignal): Promise<Buffer<ArrayBuffer>> {
  const sink = new PassThrough({ signal })
  stream.on('error', error => sink.destroy(error)).pipe(sink)
  return Buffer.from(await buffer(sink))
}

async function multipart(data: unknown, signal: AbortSignal): Promise<FormData> {
  const read = async (upload: Upload) =>
    new File([await drain(upload, signal)], basename(String(upload.path ?? 'blob')))
  const fields = [...formFields(data)]
  const values = await Promise.all(fields.map(([, value]) => (isStream(value) ? read(value) : value)))
  const form = new FormData()
  for (const [index, [name]] of fields.entries()) form.append(name, values[index] ?? '')
  return form
}

function encodeForm(data: object): string {
  return new URLSearchParams([...formFields(data)].map(([name, value]) => [name, String(value)])).toString()
}

function isStream(data: unknown): data is Upload {
  return typeof (data as Stream | null)?.pipe === 'function'
}

function isJson(text: string): boolean {
  try {
    JSON.parse(text)
    return true
  } catch {
    return false
  }
}

/** A binary or multipart payload that `Response` can encode by itself. */
const isBinaryBody = (data: unknown): boolean =>
  ArrayBuffer.isView(data) || types.isArrayBuffer(data) || data instanceof Blob || data instanceof FormData

/** Encodes a payload that is sent as text and names its type in `headers`. Returns undefined for any other payload. */
export function textBody(data: unknown, headers: Headers): string | undefined {
  if (data === undefined || data === null) return undefined
  const type = headers.get('content-type')?.toLowerCase()
  if (type?.includes('multipart/form-data') && typeof data === 'object') return undefined
  if (isStream(data) || isBinaryBody(data)) return undefined

  const isForm = typeof data === 'string' || data instanceof URLSearchParams
  if (!type) headers.set('content-type', isForm ? FORM : 'application/json')
  if (typeof data === 'string') return type?.includes('application/json') && !isJson(data) ? JSON.stringify(data) : data
  if (data instanceof URLSearchParams) return data.toString()
  return type?.includes(FORM) && typeof data === 'object' ? encodeForm(data) : JSON.stringify(data)
}

/** The whole body is held in memory, so that it has a length and can be sent again after a redirect. */
export async function bodyOf(data: unknown, headers: Headers, signal: AbortSignal): Promise<RawRequest['body']> {
  if (data === undefined || data === null) return undefined
  const text = textBody(data, headers)
  if (text !== undefined) return Buffer.from(text)

  if (isStream(data)) {
    const type = data.getHeaders?.()['content-type']
    if (type) headers.set('content-type', type)
    return drain(data, signal)
  }

  const payload = isBinaryBody(data) ? (data as BodyInit) : await multipart(data, signal)
  const encoded = new Response(payload)
  const type = encoded.headers.get('content-type')
  // A multipart type is of no use without the boundary, so it replaces the one that the user gave.
  if (type && (payload instanceof FormData || !headers.has('content-type'))) headers.set('content-type', type)
  return Buffer.from(await encoded.arrayBuffer())
}
