import { expectedText, refuse } from '../../assertions/arguments.js'
import {
  AssertionFailure,
  invalidArgument,
  orUndefined,
  RunthroughError,
  realClock,
  stepContext,
  toError,
} from '../../kernel/public.js'
import type { LoadOptions, LoadState } from '../driver.js'
import type { WebOptions } from '../options.js'
import { type Comparison, checkPage, numberOf, type Text, textOf } from '../page/checks.js'
import { quoted, seconds, shown } from '../page/explain.js'
import type { View } from '../page/view.js'
import { type WebSession, WHOLE_PAGE } from '../session/session.js'
import { WebBase } from './base.js'

const HAS_SCHEME = /^([a-z][a-z\d+.-]*:\/\/|(about|data|blob):)/i

/** A relative URL is appended to the base, so that a base with a path keeps it. */
export function absoluteUrl(url: string, base: string): string {
  if (HAS_SCHEME.test(url)) return url
  if (!url || /^[?#]/.test(url)) return base + url
  return `${base.replace(/\/$/, '')}/${url.replace(/^\//, '')}`
}

function decoded(url: string): string {
  const once = orUndefined(() => decodeURIComponent(url)) ?? url
  return once === url ? url : decoded(once)
}

const standard = (url: string) => decoded(URL.canParse(url) ? new URL(url).href : url)
const cleanPath = (path: string) => `/${decoded(path)}`.replace(/\/+/g, '/').replace(/\/$/, '') || '/'
const hasPath = (url: string, path: string) => cleanPath(new URL(url).pathname) === cleanPath(path)

const IN_URL: Comparison = { verb: 'include', test: (url, part) => url.includes(part) || decoded(url).includes(part) }
const SAME_PATH: Comparison = { verb: 'equal', test: hasPath }

/** `fromRoot` also takes a path as relative to the site's root, as CodeceptJS's `waitUrlEquals` does. */
function sameUrl(base: string, fromRoot = false): Comparison {
  const test = (actual: string, expected: string) => {
    const start = base || new URL(actual).origin
    const rooted = fromRoot && URL.canParse(expected, start) ? [new URL(expected, start).href] : []
    return [absoluteUrl(expected, start), ...rooted].some(url => standard(url) === standard(actual))
  }
  return { verb: 'equal', test }
}

/** A browser gives up a navigation whose answer is a file, as it does one whose answer is empty. */
async function endedInDownload(session: WebSession, error: Error): Promise<boolean> {
  if (/Download is starting/.test(error.message)) return true
  if (!/ERR_ABORTED|NS_BINDING_ABORTED/.test(error.message)) return false
  const { activity, tab } = session
  const last = () =>
    activity.since(activity.beforeAction, 'request').findLast(it => it.request.navigates === tab.mainFrame)
  // The error may come ahead of the events of its request.
  const exchange = await session.poll(last, it => it?.response || it?.ended, 1000)
  return exchange?.response?.status === 200
}

function refuseUnexpectedDownload(session: WebSession, what: string): void {
  if (session.expectsDownloads) return
  const hint = 'To save it, call I.handleDownloads() first.'
  throw new RunthroughError(`${what} did not load: it is a download.`, { code: 'NAVIGATION', hint })
}

async function load({ session }: View, what: string, go: (options: LoadOptions) => Promise<void>): Promise<void> {
  const { getPageTimeout: timeout, waitForNavigation } = session.options
  stepContext().expectWait(timeout)
  session.area = WHOLE_PAGE
  session.needEngine.add(session.tab.mainFrame)
  try {
    await session.wait(go({ waitUntil: [waitForNavigation].flat(), timeout }), { ms: timeout && timeout + 2000 })
  } catch (thrown) {
    const cause = toError(thrown)
    if (cause instanceof RunthroughError || stepContext().signal.aborted) throw thrown
    if (await endedInDownload(session, cause)) return refuseUnexpectedDownload(session, what)
    if (cause.name === 'TimeoutError') {
      const hint = 'Check that the server answers, or raise getPageTimeout.'
      throw new RunthroughError(`${what} did not load in ${seconds(timeout)}.`, { code: 'PAGE_TIMEOUT', hint, cause })
    }
    const hint = /CONNECTION_REFUSED|NAME_NOT_RESOLVED/i.test(cause.message)
      ? 'Check that the application is running, and the helper\'s "url".'
      : undefined
    throw new RunthroughError(`${what} did not load: ${shown(cause.message)}`, { code: 'NAVIGATION', hint, cause })
  }
}

const IDLE_TIME = 500

async function untilLoaded(view: View, state: LoadState, ms: number): Promise<boolean> {
  if (state === 'domcontentloaded') return true
  if (state === 'load') return view.callUntil('isLoaded', undefined, Boolean, { ms })
  let busyAt = realClock.now()
  const isIdle = () => {
    if (view.session.activity.openRequests > (state === 'networkidle2' ? 2 : 0)) busyAt = realClock.now()
    return realClock.now() - busyAt >= IDLE_TIME
  }
  return view.session.poll(isIdle, Boolean, ms)
}

/** Pages and URLs */
export class NavigationSteps<Options extends WebOptions = WebOptions> extends WebBase<Options> {
  /** Opens a page. A relative URL is appended to the `url` option. */
  async amOnPage(url: Text): Promise<void> {
    const given = textOf(url)
    const view = (await this._view()).top
    const { session } = view
    if (!HAS_SCHEME.test(given) && !session.options.url) {
      const problem = `${quoted(url)} is a relative address, and the helper has no "url".`
      throw invalidArgument(problem, 'Set "url" in its config.')
    }
    const address = absoluteUrl(given, session.options.url)
    await view.act(() => load(view, `The page ${shown(address)}`, options => session.tab.goto(address, options)), true)
  }

  /** Loads the current page again. */
  async refreshPage(): Promise<void> {
    const view = (await this._view()).top
    await view.act(() => load(view, 'The page', options => view.session.tab.reload(options)), true)
  }

  /** Sets the size of the viewport, in pixels. */
  async resizeWindow(width: number | 'maximize', height?: number): Promise<void> {
    const size = width === 'maximize' ? width : { width: numberOf(width), height: numberOf(height) }
    const view = (await this._view()).top
    await view.actUntargeted(async () => {
      await view.session.wait(view.session.tab.resize(size))
      await view.call('afterPaint', undefined)
    })
  }

  /** Waits for the next page. A navigation that the last action has already caused counts. `timeout` is in milliseconds. */
  async waitForNavigation(options: { timeout?: number; waitUntil?: LoadState | LoadState[] } = {}): Promise<void> {
    const view = (await this._view()).top
    const { timeout = this.options.getPageTimeout, waitUntil = this.options.waitForNavigation } = options
    const ms = this._waitTime(null, timeout || Number.POSITIVE_INFINITY)
    const end = realClock.now() + ms
    if (!(await view.callUntil('hasNavigated', undefined, Boolean, { ms }))) {
      throw new AssertionFailure(`no navigation happened in ${seconds(ms)}`)
    }
    for (const state of [waitUntil].flat()) {
      if (await untilLoaded(view, state, end - realClock.now())) continue
      throw new AssertionFailure(`the page did not reach "${state}" in ${seconds(ms)}`)
    }
    await view.call('endAction', { arrived: true })
  }

  /** Checks that the URL contains a string. */
  async seeInCurrentUrl(part: Text): Promise<void> {
    await checkPage(await this._view(), 'url', IN_URL, part)
  }

  /** Checks that the URL does not contain a string. */
  async dontSeeInCurrentUrl(part: Text): Promise<void> {
    await checkPage(await this._view(), 'url', { ...IN_URL, negate: true }, part)
  }

  /** Checks the whole URL. A relative one is read as in `amOnPage`. */
  async seeCurrentUrlEquals(url: Text): Promise<void> {
    const view = await this._view()
    await checkPage(view, 'url', sameUrl(view.session.options.url), url)
  }

  /** Checks that the URL is not this one. */
  async dontSeeCurrentUrlEquals(url: Text): Promise<void> {
    const view = await this._view()
    await checkPage(view, 'url', { ...sameUrl(view.session.options.url), negate: true }, url)
  }

  /** Checks the path of the URL, without its query, fragment or last slash. */
  async seeCurrentPathEquals(path: Text): Promise<void> {
    await checkPage(await this._view(), 'url', SAME_PATH, path)
  }

  /** Checks that the path of the URL is not this one. */
  async dontSeeCurrentPathEquals(path: Text): Promise<void> {
    if (HAS_SCHEME.test(expectedText(path)) || /[?#]/.test(String(path)))
      refuse('a path alone', path, 'For an origin, a query or a fragment, use I.dontSeeCurrentUrlEquals().')
    await checkPage(await this._view(), 'url', { ...SAME_PATH, negate: true }, path)
  }

  /** Waits for the URL to contain a string. */
  async waitInUrl(part: Text, sec?: number | null): Promise<void> {
    await checkPage((await this._view()).top, 'url', IN_URL, part, { ms: this._waitTime(sec) })
  }

  /** Waits for the URL to be this one. */
  async waitUrlEquals(url: Text, sec?: number | null): Promise<void> {
    const view = (await this._view()).top
    await checkPage(view, 'url', sameUrl(view.session.options.url, true), url, { ms: this._waitTime(sec) })
  }

  /** Waits for the path of the URL to be this one. */
  async waitCurrentPathEquals(path: Text, sec?: number | null): Promise<void> {
    await checkPage((await this._view()).top, 'url', SAME_PATH, path, { ms: this._waitTime(sec) })
  }

  /** Returns the URL. */
  async grabCurrentUrl(): Promise<string> {
    return (await this._view()).call('url', undefined, true)
  }

  /** Checks that the page's title contains a string. */
  async seeInTitle(text: Text): Promise<void> {
    await checkPage((await this._view()).top, 'title', { verb: 'include' }, text)
  }

  /** Checks that the page's title does not contain a string. */
  async dontSeeInTitle(text: Text): Promise<void> {
    await checkPage((await this._view()).top, 'title', { verb: 'include', negate: true }, text)
  }

  /** Checks the page's whole title. */
  async seeTitleEquals(text: Text): Promise<void> {
    await checkPage((await this._view()).top, 'title', { verb: 'equal' }, text)
  }

  /** Returns the page's title. */
  async grabTitle(): Promise<string> {
    return (await this._view()).top.call('title', undefined, true)
  }

  /** Checks that the page's HTML contains a string. */
  async seeInSource(text: Text): Promise<void> {
    await checkPage((await this._view()).top, 'source', { verb: 'include' }, text)
  }

  /** Checks that the page's HTML does not contain a string. */
  async dontSeeInSource(text: Text): Promise<void> {
    await checkPage((await this._view()).top, 'source', { verb: 'include', negate: true }, text)
  }

  /** Returns the page's HTML as it is now. */
  async grabSource(): Promise<string> {
    return (await this._view()).top.call('source', undefined, true)
  }

  /** Returns `responseEnd`, `domInteractive`, `domContentLoadedEventEnd` and `loadEventEnd` of the page, in milliseconds. */
  async grabDataFromPerformanceTiming(): Promise<Record<string, number>> {
    return (await this._view()).top.call('timing', undefined, true)
  }
}
