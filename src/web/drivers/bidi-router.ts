import { STATUS_CODES } from 'node:http'
import type { ResponseHead } from '../api/types.js'
import type { DriverRequest, RequestDecider, Uninstall } from '../driver.js'
import { headerList, headerRecord } from './headers.js'
import { type Bytes, textOfBytes } from './webdriver/bidi/values.js'

type BidiHeaders = { name: string; value: Bytes }[]

export interface NetworkEvent {
  context: string | null
  navigation: string | null
  isBlocked: boolean
  intercepts?: string[]
  errorText?: string
  request: {
    request: string
    url: string
    method: string
    headers: BidiHeaders
    bodySize: number | null
    destination?: string
    initiatorType?: string | null
    'goog:resourceType'?: string
  }
  response: { status: number; statusText: string; headers: BidiHeaders }
}

/** A BiDi session. */
export interface BidiChannel {
  send<Result>(method: string, params: object): Promise<Result>
  on(event: string, listener: (event: NetworkEvent) => void): unknown
}

/** ChromeDriver names no destination for a font. */
const FONT = /\.(woff2?|ttf|otf)($|\?)/
const TYPES: Record<string, string> = { '': 'fetch', style: 'stylesheet', iframe: 'document' }

export const plainHeaders = (headers: BidiHeaders): Record<string, string> =>
  headerRecord(headers.map(({ name, value }) => ({ name, value: textOfBytes(value) })))

export async function bidiBody(channel: BidiChannel, request: string, dataType: string): Promise<Buffer> {
  const { bytes } = await channel.send<{ bytes: Bytes }>('network.getData', { request, dataType })
  return Buffer.from(bytes.value, bytes.type === 'base64' ? 'base64' : 'utf8')
}

/** What an event tells of its request. */
export function bidiRequest(channel: BidiChannel, event: NetworkEvent): Omit<DriverRequest, 'tab' | 'navigates'> {
  const { request: id, url, method, bodySize, destination = '' } = event.request
  const isBeacon = event.request.initiatorType === 'beacon' || event.request['goog:resourceType'] === 'Ping'
  const headers = () => plainHeaders(event.request.headers)
  const postData = async () =>
    bodySize || !/^(GET|HEAD)$/.test(method)
      ? bidiBody(channel, id, 'request').then(String, () => undefined)
      : undefined
  return {
    native: { url: () => url, method: () => method, headers, postData },
    ...{ url, method, headers, postData },
    type: event.navigation
      ? 'document'
      : isBeacon
        ? 'ping'
        : FONT.test(url) && !destination
          ? 'font'
          : (TYPES[destination] ?? destination),
  }
}

/** One context's interception. `claim` gives the request if it is of that context. */
interface Routing {
  claim(event: NetworkEvent): DriverRequest | undefined
  decide: RequestDecider
}

/** Intercepts requests over BiDi. An intercept cannot name a user context, so one serves the whole session. */
export class BidiRouter {
  readonly #routings = new Set<Routing>()
  readonly #holds = new Map<string, (response: ResponseHead) => Promise<void>>()
  /** The requests that the test's own mocks have paused too, until those let them through. */
  readonly #mocked = new Map<string, NetworkEvent>()
  readonly #ids = new Set<string>()
  #intercept: Promise<{ intercept: string }> | undefined

  constructor(private readonly channel: BidiChannel) {
    const isOurs = ({ isBlocked, intercepts = [] }: NetworkEvent) =>
      isBlocked && intercepts.some(id => this.#ids.has(id))
    channel.on('network.beforeRequestSent', event => {
      if (!isOurs(event)) return
      if (event.intercepts?.every(id => this.#ids.has(id))) void this.#onRequest(event)
      else this.#mocked.set(event.request.request, event)
    })
    channel.on('network.responseStarted', async event => {
      if (!isOurs(event)) return
      const { request } = event.request
      const hold = this.#holds.get(request)
      this.#holds.delete(request)
      await hold?.({ status: event.response.status, headers: plainHeaders(event.response.headers) })
      await this.#send('network.continueResponse', { request })
    })
    for (const name of ['network.responseCompleted', 'network.fetchError'])
      channel.on(name, ({ request }) => this.#mocked.delete(request.request))
  }

  async add(routing: Routing): Promise<Uninstall> {
    this.#routings.add(routing)
    this.#intercept ??= this.channel.send('network.addIntercept', { phases: ['beforeRequestSent', 'responseStarted'] })
    const added = await this.#intercept
    // Events of an intercept may still come after its removal, so its id is kept.
    this.#ids.add(added.intercept)
    return async () => {
      if (!this.#routings.delete(routing) || this.#routings.size) return
      this.#intercept = undefined
      this.#holds.clear()
      await this.#send('network.removeIntercept', added)
    }
  }

  /** Takes over a request that the test's own mocks let through. Returns false if it is not paused here. */
  takeOver(request: string): boolean {
    const event = this.#mocked.get(request)
    if (event) void this.#onRequest(event)
    return this.#mocked.delete(request)
  }

  async #onRequest(event: NetworkEvent): Promise<void> {
    const { request } = event.request
    for (const { claim, decide } of this.#routings) {
      const claimed = claim(event)
      if (!claimed) continue
      const decision = await decide(claimed)
      if (decision.action === 'fail') return this.#send('network.failRequest', { request })
      if (decision.action === 'answer') {
        return this.#send('network.provideResponse', {
          ...{ request, statusCode: decision.status, reasonPhrase: STATUS_CODES[decision.status] ?? 'Unknown' },
          headers: headerList(decision.headers).map(({ name, value }) => ({ name, value: { type: 'string', value } })),
          body: { type: 'base64', value: Buffer.from(decision.body).toString('base64') },
        })
      }
      if (decision.hold) this.#holds.set(request, decision.hold)
      break
    }
    await this.#send('network.continueRequest', { request })
  }

  /** The page may have given the request up meanwhile. */
  async #send(method: string, params: object): Promise<void> {
    await this.channel.send(method, params).catch(() => {})
  }
}
