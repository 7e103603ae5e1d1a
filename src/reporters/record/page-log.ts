// The requests, console messages and errors of an attempt's pages.
import { orUndefined, realClock, type Step, valueWithin } from '../../kernel/public.js'
import type { ConsoleMessage, Happening, PageError, PageRequest } from '../../web/api/types.js'
import type { ReportedBody, ReportedMessage, ReportedOrigin, ReportedRequest } from '../types.js'
import { isDataRequest } from './causes.js'
import type { Content, Contents, Mask } from './contents.js'
import { maskHeaders, maskSentPasswords, type PrivateValues } from './private-values.js'

/** What to put into the record, and how. */
export interface Writing {
  testIdAttribute?: string
  mask: Mask
  file(content: Content | undefined, name: string): ReportedBody['file']
  withTrace: boolean
  withBodies: boolean
}

interface Body {
  size: number
  start: string
  content: Content | undefined
}

interface Exchange {
  request: PageRequest
  origin: ReportedOrigin
  duration?: number
  /** Set once something has waited for the request to end. */
  onEnd?: () => void
  sent?: Body | undefined
  received?: Body | undefined
}

/** Of each list. The newest entries are kept, as they are nearest to a failure. */
const MAX_ENTRIES = 1000
const MAX_TEXT_LENGTH = 2000
/** A text is cut only once it is masked. Until then it keeps this much more, so that no half of a secret remains. */
const MARGIN = 4000
const MAX_BYTES_READ = 5_000_000
/** The wait for a body is short and happens once: a stream never ends, nor may a body that the page leaves unread. */
const ARRIVAL_MS = 50
const TEXT_TYPE = /^$|^text\/(?!event-stream)|json|xml|urlencoded|graphql|form-data/i

const isText = (headers: Record<string, string>): boolean =>
  TEXT_TYPE.test(headers['content-type'] ?? '') && !(Number(headers['content-length']) > MAX_BYTES_READ)

const cut = (text: string, limit = MAX_TEXT_LENGTH): string =>
  text.length > limit ? `${text.slice(0, limit).toWellFormed()}…` : text

export class PageLog {
  readonly dropped = { requests: 0, messages: 0 }
  readonly #exchanges = new Map<PageRequest, Exchange>()
  readonly #messages: ReportedMessage[] = []
  readonly #reading = new Set<Promise<unknown>>()

  constructor(
    private readonly contents: Contents,
    private readonly privateValues: PrivateValues,
    private readonly options: {
      isTraced: boolean
      maxBodySize: number
      idOf(step: Step | undefined): number | undefined
    },
  ) {}

  #originOf({ time, step, tab, session }: Happening): ReportedOrigin {
    return { time, step: this.options.idOf(step), tab, session: session.name || undefined }
  }

  request(request: PageRequest): void {
    if (request.url.startsWith('data:')) return
    this.#exchanges.set(request, { request, origin: this.#originOf(request) })
    if (this.#exchanges.size <= MAX_ENTRIES) return
    const [oldest] = this.#exchanges.keys()
    if (oldest) this.#learnFrom(oldest)
    this.#exchanges.delete(oldest as PageRequest)
    this.dropped.requests++
  }

  /** The browser drops a body at the next navigation, so it is read now. */
  requestEnd(request: PageRequest): void {
    const exchange = this.#exchanges.get(request)
    if (!exchange) return
    exchange.duration = realClock.dateNow() - request.time
    exchange.onEnd?.()
    if (!this.#wantsBodies(request)) return
    const { response, failure, method } = request
    const readSent = async (): Promise<void> => {
      const text = method === 'GET' || !isText(request.headers) ? undefined : await request.text()
      this.privateValues.addFromSent(text ?? '')
      exchange.sent = this.#toBody(text, maskSentPasswords)
    }
    const readReceived = async (): Promise<void> => {
      // The snapshots show a document that has loaded.
      const isShown = request.type === 'document' && (response?.status ?? 0) < 400
      if (response && !failure && !isShown && isText(response.headers))
        exchange.received = this.#toBody(await response.text())
    }
    const reading: Promise<unknown> = Promise.allSettled([readSent(), readReceived()]).then(() =>
      this.#reading.delete(reading),
    )
    this.#reading.add(reading)
  }

  #wantsBodies(request: PageRequest): boolean {
    const isWanted = this.options.isTraced || request.failure !== undefined || (request.response?.status ?? 0) >= 400
    return isWanted && isDataRequest(request) && this.options.maxBodySize > 0
  }

  #toBody(whole: string | undefined, prepare = (text: string) => text): Body | undefined {
    if (!whole || whole.includes('\0')) return undefined
    const { maxBodySize } = this.options
    // A slice would keep the whole body in memory.
    const data = Buffer.from(prepare(whole.slice(0, maxBodySize + MARGIN))).toString()
    const content: Content = {
      data: { length: data.length, masked: mask => cut(mask(data), maxBodySize) },
      contentType: 'text/plain',
    }
    const isLong = Math.min(data.length, maxBodySize) > MAX_TEXT_LENGTH
    return {
      size: whole.length,
      start: data.slice(0, MAX_TEXT_LENGTH + MARGIN),
      content: isLong ? this.contents.add(content) : undefined,
    }
  }

  message(message: ConsoleMessage | PageError): void {
    const { url, line, column } = message.location ?? {}
    const own =
      'type' in message
        ? { type: message.type === 'warning' ? 'warn' : message.type, text: message.text }
        : { type: 'pageerror', text: message.message, stack: message.stack || undefined }
    const source = url ? [url, line, column].filter(Boolean).join(':') : undefined
    const text = own.text.slice(0, MAX_TEXT_LENGTH + MARGIN)
    if (this.#messages.push({ ...this.#originOf(message), ...own, text, source }) <= MAX_ENTRIES) return
    this.#messages.shift()
    this.dropped.messages++
  }

  /** Resolves when the bodies that have begun to arrive are read. */
  async idle(): Promise<void> {
    const arriving = [...this.#exchanges.values()].filter(({ request, duration, onEnd }) => {
      const isNew = duration === undefined && !onEnd
      return isNew && request.response && this.#wantsBodies(request) && isText(request.response.headers)
    })
    const ends = arriving.map(exchange => new Promise<void>(onEnd => Object.assign(exchange, { onEnd })))
    await valueWithin(Promise.all(ends), ARRIVAL_MS)
    await Promise.all(this.#reading)
  }

  /** Adds the credentials in headers and URLs to the private values. */
  learn(): void {
    for (const request of this.#exchanges.keys()) this.#learnFrom(request)
  }

  #learnFrom(request: PageRequest): void {
    if (!isDataRequest(request)) return
    this.privateValues.addFromSent(request.url)
    for (const part of [request, request.response])
      this.privateValues.addFromHeaders(orUndefined(() => part?.headers) ?? {})
  }

  messages({ mask }: Writing): ReportedMessage[] {
    const masked = (text: string | undefined) => text && cut(mask(text))
    return this.#messages.map(each => ({
      ...each,
      text: masked(each.text) ?? '',
      source: masked(each.source),
      stack: masked(each.stack),
    }))
  }

  requests({ mask, file, withTrace, withBodies }: Writing): ReportedRequest[] {
    const headersOf = (part: { headers: Record<string, string> } | undefined) => {
      const headers = withTrace && orUndefined(() => part?.headers)
      if (!headers) return undefined
      return Object.fromEntries(
        Object.entries(maskHeaders(headers)).map(([name, value]) => [name, cut(mask(maskSentPasswords(value)))]),
      )
    }
    const bodyOf = (body: Body | undefined, name: string): ReportedBody | undefined => {
      if (!body || !withBodies) return undefined
      const text = cut(mask(body.start), Math.min(MAX_TEXT_LENGTH, this.options.maxBodySize))
      return { size: body.size, text, file: file(body.content, name) }
    }
    return Array.from(this.#exchanges.values(), ({ request, origin, duration, sent, received }) => ({
      ...origin,
      method: request.method,
      url: cut(mask(maskSentPasswords(request.url))),
      type: request.type,
      status: request.response?.status,
      duration,
      error: request.failure,
      requestHeaders: headersOf(request),
      responseHeaders: headersOf(request.response),
      requestBody: bodyOf(sent, 'Request body'),
      responseBody: bodyOf(received, 'Response body'),
    }))
  }
}
