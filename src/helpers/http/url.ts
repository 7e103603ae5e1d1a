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
