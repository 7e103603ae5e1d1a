import { HttpHelper } from './http/HttpHelper.js'
import type { HttpConfig, HttpResponse, RequestHeaders } from './http/types.js'
import { isAbsoluteUrl } from './http/url.js'

/**
 * Sends HTTP requests. A URL is appended to `endpoint`, unless it is absolute.
 * A response of any status is returned, not thrown.
 */
export class REST extends HttpHelper {
  constructor(config: HttpConfig = {}) {
    super('REST', config)
  }

  /** Sets the limit for later requests, in milliseconds. Set inside a test, it ends with that test. */
  setRequestTimeout(ms: number): void {
    this._setRequestTimeout(ms)
  }

  sendGetRequest<Data = unknown>(url: string | URL, headers: RequestHeaders = {}): Promise<HttpResponse<Data>> {
    return this._executeRequest({ method: 'GET', baseURL: this._url(url), headers })
  }

  sendHeadRequest(url: string | URL, headers: RequestHeaders = {}): Promise<HttpResponse<''>> {
    return this._executeRequest({ method: 'HEAD', baseURL: this._url(url), headers })
  }

  sendDeleteRequest<Data = unknown>(url: string | URL, headers: RequestHeaders = {}): Promise<HttpResponse<Data>> {
    return this._executeRequest({ method: 'DELETE', baseURL: this._url(url), headers })
  }

  sendPostRequest<Data = unknown>(
    url: string | URL,
    payload: unknown = {},
    headers: RequestHeaders = {},
  ): Promise<HttpResponse<Data>> {
    return this._executeRequest({ method: 'POST', baseURL: this._url(url), data: payload, headers })
  }

  sendPutRequest<Data = unknown>(
    url: string | URL,
    payload: unknown = {},
    headers: RequestHeaders = {},
  ): Promise<HttpResponse<Data>> {
    return this._executeRequest({ method: 'PUT', baseURL: this._url(url), data: payload, headers })
  }

  sendPatchRequest<Data = unknown>(
    url: string | URL,
    payload: unknown = {},
    headers: RequestHeaders = {},
  ): Promise<HttpResponse<Data>> {
    return this._executeRequest({ method: 'PATCH', baseURL: this._url(url), data: payload, headers })
  }

  sendDeleteRequestWithPayload<Data = unknown>(
    url: string | URL,
    payload: unknown = {},
    headers: RequestHeaders = {},
  ): Promise<HttpResponse<Data>> {
    return this._executeRequest({ method: 'DELETE', baseURL: this._url(url), data: payload, headers })
  }

  _url(url: string | URL): string {
    const path = String(url)
    if (isAbsoluteUrl(path)) return path
    const endpoint = String(this.options.endpoint ?? '')
    // With nothing between them, the path would become part of the host's name or port.
    if (/^\w+:\/\/[^/?#]+$/.test(endpoint) && /^[^/?#]/.test(path)) return `${endpoint}/${path}`
    return endpoint.endsWith('/') && path.startsWith('/') ? endpoint + path.slice(1) : endpoint + path
  }
}
