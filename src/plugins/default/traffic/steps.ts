import { resolve } from 'node:path'
import { expectedName, refuse, refuseUnknownKeys } from '../../../assertions/arguments.js'
import { type Kernel, RunthroughError } from '../../../kernel/public.js'
import { pagesOf } from '../../../web/api/pages.js'
import type { PageSession, Pages, Remove, RouteListener } from '../../../web/api/types.js'
import {
  type MockBody,
  matchesUrl,
  mockResponse,
  readMatchers,
  type UrlMatcher,
} from '../../../web/session/made-up-traffic.js'
import { entryOf, type HarEntry, HarFile, saveHar } from './har.js'

/** The options of `I.replayFromHar`. */
export interface HarOptions {
  /** Only requests that match are replayed or recorded. Default: all. */
  url?: string | RegExp | undefined
  /** What becomes of a request that the file lacks: it fails, or it goes to the server. Default: `abort`. */
  notFound?: 'abort' | 'fallback' | undefined
  /** Sends the requests to the server, and writes the file when the test ends. Default: false. */
  update?: boolean | undefined
}

/** Made-up traffic */
export class TrafficSteps {
  readonly #root: string
  readonly #pages: Pages
  readonly #mocks = new WeakMap<PageSession, Set<{ url: UrlMatcher; remove: Remove }>>()
  /** Each writes a HAR file that is being recorded. */
  readonly #recordings: (() => Promise<void>)[] = []

  /** @internal */
  constructor(kernel: Kernel) {
    this.#root = kernel.root
    this.#pages = pagesOf(kernel)
    kernel.hooks.tearDown.tap('traffic', tasks => [
      ...this.#recordings.splice(0).map(run => ({ label: 'Saving the HAR file', run })),
      ...tasks,
    ])
    // These mocks are the helper's as far as a test can tell, so the helper's step removes them too.
    kernel.hooks.wrapStep.tap('traffic', (call, step) =>
      step.name === 'stopMockingRoute' ? () => this.#stopMocking(step.args[0]).then(call) : call,
    )
  }

  /** Answers requests to these URLs with `body`, which is a string, bytes, or an object to send as JSON. */
  async mockTraffic(urls: UrlMatcher | UrlMatcher[], body: MockBody, contentType = 'application/json'): Promise<void> {
    const response = mockResponse(body, contentType)
    await this.#mock(readMatchers(urls, 'mockTraffic()'), route => route.answer(response))
  }

  /** Makes requests to these URLs fail. */
  async blockTraffic(urls: UrlMatcher | UrlMatcher[]): Promise<void> {
    await this.#mock(readMatchers(urls, 'blockTraffic()'), route => route.fail())
  }

  /** Answers requests from a HAR file, whose path is relative to the project. With `update`, it records the file instead. */
  async replayFromHar(path: string, options: HarOptions = {}): Promise<void> {
    refuseUnknownKeys(options, ['url', 'notFound', 'update'], 'replayFromHar()')
    const { url = '**', notFound = 'abort', update } = options
    if (notFound !== 'abort' && notFound !== 'fallback')
      refuse('"abort" or "fallback"', notFound, undefined, '"notFound"')
    readMatchers(url, '"url"')
    const file = resolve(this.#root, expectedName(path))
    if (file.endsWith('.zip')) {
      const hint = 'Unpack it, and name the .har file in it.'
      throw new RunthroughError('Only the Playwright helper can use a HAR file in a ZIP archive.', {
        code: 'UNSUPPORTED',
        hint,
      })
    }
    const { session } = await this.#pages.current()
    if (update) return this.#record(session, file, url)
    const har = new HarFile(file)
    const replay: RouteListener = async route => {
      if (!matchesUrl(route.request.url, url)) return
      const entry = await har.find(route.request)
      const answer = entry && har.answerOf(entry)
      if (answer) route.answer(answer)
      else if (entry || notFound === 'abort') route.fail()
    }
    await this.#pages.intercept(replay, { session })
  }

  async #mock(urls: UrlMatcher[], handle: RouteListener): Promise<void> {
    const { session } = await this.#pages.current()
    const mocks = this.#mocks.get(session) ?? new Set()
    this.#mocks.set(session, mocks)
    for (const url of urls) {
      const remove = await this.#pages.intercept(route => matchesUrl(route.request.url, url) && handle(route), {
        session,
      })
      mocks.add({ url, remove })
    }
  }

  async #stopMocking(url: unknown): Promise<void> {
    const mocks = this.#mocks.get((await this.#pages.current()).session)
    for (const mock of mocks ?? []) {
      if (url !== undefined && String(url) !== String(mock.url)) continue
      mocks?.delete(mock)
      await mock.remove()
    }
  }

  #record(session: PageSession, file: string, url: UrlMatcher): void {
    const entries: Promise<HarEntry>[] = []
    const stop = this.#pages.on('requestEnd', request => {
      if (request.session === session && /^http/.test(request.url) && matchesUrl(request.url, url))
        entries.push(entryOf(request))
    })
    this.#recordings.push(async () => {
      // A page that cannot answer any more has still made its requests.
      if (!session.signal.aborted) await session.page.settle().catch(() => {})
      stop()
      saveHar(file, await Promise.all(entries))
    })
  }
}
