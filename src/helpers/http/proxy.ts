import type { Agent } from 'node:http'
import type { AxiosRequestConfig } from 'axios'
import type { ProxyAddress } from './types.js'

/** Whether to ignore the proxy that the environment names. As in browsers, this machine is reached directly. */
export function skipsProxy(url: URL, agent: object | undefined): boolean {
  if (/^(localhost|.+\.localhost|127(\.\d+){3}|\[::1\])$/.test(url.hostname)) return true
  // An agent of another class, such as a tunnel, does its own routing.
  return agent !== undefined && agent.constructor.name !== 'Agent'
}

function hrefOf({ protocol = 'http', host, port, auth }: ProxyAddress): string {
  const url = new URL(`${protocol.replace(/:$/, '')}://${host}${port ? `:${port}` : ''}`)
  url.username = encodeURIComponent(String(auth?.username ?? ''))
  url.password = encodeURIComponent(String(auth?.password ?? ''))
  return url.href
}

/** What to change in a request's config so that it takes the right proxy. axios knows only HTTP and HTTPS proxies. */
export async function routeOf(
  url: URL,
  proxy: ProxyAddress | false | undefined,
  agent?: Agent,
): Promise<AxiosRequestConfig> {
  if (proxy === false || (!proxy && skipsProxy(url, agent))) return { proxy: false }
  const variables = [`${url.protocol.slice(0, -1)}_proxy`, 'all_proxy'].flatMap(name => [name, name.toUpperCase()])
  const address = proxy ? hrefOf(proxy) : variables.map(name => process.env[name]).find(Boolean)
  if (!address || !/^(socks|pac\+)/i.test(address)) return {}
  const { ProxyAgent } = await import('proxy-agent')
  // An agent adds its options to each connection, which carries certificates through the tunnel.
  const tls = (agent as { options?: object } | undefined)?.options
  const tunnel = new ProxyAgent({ ...tls, keepAlive: false, ...(proxy && { getProxyForUrl: () => address }) })
  return { proxy: false, httpAgent: tunnel, httpsAgent: tunnel }
}
