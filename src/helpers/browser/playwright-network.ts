import { AssertionFailure, invalidArgument, reveal, succeedsWithin } from '../../kernel/public.js'
import type { PlaywrightContext } from '../../web/drivers/playwright/context.js'
import type { PlaywrightOptions } from '../../web/drivers/playwright/options.js'
import type {
  APIRequestContext,
  APIResponse,
  Browser,
  BrowserContext,
  Frame,
  Locator,
  Page,
  Route,
} from '../../web/drivers/playwright/types.js'
import { WebHelper } from '../../web/helper.js'
import { type Text, textOf } from '../../web/page/checks.js'
import { listing } from '../../web/page/explain.js'
import { type MockBody, mockResponse, readMatchers, type UrlMatcher } from '../../web/session/made-up-traffic.js'
import { guarded } from '../../web/session/natives.js'
import type { WebSession } from '../../web/session/session.js'
import { parseJson, urlMatches } from '../../web/session/traffic-match.js'
import { settledSession } from '../../web/steps/base.js'
import { absoluteUrl } from '../../web/steps/navigation.js'

/** Playwright's own types, as the helper exposes them. */
export interface PlaywrightTypes {
  browser: Browser
  context: BrowserContext
  page: Page
  frame: Frame
  element: Locator
}

/** Answers a request that `mockRoute` intercepted. */
export type Handler<Given = Route> = (route: Given, request: ReturnType<Route['request']>) => unknown

interface Mock {
  url: UrlMatcher
  handler: unknown
  remove(): Promise<unknown>
}

const METHODS = ['get', 'post', 'put', 'patch', 'head', 'delete', 'fetch'] as const

/** Playwright only: network */
export class PlaywrightNetwork extends WebHelper<PlaywrightOptions, PlaywrightTypes> {
  readonly #mocks = new WeakMap<WebSession, Set<Mock>>()

  /** Passes matching requests of every tab to `handler`, which receives Playwright's route and request. */
  override async mockRoute<Given = Route>(
    url: UrlMatcher,
    handler: Handler<Given>,
    options?: { times?: number },
  ): Promise<void> {
    if (typeof handler !== 'function') throw invalidArgument('mockRoute needs a function that answers the request.')
    const { session } = await this._view()
    const context = session.context.native as BrowserContext
    const isPart = typeof url === 'string' && !/\*|^\w+:\/\//.test(url)
    const matcher = isPart ? (address: URL) => urlMatches(address.href, url) : url
    const { router } = session.context as PlaywrightContext
    const release = await session.wait(router.reserve())
    const answer: Handler = async (route, request) => {
      router.passOn(route)
      try {
        await handler(guarded(session, route) as Given, request)
      } catch (error) {
        session.setRouteError(error)
        await route.abort().catch(() => {})
      }
    }
    const mock = { url, handler, remove: () => context.unroute(matcher, answer).then(release) }
    this.#mocks.set(session, (this.#mocks.get(session) ?? new Set()).add(mock))
    session.changes.add('the test mocked requests', () => this.#removeMocks(session))
    await session.wait(context.route(matcher, answer, options))
  }

  /** Removes the mocks that were set with this `url` and `handler`, or with neither all of them. */
  override async stopMockingRoute(url?: UrlMatcher, handler?: Handler): Promise<void> {
    const { session } = await this._view()
    await session.wait(this.#removeMocks(session, url, handler))
  }

  async #removeMocks(session: WebSession, url?: UrlMatcher, handler?: Handler): Promise<void> {
    const mocks = this.#mocks.get(session)
    for (const mock of mocks ?? []) {
      if ((url !== undefined && String(url) !== String(mock.url)) || (handler && handler !== mock.handler)) continue
      mocks?.delete(mock)
      await mock.remove()
    }
  }

  /** Makes requests to these URLs fail. */
  async blockTraffic(urls: UrlMatcher | UrlMatcher[]): Promise<void> {
    for (const url of readMatchers(urls, 'blockTraffic()'))
      await this.mockRoute(url, route => route.abort().catch(() => {}))
  }

  /** Answers requests to these URLs with `body`. */
  async mockTraffic(urls: UrlMatcher | UrlMatcher[], body: MockBody, contentType = 'application/json'): Promise<void> {
    const response = mockResponse(body, contentType)
    for (const url of readMatchers(urls, 'mockTraffic()'))
      await this.mockRoute(url, route => route.fulfill(response).catch(() => {}))
  }

  /** Returns the URL of the first recorded request that matches. */
  async grabTrafficUrl(pattern: string | RegExp): Promise<string> {
    const urls = (await this.grabRecordedNetworkTraffics()).map(request => request.url)
    const found = urls.find(url => urlMatches(url, pattern))
    if (found) return found
    throw new AssertionFailure(`No recorded request matches ${pattern}.`, {
      details: [listing('Recorded traffic', urls)],
    })
  }

  /** Sends a request with the browser's cookies, and returns Playwright's response. `JSONResponse` can check it. */
  async makeApiRequest(
    method: string,
    url: Text,
    options?: Parameters<APIRequestContext['fetch']>[1],
  ): Promise<APIResponse> {
    const name = METHODS.find(known => known === textOf(method).toLowerCase())
    if (!name) throw invalidArgument(`The method must be one of ${METHODS.join(', ')}, not "${method}".`)
    const session = await settledSession(this)
    const { getPageTimeout: timeout, url: base } = session.options
    const sending = this.browserContext.request[name](absoluteUrl(textOf(url), base), { timeout, ...reveal(options) })
    const response = await session.wait(sending, { ms: 0, anyTab: true })
    const text = await response.text()
    this.debugSection('Response', `${response.status()} ${text}`)
    await this.options.onResponse?.({
      data: parseJson(text) ?? text,
      status: response.status(),
      statusText: response.statusText(),
      headers: response.headers(),
    })
    return response
  }

  override async _after(test?: unknown): Promise<void> {
    const session = this._current
    try {
      await super._after(test)
    } finally {
      // The next test may reuse this context.
      if (session?.isUsable) await succeedsWithin(this.#removeMocks(session), 5000)
    }
  }
}
