import { orUndefined, RunthroughError } from '../../kernel/public.js'
import { axiosLibrary } from './client.js'
import type { HttpRequest } from './types.js'

export const isAbsoluteUrl = (url: string): boolean => /^[a-z][a-z\d+.-]*:\/\//i.test(url)

export function urlOf({ baseURL = '', url = '', params, paramsSerializer, socketPath }: HttpRequest): URL {
  const href = orUndefined(() => axiosLibrary().getUri({ baseURL, url, params, paramsSerializer })) ?? baseURL + url
  const parsed = orUndefined(() => new URL(href, socketPath ? 'http://localhost' : undefined))
  if (parsed && /^https?:$/.test(parsed.protocol)) return parsed
  throw new RunthroughError(`Cannot send a request to "${href}": it is not an http or https address.`, {
    code: 'REQUEST_INVALID',
    hint: 'Set `endpoint` in the config of the helper, such as "http://localhost:3000/api", or pass a whole address.',
  })
}

/** Whether to ignore the proxy that the environment names. As in browsers, this machine is reached directly. */
export function skipsProxy(url: URL, agent: object | undefined): boolean {
  if (/^(localhost|.+\.localhost|127(\.\d+){3}|\[::1\])$/.test(url.hostname)) return true
  // An agent of another class, such as a tunnel, does its own routing.
  return agent !== undefined && agent.constructor.name !== 'Agent'
}
