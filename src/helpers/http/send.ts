import { Readable } from 'node:stream'
import { codeOf, isPlainObject, RunthroughError, stepContext, toError, withDeadline } from '../../kernel/public.js'
import { basicToken, bodyOf, headersOf, urlOf } from './encode.js'
import { sendOnce } from './transport.js'
import type { HttpRequest, HttpResponse, RawRequest, RawResponse, ResponseHeaders } from './types.js'

const REDIRECTS = [301, 302, 303, 307, 308]
/** A response that never ends must not fill the memory. */
const MAX_RESPONSE_BYTES = 2 ** 28

/** Sends a request and reads its response. Any status is a response: only a failure to get one rejects. */
export async function send<Data>(request: HttpRequest): Promise<HttpResponse<Data>> {
  const { timeout = 0, maxRedirects = 21 } = request
  const url = urlOf(request)
  const method = (request.method ?? 'GET').toUpperCase()
  const label = `${method} ${url.origin}${url.pathname}`

  const step = stepContext()
  const deadline = new AbortController()
  const signal = AbortSignal.any([deadline.signal, step.signal, ...(request.signal ? [request.signal] : [])])
  // The abort ends the request itself, and not only the wait for it.
  const expire = (): Error => {
    deadline.abort(timeoutError(label, timeout))
    return deadline.signal.reason
  }
  if (timeout > 0) step.expectWait(timeout)

  const followRedirects = async (): Promise<HttpResponse<Data>> => {
    const headers = headersOf(request)
    authorize(url, headers, request)
    const body = await bodyOf(request.data, headers, signal)
    checkSize(`The body of ${label}`, body?.length ?? 0, request.maxBodyLength, '`maxUploadFileSize`')

    let raw: RawRequest = { url, method, headers, body, signal }
    for (let redirects = 0; ; redirects++) {
      const response = await sendOnce(raw, request)
      const location = REDIRECTS.includes(response.status) && maxRedirects > 0 && response.headers.get('location')
      if (!location) return responseOf(raw, response, request, (await dataOf(response, request, label)) as Data)
      await response.discard()
      if (redirects === maxRedirects) {
        throw new RunthroughError(`${label} was redirected more than ${maxRedirects} times.`, {
          code: 'TOO_MANY_REDIRECTS',
          hint: 'To check a redirect itself, set `request.maxRedirects = 0` in `onRequest`.',
        })
      }
      raw = redirected(raw, response.status, location)
    }
  }
  try {
    return await (timeout > 0 ? withDeadline(followRedirects(), { ms: timeout, error: expire }) : followRedirects())
  } catch (error) {
    if (signal.aborted) throw signal.reason
    throw error instanceof RunthroughError ? error : networkError(label, toError(error))
  }
}

/** Moves credentials, wherever they were given, into the Authorization header. */
function authorize(url: URL, headers: Headers, request: HttpRequest): void {
  const inUrl = (url.username || url.password) && {
    username: decodeURIComponent(url.username),
    password: decodeURIComponent(url.password),
  }
  const login = ([request.auth, request.headers?.auth, inUrl] as unknown[]).find(isPlainObject)
  if (login) headers.set('authorization', basicToken(login))
  url.username = url.password = ''
}

function redirected(from: RawRequest, status: number, location: string): RawRequest {
  // Header values arrive as Latin-1, while servers that put accents in a location mean UTF-8.
  const url = new URL(Buffer.from(location, 'latin1').toString(), from.url)
  if (!/^https?:$/.test(url.protocol)) throw new Error(`it was redirected to "${location}"`)
  const headers = new Headers(from.headers)
  const upgraded = url.protocol === 'https:' && url.host === from.url.host
  if (url.origin !== from.url.origin && !upgraded) {
    for (const name of ['authorization', 'proxy-authorization', 'cookie', 'host']) headers.delete(name)
  }
  const becomesGet = status === 303 ? from.method !== 'HEAD' : status < 303 && from.method === 'POST'
  if (!becomesGet) return { ...from, url, headers }
  for (const name of [...headers.keys()]) if (name.startsWith('content-')) headers.delete(name)
  return { ...from, url, headers, method: 'GET', body: undefined }
}

async function dataOf(
  { body }: RawResponse,
  { responseType, maxContentLength = MAX_RESPONSE_BYTES }: HttpRequest,
  label: string,
) {
  if (responseType === 'stream') return Readable.from(body ?? [], { objectMode: false })
  const chunks: Uint8Array[] = []
  let size = 0
  for await (const chunk of body ?? []) {
    size += chunk.length
    checkSize(`The response to ${label}`, size, maxContentLength, '`request.maxContentLength`')
    chunks.push(chunk)
  }
  const bytes = Buffer.concat(chunks)
  if (responseType === 'arraybuffer') return bytes
  const text = new TextDecoder().decode(bytes)
  if (responseType === 'text') return text
  try {
    return JSON.parse(text) as unknown
  } catch {
    return text
  }
}

function responseOf<Data>({ url, method }: RawRequest, response: RawResponse, config: HttpRequest, data: Data) {
  const fields: Record<string, string | string[]> = Object.fromEntries(response.headers)
  if ('set-cookie' in fields) fields['set-cookie'] = response.headers.getSetCookie()
  const has = (name: string) => Object.hasOwn(fields, name.toLowerCase())
  const get = (name: string) => (has(name) ? fields[name.toLowerCase()] : undefined)
  for (const [name, value] of Object.entries({ get, has })) {
    if (!has(name)) Object.defineProperty(fields, name, { value })
  }
  const { protocol, hostname: host, href: responseUrl } = url
  return {
    status: response.status,
    statusText: response.statusText,
    headers: fields as ResponseHeaders,
    data,
    config: { ...config, method: (config.method ?? 'get').toLowerCase() },
    request: { method, protocol, host, path: url.pathname + url.search, res: { responseUrl } },
  }
}

function checkSize(what: string, size: number, limit: number | undefined, option: string): void {
  if (limit === undefined || limit < 0 || size <= limit) return
  throw new RunthroughError(`${what} is larger than the limit of ${limit} bytes.`, {
    code: 'BODY_TOO_LARGE',
    hint: `Raise ${option}.`,
  })
}

/** The code and the end of the message are those of axios, which existing tests look for. */
function timeoutError(label: string, timeout: number): RunthroughError {
  return new RunthroughError(`${label} failed: timeout of ${timeout}ms exceeded`, {
    code: 'ECONNABORTED',
    hint: 'Raise `timeout` in the config of the helper, or call I.setRequestTimeout(ms).',
  })
}

/** Fetch says only "fetch failed", and keeps the reason in `cause`. */
function networkError(label: string, error: Error): RunthroughError {
  const cause = error.cause instanceof Error ? error.cause : error
  const reason = cause.message || (cause as AggregateError).errors?.map(one => one.message).join(', ')
  const code = codeOf(cause) ?? 'REQUEST_FAILED'
  let hint: string | undefined
  if (/CERT|SIGNATURE/.test(code)) hint = 'To trust a private certificate, pass it as `httpAgent: { ca }`.'
  if (/^(ECONNREFUSED|ENOTFOUND|EAI_AGAIN)$/.test(code)) hint = 'Check `endpoint`, and that the server is running.'
  return new RunthroughError(`${label} failed: ${reason}`, { code, hint, cause })
}
