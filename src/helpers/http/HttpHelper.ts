import type { AxiosInstance } from 'axios'
import { deepCopy, Helper, RunthroughError, reveal, type Secret, warnOfUnknownOptions } from '../../kernel/public.js'
import { agentFrom, configureClient, createClient } from './client.js'
import { curlCommand, describeData } from './describe.js'
import { mergeHeaders } from './headers.js'
import { send } from './send.js'
import type { HttpConfig, HttpRequest, HttpResponse, RequestHeaders } from './types.js'

const OPTIONS = [
  'endpoint',
  'timeout',
  'defaultHeaders',
  'prettyPrintJson',
  'printCurl',
  'httpAgent',
  'maxUploadFileSize',
  'onRequest',
  'onResponse',
] satisfies (keyof HttpConfig)[]

function parseTimeout(value: unknown): number {
  const ms = typeof value === 'string' && value.trim() ? Number(value) : value
  if (typeof ms === 'number' && ms >= 0) return ms
  throw new RunthroughError(`A request timeout of "${String(value)}" is not a number of milliseconds.`, {
    code: 'HELPER_CONFIG',
    hint: 'Use a number such as 10000, or 0 for no limit.',
  })
}

/** What REST and GraphQL share: options, the headers of the current test, and the path of a request. */
export abstract class HttpHelper extends Helper<HttpConfig> {
  /** The default headers, and those that the current test has set. */
  headers: RequestHeaders = {}
  readonly #name: string
  #state: 'idle' | 'in test' | 'test ended' = 'idle'
  #testTimeout: number | undefined
  #client: AxiosInstance | undefined

  constructor(name: string, config: HttpConfig) {
    super(config)
    this.#name = name
    this._setConfig(config)
  }

  /** The axios instance that sends the requests. Its interceptors and defaults apply to them. */
  get axios(): AxiosInstance {
    this.#client ??= createClient(this.options)
    return this.#client
  }

  set axios(client: AxiosInstance) {
    this.#client = client
  }

  override _setConfig(config: HttpConfig): void {
    const before = this.options
    warnOfUnknownOptions(`helper ${this.#name}`, config, OPTIONS)
    const { endpoint = '', timeout = 10_000, defaultHeaders = {}, prettyPrintJson = false } = config
    super._setConfig({ ...config, endpoint, timeout, defaultHeaders, prettyPrintJson })
    this.options.timeout = parseTimeout(this.options.timeout)
    this.headers = { ...this.options.defaultHeaders }
    if (this.#client) configureClient(this.#client, before, this.options)
  }

  override _before(): void {
    this.#reset('in test')
  }

  /** Other helpers' `_after` hooks may still need the test's login to clean up, so it is reset just before the next use. */
  override _after(): void {
    this.#state = 'test ended'
  }

  override _beforeStep(): void {
    if (this.#state === 'test ended') this.#reset('idle')
  }

  override _afterSuite(): void {
    this.#reset('idle')
  }

  #reset(state: 'idle' | 'in test'): void {
    this.#state = state
    this.#testTimeout = undefined
    this.headers = { ...this.options.defaultHeaders }
  }

  /** Adds headers to every later request of this test. */
  haveRequestHeaders(headers: RequestHeaders): void {
    this.headers = mergeHeaders(this.headers, headers)
  }

  /** Sends `Authorization: Bearer <token>` with every later request of this test. */
  amBearerAuthenticated(accessToken: string | Secret): void {
    this.haveRequestHeaders({ Authorization: `Bearer ${accessToken}` })
  }

  _setRequestTimeout(ms: number): void {
    if (this.#state !== 'idle') this.#testTimeout = parseTimeout(ms)
    else this.options.timeout = parseTimeout(ms)
  }

  /** Sends a request with this helper's headers, limits and callbacks. For use in custom helpers. */
  async _executeRequest<Data = unknown>(given: Partial<HttpRequest>): Promise<HttpResponse<Data>> {
    const { prettyPrintJson, printCurl, httpAgent, maxUploadFileSize } = this.options
    // A copy, so that `onRequest` cannot change the test's own payload.
    const request: HttpRequest = deepCopy({
      ...given,
      baseURL: reveal(given.baseURL ?? this.options.endpoint),
      headers: reveal(mergeHeaders(this.headers, given.headers)),
      timeout: given.timeout ?? this.#testTimeout ?? parseTimeout(this.options.timeout),
    })
    for (const field of ['url', 'data', 'params', 'auth'] as const) {
      if (field in given) Object.assign(request, { [field]: deepCopy(reveal(given[field])) })
    }
    if (maxUploadFileSize) request.maxBodyLength ??= maxUploadFileSize * 1024 * 1024
    if (httpAgent) request.httpsAgent ??= agentFrom(httpAgent)

    await (this.options.onRequest ?? this.config.onRequest)?.(request)
    const { method = 'GET', baseURL, url, params, headers, data } = request
    this.debugSection('Request', describeData({ method, baseURL, url, params, headers, data }, prettyPrintJson))
    if (printCurl) this.debugSection('CURL Request', curlCommand(request))

    const response = await send<Data>(this.axios, request, Object.keys(this.options.defaultHeaders ?? {}))
    await (this.options.onResponse ?? this.config.onResponse)?.(response)
    this.debugSection('Response', `${response.status} ${describeData(response.data, prettyPrintJson)}`)
    return response
  }
}
