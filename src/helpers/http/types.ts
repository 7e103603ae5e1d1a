import type { Agent as HttpAgent } from 'node:http'
import type { AgentOptions } from 'node:https'
import type { AxiosRequestConfig } from 'axios'
import type { Secret } from '../../kernel/public.js'

/** The credentials for HTTP Basic authentication. */
export interface BasicAuth {
  username: string | Secret
  password: string | Secret
}

/** Names are case-insensitive, and `null` or `undefined` removes a header. `auth` may hold a login for Basic. */
export type RequestHeaders = Record<
  string,
  string | number | boolean | string[] | Secret | BasicAuth | null | undefined
>

/** A proxy for HTTP requests. */
export interface ProxyAddress {
  protocol?: string
  host: string
  port?: number
  auth?: BasicAuth
}

/** An axios request config. `onRequest` may change any field. */
export interface HttpRequest extends Omit<AxiosRequestConfig, 'headers' | 'auth' | 'proxy'> {
  /** The absolute URL, or the base when `url` is relative. */
  baseURL?: string
  url?: string
  /** Default: GET. */
  method?: string
  headers: RequestHeaders
  data?: unknown
  /** Added to the query string. */
  params?: Record<string, unknown> | URLSearchParams
  auth?: BasicAuth
  /** Milliseconds for the whole exchange, redirects and body included. 0 means no limit. */
  timeout?: number
  /** Default: 21. With 0, the redirect itself is the response. */
  maxRedirects?: number
  /** Default: JSON if the body parses, else text. `arraybuffer` yields a Buffer. */
  responseType?: 'json' | 'text' | 'arraybuffer' | 'stream'
  /** The largest request body, in bytes. */
  maxBodyLength?: number
  /** The largest response body, in bytes. The default is 256 MiB, and -1 means no limit. */
  maxContentLength?: number
  httpAgent?: HttpAgent
  httpsAgent?: HttpAgent
  /** Default: `HTTP_PROXY`, `HTTPS_PROXY` and `NO_PROXY`, for hosts other than this machine. */
  proxy?: ProxyAddress | false
  signal?: AbortSignal
}

/** Headers under their lower-case names. `set-cookie` is a list. */
export type ResponseHeaders = Record<string, string | undefined> & {
  'set-cookie'?: string[]
  get(name: string): string | string[] | undefined
  has(name: string): boolean
}

/** A response, in the shape of an axios response. */
export interface HttpResponse<Data = unknown> {
  status: number
  statusText: string
  headers: ResponseHeaders
  data: Data
  config: HttpRequest
  /** The last request, after any redirects. */
  request: { method: string; protocol: string; host: string; path: string; res: { responseUrl: string } }
}

/** What REST and GraphQL share. */
export interface HttpConfig {
  /** The base of relative URLs. */
  endpoint?: string
  /** Milliseconds. Default: 10000. 0 means no limit. */
  timeout?: number | string
  /** Sent with every request. */
  defaultHeaders?: RequestHeaders
  /** Indents the bodies in debug output. */
  prettyPrintJson?: boolean
  /** Adds each request to debug output as a curl command. */
  printCurl?: boolean
  /** Options of `https.Agent`, such as `ca`, `cert`, `key` and `rejectUnauthorized`. */
  httpAgent?: AgentOptions
  /** The largest request body, in megabytes. */
  maxUploadFileSize?: number
  /** May change each request before it is sent. It is awaited. */
  onRequest?: ((request: HttpRequest) => unknown) | null
  /** May change each response. It is awaited. */
  onResponse?: ((response: HttpResponse) => unknown) | null
}
