import type { ClientRequest, IncomingMessage } from 'node:http'
import type { AxiosError, AxiosInstance, AxiosRequestConfig, AxiosResponse } from 'axios'
import {
  codeOf,
  isPlainObject,
  MAX_TIMER_MS,
  maskSecrets,
  orUndefined,
  RunthroughError,
  secret,
  stepContext,
  toError,
  withDeadline,
} from '../../kernel/public.js'
import { axiosLibrary } from './client.js'
import { contentTypeOf, headersOf, mergeHeaders } from './headers.js'
import { preparePayload } from './payload.js'
import { routeOf } from './proxy.js'
import type { HttpRequest, HttpResponse } from './types.js'
import { urlOf } from './url.js'

/** A response that never ends must not fill the memory. */
const MAX_RESPONSE_BYTES = 2 ** 28

/**
 * Sends a request and reads its response. Any status is a response: only a failure to get one rejects.
 * `defaultHeaders` names those of the client's headers that are sent only if the request has them too.
 */
export async function send<Data>(
  client: AxiosInstance,
  request: HttpRequest,
  defaultHeaders: string[],
): Promise<HttpResponse<Data>> {
  const { timeout = 0 } = request
  const url = urlOf(request)
  const label = `${(request.method ?? 'GET').toUpperCase()} ${url.origin}${url.pathname}`

  const step = stepContext()
  const deadline = new AbortController()
  const signal = AbortSignal.any([deadline.signal, step.signal, ...(request.signal ? [request.signal] : [])])
  // axios's own timeout starts anew with each byte. The abort ends the request itself, and not only the wait for it.
  const expire = (): Error => {
    deadline.abort(timeoutError(label, timeout))
    return deadline.signal.reason
  }
  if (timeout > 0) step.expectWait(timeout)

  const headers = mergeHeaders(Object.fromEntries(defaultHeaders.map(name => [name, undefined])), request.headers)
  const exchange = async () =>
    client.request(await configOf(client, { ...request, headers, signal }, url)).catch(responseOrThrow)
  try {
    const response = await withDeadline(exchange(), { ms: timeout, error: expire, signals: [signal] })
    return responseOf(response, request, url)
  } catch (error) {
    if (signal.aborted) throw signal.reason
    // Any other error is that of an interceptor, or of a stream in the payload.
    throw axiosLibrary().isAxiosError(error) ? explain(label, error) : error
  }
}

async function configOf({ defaults }: AxiosInstance, request: HttpRequest & { signal: AbortSignal }, url: URL) {
  const own = headersOf(request.headers)
  const { type, ...payload } = await preparePayload(request.data, contentTypeOf(own), request.signal)
  const headers = mergeHeaders<unknown>(
    // A header that the request has removed must not come back from the client's defaults.
    Object.fromEntries(Object.keys(request.headers).map(name => [name, undefined])),
    own,
    type === undefined ? {} : { 'Content-Type': type },
  )
  const config = { ...request, ...payload, headers, auth: loginOf(request, url) } as AxiosRequestConfig
  const given = <Key extends keyof AxiosRequestConfig & keyof typeof defaults>(key: Key) => config[key] ?? defaults[key]
  config.timeout = Math.min(request.timeout ?? 0, MAX_TIMER_MS)
  if (given('responseType') !== 'stream' && defaults.maxContentLength === -1) {
    config.maxContentLength ??= MAX_RESPONSE_BYTES
  }
  const agent = given(url.protocol === 'https:' ? 'httpsAgent' : 'httpAgent')
  return { ...config, ...(await routeOf(url, given('proxy'), agent ?? undefined)) }
}

/** The login for Basic authentication, wherever it was given. */
function loginOf(request: HttpRequest, url: URL): AxiosRequestConfig['auth'] {
  const decode = (text: string) => orUndefined(() => decodeURIComponent(text)) ?? text
  const inUrl = (url.username || url.password) && { username: decode(url.username), password: decode(url.password) }
  const login = ([request.auth, request.headers.auth, inUrl] as unknown[]).find(isPlainObject)
  if (!login) return undefined
  const [username, password] = [String(login.username ?? ''), String(login.password ?? '')]
  const pair = `${username}:${password}`
  // Base64 hides nothing, so the token is as secret as its parts.
  if (maskSecrets(pair) !== pair) secret(Buffer.from(pair).toString('base64'))
  return { username, password }
}

/** axios rejects for a status, which interceptors rely on. A response that broke off has no data. */
function responseOrThrow(error: unknown): AxiosResponse {
  const response = (error as Partial<AxiosError> | undefined)?.response
  if (response?.data === undefined) throw error
  return response
}

/** The own properties of the result are plain data, so that it can be logged, stored and shared. */
function responseOf<Data>(response: AxiosResponse, request: HttpRequest, url: URL): HttpResponse<Data> {
  // An interceptor may have put anything in the response's place.
  if (!response?.request?.res) return response as never
  const sent = response.request as ClientRequest & { res: IncomingMessage & { responseUrl?: string } }
  const { method, protocol, host, path, res } = sent
  const extend = <Own extends object>(base: object, own: Own): Own => Object.setPrototypeOf(own, base)
  // axios removes this header as it decompresses the body.
  const encoding = res.headersDistinct?.['content-encoding']?.join(', ')
  return {
    ...response,
    headers: Object.assign(response.headers, encoding && { 'content-encoding': encoding }) as never,
    config: { ...request, method: (request.method ?? 'get').toLowerCase() },
    request: extend(sent, {
      method,
      protocol,
      host,
      path,
      res: extend(res, { responseUrl: res.responseUrl ?? url.href }),
    }),
  }
}

/** The code and the end of the message are those of axios, which existing tests look for. */
function timeoutError(label: string, timeout: number | undefined): RunthroughError {
  return new RunthroughError(`${label} failed: timeout of ${timeout}ms exceeded`, {
    code: 'ECONNABORTED',
    hint: 'Raise `timeout` in the config of the helper, or call I.setRequestTimeout(ms).',
  })
}

function tooLarge(what: string, limit: number | undefined, option: string): RunthroughError {
  return new RunthroughError(`${what} is larger than the limit of ${limit} bytes.`, {
    code: 'BODY_TOO_LARGE',
    hint: `Raise ${option}.`,
  })
}

/** axios's error is not kept as the cause, since it holds the request with its secrets. */
function explain(label: string, error: AxiosError): RunthroughError {
  const { timeout, maxRedirects = 21, maxBodyLength, maxContentLength } = error.config ?? {}
  const code = codeOf(error) ?? 'REQUEST_FAILED'
  if (code === 'ECONNABORTED') return timeoutError(label, timeout)
  if (error.message.includes('maxBodyLength'))
    return tooLarge(`The body of ${label}`, maxBodyLength, '`maxUploadFileSize`')
  if (error.message.includes('maxContentLength')) {
    return tooLarge(`The response to ${label}`, maxContentLength, '`request.maxContentLength`')
  }
  if (code === 'ERR_FR_TOO_MANY_REDIRECTS') {
    return new RunthroughError(`${label} was redirected more than ${maxRedirects} times.`, {
      code: 'TOO_MANY_REDIRECTS',
      hint: 'To check a redirect itself, set `request.maxRedirects = 0` in `onRequest`.',
    })
  }
  const cause = error.cause && toError(error.cause)
  const reason = error.message || (cause as AggregateError | undefined)?.errors?.map(one => one.message).join(', ')
  let hint: string | undefined
  if (/CERT|SIGNATURE/.test(code)) hint = 'To trust a private certificate, pass it as `httpAgent: { ca }`.'
  if (/^(ECONNREFUSED|ENOTFOUND|EAI_AGAIN)$/.test(code)) hint = 'Check `endpoint`, and that the server is running.'
  return new RunthroughError(`${label} failed: ${reason}`, { code, hint, cause })
}
