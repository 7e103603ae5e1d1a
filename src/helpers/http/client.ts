import { Agent } from 'node:https'
import type { AxiosInstance, AxiosStatic } from 'axios'
import { lazyPackage, MAX_TIMER_MS, reveal } from '../../kernel/public.js'
import { headersOf } from './headers.js'
import type { HttpConfig } from './types.js'

export const axiosLibrary = lazyPackage<AxiosStatic>('axios')

export function createClient(options: HttpConfig): AxiosInstance {
  const client = axiosLibrary().create()
  // As in CodeceptJS, a request asks for no particular type of response.
  delete client.defaults.headers.common.Accept
  configureClient(client, {}, options)
  return client
}

/** Replaces what `before` put in the client's defaults. They serve code that calls the client itself. */
export function configureClient({ defaults }: AxiosInstance, before: HttpConfig, options: HttpConfig): void {
  for (const name of Object.keys(before.defaultHeaders ?? {})) delete defaults.headers[name]
  Object.assign(defaults.headers, headersOf(reveal(options.defaultHeaders)))
  defaults.timeout = Math.min(Number(options.timeout), MAX_TIMER_MS)
  if (before.httpAgent || options.httpAgent) defaults.httpsAgent = options.httpAgent && agentFrom(options.httpAgent)
}

/** The agent keeps no socket, so nothing is left open after a run. */
export function agentFrom(options: NonNullable<HttpConfig['httpAgent']>): Agent {
  return options instanceof Agent ? options : new Agent({ ...reveal(options), keepAlive: false })
}
