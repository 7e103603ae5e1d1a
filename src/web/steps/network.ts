import { types } from 'node:util'
import { expectedPattern, expectedText, hasFields, refuse, refuseUnknownKeys } from '../../assertions/arguments.js'
import { AssertionFailure, invalidArgument, RunthroughError, realClock } from '../../kernel/public.js'
import { unsupported } from '../drivers/capabilities.js'
import type { WebOptions } from '../options.js'
import type { Text } from '../page/checks.js'
import { listing, oneLine, seconds, shown } from '../page/explain.js'
import type { BoundedLog } from '../session/bounded-log.js'
import { guarded } from '../session/natives.js'
import type { Exchange } from '../session/network-activity.js'
import type { RecordedExchange, WebSession } from '../session/session.js'
import { bodyFields, differences, parseJson, urlMatches } from '../session/traffic-match.js'
import { settledSession, WebBase } from './base.js'
import { absoluteUrl } from './navigation.js'

/** The request that `seeTraffic` looks for. */
export interface TrafficCheck {
  /** What messages call the request. */
  name?: string
  url: string | RegExp
  parameters?: Record<string, unknown>
  requestPostData?: Record<string, unknown>
  /** In seconds. Default: 10. */
  timeout?: number
}

/** A request that `startRecordingTraffic` has recorded. */
export interface RecordedTraffic {
  url: string
  method: string
  requestHeaders: Record<string, string>
  /** Parsed, if it is JSON. */
  requestPostData: unknown
  /** `status` is `''` while there is no response. `body` is there for JSON. */
  response: { status: number | ''; statusText: string; body: unknown }
}

/** What Puppeteer's and Playwright's own objects have in common. Annotate a callback to get the full type. */
export interface NativeRequest {
  url(): string
  method(): string
  headers(): Record<string, string>
  postData(): string | null | undefined
}

/** What the responses of Puppeteer and Playwright have in common. */
export interface NativeResponse {
  url(): string
  status(): number
  ok(): boolean
  headers(): Record<string, string>
  text(): Promise<string>
  json(): Promise<unknown>
  request(): NativeRequest
}

/** A request that a mock has to answer, as Puppeteer has it. */
export interface NativeRoute extends NativeRequest {
  abort(): Promise<void>
  continue(overrides?: object): Promise<void>
  respond(response: {
    status?: number
    contentType?: string
    headers?: object
    body?: string | Uint8Array
  }): Promise<void>
}

/** A full URL, a path, a RegExp, or a predicate that receives the browser library's own object. */
export type ExchangeMatcher<Native = never> = string | RegExp | ((native: Native) => unknown)

function started<Entry>(log: BoundedLog<Entry>, step: string): BoundedLog<Entry> {
  if (log.wasStarted) return log
  throw new RunthroughError(`Nothing was recorded: I.${step}() was never called in this test.`, {
    code: 'NOT_RECORDING',
  })
}

async function sessionWithNetwork(helper: WebBase): Promise<WebSession> {
  const { session } = await helper._view()
  if (session.browser.noNetworkEvents) throw unsupported(helper._driverName, 'network')
  return session
}

const lineOf = ({ request }: Exchange) => `${request.method} ${request.url}`

function readCheck(check: TrafficCheck): TrafficCheck {
  if (!hasFields(check) || !check.url) refuse('an object with a "url"', check)
  refuseUnknownKeys(check, ['name', 'url', 'parameters', 'requestPostData', 'timeout'], 'A traffic check')
  for (const fields of [check.parameters ?? {}, check.requestPostData ?? {}])
    if (!hasFields(fields) && !Array.isArray(fields)) refuse('an object of parameters or of post data', fields)
  return { ...check, name: check.name ?? shown(check.url), url: expectedPattern(check.url) }
}

function recordedFor(session: WebSession, url: TrafficCheck['url']): Exchange[] {
  const { entries } = started(session.traffic, 'startRecordingTraffic')
  return entries.map(entry => entry.exchange).filter(({ request }) => urlMatches(request.url, url))
}

async function toTraffic({ exchange: { request, response }, body }: RecordedExchange): Promise<RecordedTraffic> {
  const postData = await request.postData().catch(() => undefined)
  return {
    url: request.url,
    method: request.method,
    requestHeaders: request.headers(),
    requestPostData: parseJson(postData) ?? postData,
    response: { status: response?.status ?? '', statusText: response?.statusText ?? '', body: parseJson(await body) },
  }
}

async function waitForExchange(
  helper: WebBase,
  part: 'request' | 'response',
  given: ExchangeMatcher,
  sec?: number | null,
) {
  const wanted = typeof given === 'function' || types.isRegExp(given) ? given : expectedText(given)
  const session = await sessionWithNetwork(helper)
  const ms = helper._waitTime(sec)
  const { activity } = session
  const start = activity.beforeAction
  const matches = async ({ request, ...exchange }: Exchange) => {
    if (typeof wanted === 'function')
      return wanted(guarded(session, (part === 'request' ? request : exchange.response)?.native) as never)
    if (typeof wanted !== 'string') return urlMatches(request.url, wanted)
    return (
      request.url === absoluteUrl(wanted, session.options.url) ||
      (wanted.includes('*') && urlMatches(request.url, wanted))
    )
  }
  const tested = new Set<Exchange>()
  const find = async () => {
    for (const exchange of activity.since(start, part)) {
      if (exchange.claimed.has(part) || tested.has(exchange)) continue
      tested.add(exchange)
      if (await matches(exchange)) return exchange
    }
    return undefined
  }
  const found = await session.poll(find, Boolean, ms)
  if (!found) {
    const details = tested.size ? [listing('Since the last action', [...tested].map(lineOf))] : []
    throw new AssertionFailure(`no ${part} matched ${oneLine(shown(wanted, 200))} in ${seconds(ms)}`, { details })
  }
  found.claimed.add(part)
  return guarded(session, found[part]?.native)
}

/** Network */
export class NetworkSteps<Options extends WebOptions = WebOptions> extends WebBase<Options> {
  /** Waits for a request, and returns the library's own object. One that the last action has already sent counts. */
  async waitForRequest<Request = NativeRequest>(
    urlOrPredicate: ExchangeMatcher<Request>,
    sec?: number | null,
  ): Promise<Request> {
    return (await waitForExchange(this, 'request', urlOrPredicate, sec)) as Request
  }

  /** Waits for a response, and returns the library's own object. One that has come since the last action began counts. */
  async waitForResponse<Response = NativeResponse>(
    urlOrPredicate: ExchangeMatcher<Response>,
    sec?: number | null,
  ): Promise<Response> {
    return (await waitForExchange(this, 'response', urlOrPredicate, sec)) as Response
  }

  /** Lets `handler` answer matching requests, as the library's own objects. `url` is a substring, a glob or a RegExp. */
  async mockRoute<Route = NativeRoute>(url: string | RegExp, handler: (route: Route) => unknown): Promise<void> {
    if (typeof handler !== 'function') throw invalidArgument('mockRoute needs a function that answers the request.')
    const { session } = await this._view()
    if (!session.tab.intercept) throw unsupported(this._driverName, 'interception')
    session.routes.unshift({ url, handler })
    await session.wait(session.applyRoutes())
  }

  /** Removes the mocks that were set with this `url`, or with none all of them. */
  async stopMockingRoute(url?: string | RegExp): Promise<void> {
    const { session } = await this._view()
    session.routes = session.routes.filter(route => url !== undefined && String(route.url) !== String(url))
    await session.wait(session.applyRoutes())
  }

  /** Sends these headers with every later request. */
  async _setRequestHeaders(headers: Record<string, Text>): Promise<void> {
    if (!headers) throw invalidArgument('Cannot send empty headers.')
    const { session } = await this._view()
    if (!session.tab.setHeaders) throw unsupported(this._driverName, 'headers')
    session.headers = Object.fromEntries(Object.entries(headers).map(([name, value]) => [name, String(value)]))
    await session.wait(session.tab.setHeaders(session.headers))
  }

  /** Starts a new recording of requests. */
  async startRecordingTraffic(): Promise<void> {
    ;(await sessionWithNetwork(this)).traffic.start()
  }

  /** Stops the recording, and keeps what it has. */
  async stopRecordingTraffic(): Promise<void> {
    const session = await settledSession(this)
    session.traffic.isEnabled = false
  }

  /** Forgets the recorded requests. */
  async flushNetworkTraffics(): Promise<void> {
    ;(await this._view()).session.traffic.flush()
  }

  /** Returns the recorded requests with their responses. */
  async grabRecordedNetworkTraffics(): Promise<RecordedTraffic[]> {
    const session = await settledSession(this)
    const entries = started(session.traffic, 'startRecordingTraffic').read()
    // The page has its answer a moment before the driver reports that the request has ended.
    await session.poll(() => entries.every(({ exchange }) => exchange.ended || !exchange.response), Boolean, 500)
    const described = await session.wait(Promise.all(entries.map(toTraffic)))
    // A body that was still being read may have been the one to fill it.
    session.traffic.warnIfTruncated()
    return described
  }

  /** Checks that a request with this `url`, query `parameters` and `requestPostData` was recorded. */
  async seeTraffic(check: TrafficCheck): Promise<void> {
    const { url, name, parameters, requestPostData, timeout } = readCheck(check)
    const view = await this._view()
    const ms = timeout === 0 ? 0 : this._waitTime(timeout, view.autoWait && 10_000)
    const mismatchesOf = async ({ request }: Exchange) => [
      ...differences(Object.fromEntries(new URL(request.url).searchParams), parameters),
      ...(requestPostData ? differences(bodyFields(await request.postData()), requestPostData) : []),
    ]
    const hasMatch = (mismatches: string[][]) => mismatches.some(list => !list.length)
    const mismatches = await view.session.poll(
      () => Promise.all(recordedFor(view.session, url).map(mismatchesOf)),
      hasMatch,
      ms,
    )
    if (hasMatch(mismatches)) return
    const failure = (problem: string, title: string, lines: string[]) =>
      new AssertionFailure(`Traffic named "${name}" ${problem}.`, { details: [listing(title, lines)] })
    if (mismatches.length) {
      const lines = mismatches.map(list => list.join('; '))
      throw failure(`found the URL ${url}, but its data did not match`, 'Differences', lines)
    }
    const recorded = view.session.traffic.read().map(entry => lineOf(entry.exchange))
    throw failure(`not found in recorded traffic within ${seconds(ms)}`, 'Recorded traffic', recorded)
  }

  /** Checks that no request with this `url` was recorded. */
  async dontSeeTraffic(check: Pick<TrafficCheck, 'name' | 'url'>): Promise<void> {
    const { url, name } = readCheck(check)
    const session = await settledSession(this, it => recordedFor(it, url).length > 0)
    const found = recordedFor(session, url)
    if (found.length) {
      const details = [listing('Requests', found.map(lineOf))]
      throw new AssertionFailure(`Traffic with name "${name}" was found, but was not expected.`, { details })
    }
    if (session.traffic.isTruncated) {
      const hint = 'Call I.flushNetworkTraffics() before the part that matters.'
      throw new RunthroughError('The recording is full, so a request may be missing from it.', {
        code: 'RECORDING_FULL',
        hint,
      })
    }
  }

  /** Starts a new recording of the current tab's WebSocket messages. */
  async startRecordingWebSocketMessages(): Promise<void> {
    const { session } = await this._view()
    const { tab, sockets } = session
    if (!tab.watchSockets) throw unsupported(this._driverName, 'sockets')
    await session.wait(Promise.resolve(session.stopWatchingSockets?.()))
    sockets.start()
    session.stopWatchingSockets = await session.wait(
      tab.watchSockets(({ direction, socket, timestamp, data }) =>
        sockets.add(
          `${direction} ID: ${socket} TIMESTAMP: ${timestamp} (${new realClock.Date().toISOString()})\n\n${data}\n\n`,
          data.length,
        ),
      ),
    )
  }

  /** Stops the recording, and keeps what it has. */
  async stopRecordingWebSocketMessages(): Promise<void> {
    // The driver may report a message only after a check has already seen its effect.
    const session = await settledSession(this)
    await session.wait(Promise.resolve(session.stopWatchingSockets?.()))
    session.stopWatchingSockets = undefined
    session.sockets.isEnabled = false
  }

  /** Returns the recorded messages, each as a string that begins with `SENT`, `RECEIVED` or `ERROR`. */
  async grabWebSocketMessages(): Promise<string[]> {
    const session = await settledSession(this)
    return started(session.sockets, 'startRecordingWebSocketMessages').read()
  }

  /** Forgets the recorded messages. */
  async flushWebSocketMessages(): Promise<void> {
    ;(await this._view()).session.sockets.flush()
  }
}
