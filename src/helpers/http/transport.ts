import { type Agent, request as httpRequest, type IncomingMessage } from 'node:http'
import { request as httpsRequest } from 'node:https'
import { isIP } from 'node:net'
import { pipeline, type Readable } from 'node:stream'
import { checkServerIdentity } from 'node:tls'
import type { HttpRequest, RawRequest, RawResponse } from './types.js'

/** Headers that fetch drops or refuses. */
const RESERVED_HEADERS = ['host', 'connection', 'keep-alive', 'transfer-encoding', 'upgrade', 'expect']
/** Fetch times out by itself after this long. */
const FETCH_TIMEOUT_MS = 300_000

/** Sends one request and follows no redirect. It uses fetch, unless the request needs something that fetch lacks. */
export async function sendOnce(raw: RawRequest, request: HttpRequest): Promise<RawResponse> {
  const { url, method, headers, body, signal } = raw
  const agent = await agentFor(url, request)
  const needsNode =
    agent ||
    RESERVED_HEADERS.some(name => headers.has(name)) ||
    (body && (method === 'GET' || method === 'HEAD')) ||
    method === 'TRACE' ||
    !request.timeout ||
    request.timeout > FETCH_TIMEOUT_MS
  if (needsNode) return sendWithNode(raw, agent)

  try {
    const response = await fetch(url, { method, headers, body: body ?? null, signal, redirect: 'manual' })
    return {
      status: response.status,
      statusText: response.statusText,
      headers: response.headers,
      body: response.body as RawResponse['body'],
      discard: () => response.body?.cancel().catch(() => {}),
    }
  } catch (error) {
    // Fetch refuses the ports that browsers block, such as 6000 and 10080, before sending. Its error has no code.
    if (((error as Error).cause as Error | undefined)?.message === 'bad port') return sendWithNode(raw, undefined)
    throw error
  }
}

/** Whether the environment may name a proxy for `url`. As in browsers, this machine is always reached directly. */
export function mayUseProxy(url: URL, env: NodeJS.ProcessEnv): boolean {
  if (/^(localhost|.+\.localhost|127(\.\d+){3}|\[::1\])$/.test(url.hostname)) return false
  return [`${url.protocol.slice(0, -1)}_proxy`, 'all_proxy'].some(name => env[name] || env[name.toUpperCase()])
}

async function agentFor(url: URL, { proxy, httpAgent, httpsAgent }: HttpRequest): Promise<Agent | undefined> {
  const own = url.protocol === 'https:' ? httpsAgent : httpAgent
  if (proxy === false || (!proxy && !mayUseProxy(url, process.env))) return own
  // An agent of another class, such as a tunnel, does its own routing.
  if (own && !proxy && own.constructor.name !== 'Agent') return own

  const { ProxyAgent } = await import('proxy-agent')
  let proxyUrl: URL | undefined
  if (proxy) {
    const protocol = (proxy.protocol ?? 'http').replace(/:$/, '')
    proxyUrl = new URL(`${protocol}://${proxy.host}${proxy.port ? `:${proxy.port}` : ''}`)
    proxyUrl.username = encodeURIComponent(String(proxy.auth?.username ?? ''))
    proxyUrl.password = encodeURIComponent(String(proxy.auth?.password ?? ''))
  }
  const href = proxyUrl?.href
  // An agent adds its options to each connection, which carries certificates through the tunnel.
  const tls = (own as { options?: object } | undefined)?.options
  // In a tunnel to an IP address, proxy-agent leaves the host out, and Node then expects a certificate for localhost.
  const target = url.hostname.replace(/^\[|\]$/g, '')
  const identify: typeof checkServerIdentity = (host, certificate) =>
    checkServerIdentity(host === 'localhost' && isIP(target) ? target : host, certificate)
  return new ProxyAgent({
    checkServerIdentity: identify,
    ...tls,
    keepAlive: false,
    ...(href && { getProxyForUrl: () => href }),
  })
}

async function sendWithNode(
  { url, method, headers, body, signal }: RawRequest,
  agent: Agent | undefined,
): Promise<RawResponse> {
  const request = url.protocol === 'https:' ? httpsRequest : httpRequest
  const sent = Object.fromEntries(headers)
  if (body && !headers.has('transfer-encoding')) sent['content-length'] = String(body.length)
  // An agent that is still opening a tunnel does not report an abort.
  let abort = (): void => {}
  const message = await new Promise<IncomingMessage>((resolve, reject) => {
    abort = () => reject(signal.reason)
    signal.addEventListener('abort', abort)
    request(url, { method, headers: sent, agent: agent ?? false, signal }, resolve)
      .on('error', reject)
      .end(body)
  }).finally(() => signal.removeEventListener('abort', abort))

  const received = new Headers()
  for (const [name, values = []] of Object.entries(message.headersDistinct)) {
    for (const value of values) received.append(name, value)
  }
  return {
    status: message.statusCode ?? 0,
    statusText: message.statusMessage ?? '',
    headers: received,
    body: await decompressed(message),
    discard: () => message.destroy(),
  }
}

async function decompressed(message: IncomingMessage): Promise<Readable> {
  const encoding = message.headers['content-encoding']?.toLowerCase() ?? ''
  if (!['gzip', 'x-gzip', 'deflate', 'br'].includes(encoding)) return message
  const { constants, createBrotliDecompress, createUnzip } = await import('node:zlib')
  // These flush modes accept an empty body, as the answer to HEAD has.
  const decoder =
    encoding === 'br'
      ? createBrotliDecompress({ finishFlush: constants.BROTLI_OPERATION_FLUSH })
      : createUnzip({ finishFlush: constants.Z_SYNC_FLUSH })
  // A failure reaches whoever reads the decoder.
  return pipeline(message, decoder, () => {})
}
