import { setMaxListeners } from 'node:events'
import { RunthroughError, realClock, type Step, sleep, stepContext, withDeadline } from '../../kernel/public.js'
import type {
  ContextListener,
  ContextSettings,
  DriverBrowser,
  DriverContext,
  DriverFrame,
  DriverTab,
  RouteHandler,
} from '../driver.js'
import type { Emulator } from '../emulation/emulator.js'
import { viewportOf, type WebOptions } from '../options.js'
import type { Target, WithinElement } from '../protocol/messages.js'
import { BoundedLog } from './bounded-log.js'
import { ContextChanges } from './changes.js'
import { guarded } from './natives.js'
import { type Exchange, NetworkActivity } from './network-activity.js'
import { engineLoader, trackerScript } from './scripts.js'
import { urlMatches } from './traffic-match.js'
import type { SessionWatcher } from './watcher.js'

/** A frame that steps have entered. The target finds it again if the page replaces it. */
export interface EnteredFrame {
  target: Target
  name: string
  id: string
  frame: DriverFrame
  /** The tab's count of navigations at the time. */
  documents: number
}

/** Where steps search: in the innermost of these frames, and there inside these elements. */
export interface SearchArea {
  frames: EnteredFrame[]
  within: WithinElement[]
  /** In place of `frames`: a frame of any tab, which is not found again once it is gone. */
  fixed?: DriverFrame
}

export const WHOLE_PAGE: SearchArea = { frames: [], within: [] }

export interface Popup {
  type: string
  message: string
  accepted: boolean
  /** How many actions had begun when it opened. */
  action: number
}

export interface RecordedExchange {
  exchange: Exchange
  body?: Promise<string | undefined>
}

export function settingsOf(options: WebOptions, main: boolean): Omit<ContextSettings, 'preload'> {
  const { basicAuth: login, userAgent } = options
  const basicAuth = login && { username: String(login.username), password: String(login.password) }
  return { main, viewport: viewportOf(options), userAgent, basicAuth }
}

const MAX_BODY_LENGTH = 5_000_000
const mayBeJson = (text: string): boolean => text.length <= MAX_BODY_LENGTH && /^\s*[[{"\d]/.test(text)
const STUCK_LIMIT = 2000

const GONE = {
  closed: ['The tab was closed.', 'TAB_CLOSED', 'If the page closes itself, go on with I.switchToPreviousTab().'],
  crashed: ['The tab crashed.', 'TAB_CRASHED', 'The page may have run out of memory. The next test gets a new tab.'],
  browser: ['The browser closed or crashed.', 'BROWSER_GONE', 'The next test gets a new browser.'],
  ended: ['The browser context was closed when its test ended.', 'CONTEXT_CLOSED', 'Await the call in its test.'],
} as const

function goneError(why: keyof typeof GONE): RunthroughError {
  const [message, code, hint] = GONE[why]
  return new RunthroughError(message, { code, hint })
}

/** One browser context and all that steps know about it. A test has one, and one more for each `session()`. */
export class WebSession {
  context!: DriverContext
  tab!: DriverTab
  area = WHOLE_PAGE
  /** The areas to go back to as each `within` ends. */
  outerAreas: SearchArea[] = []
  readonly activity = new NetworkActivity()
  readonly changes = new ContextChanges()
  actions = 0
  /** The last step that acted. It is known only while there is a watcher. */
  cause: Step | undefined
  watcher: SessionWatcher | undefined
  emulator: Emulator | undefined
  /** Settles once the options `emulate` and `storageState` are in force for the running test. */
  started: Promise<void> | undefined
  /** Whether an earlier test has had this session. */
  isKept = false
  /** The origins of the documents that its tabs and frames have requested. */
  readonly origins = new Set<string>()
  /** Every tab that has been open, oldest first. */
  readonly everOpen = new Set<DriverTab>()
  /** Frames whose document is new, so that the next call should bring the engine along. */
  readonly needEngine = new WeakSet<DriverFrame>()

  popupAction: 'accept' | 'cancel' | undefined
  popups: Popup[] = []
  logs = new BoundedLog<unknown>('browser log entries', true)
  traffic = new BoundedLog<RecordedExchange>('requests')
  sockets = new BoundedLog<string>('WebSocket messages')
  stopWatchingSockets: (() => Promise<void>) | undefined
  routes: { url: string | RegExp; handler: RouteHandler }[] = []
  headers: Record<string, string> | undefined
  downloadFolder: string | undefined
  expectsDownloads = false
  usedClipboard = false
  onLog: ((type: string, text: string) => void) | undefined

  readonly #recorded = new WeakMap<Exchange, RecordedExchange>()
  readonly #ended = new AbortController()
  readonly #tabEnded = new WeakMap<DriverTab, AbortController>()
  readonly #intercepting = new WeakSet<DriverTab>()
  /** Calls to the page that a step gave up on. While one has no answer, the page is stuck. */
  readonly #abandoned = new Set<Promise<unknown>>()
  #routeError: unknown

  private constructor(
    readonly browser: DriverBrowser,
    public options: WebOptions,
  ) {
    setMaxListeners(0, this.#ended.signal)
  }

  /** `contextFor` may hand over a context that has been wiped, in place of a new one. */
  static async open(
    browser: DriverBrowser,
    options: WebOptions,
    main: boolean,
    contextFor = (settings: ContextSettings, listener: ContextListener) =>
      browser.newContext(settings, listener, options),
  ): Promise<WebSession> {
    const session = new WebSession(browser, options)
    const settings = {
      ...settingsOf(options, main),
      preload: trackerScript(options.waitForAction),
      isolatedPreload: engineLoader(),
    }
    session.context = await contextFor(settings, session.#listener())
    session.tab = (await session.tabs())[0] ?? (await session.context.newTab())
    session.everOpen.add(session.tab)
    return session
  }

  /** Whether another test could reuse this context. */
  get isUsable(): boolean {
    return !this.#ended.signal.aborted && !this.#endOf(this.tab).signal.aborted && this.#abandoned.size === 0
  }

  get isTabOpen(): boolean {
    return !this.#endOf(this.tab).signal.aborted
  }

  /** Waits for the driver until the step ends, the browser or the current tab is gone, or `getPageTimeout` passes. */
  wait<T>(work: Promise<T>, { ms = this.options.getPageTimeout, anyTab = false } = {}): Promise<T> {
    const signals = [stepContext().signal, this.#ended.signal, ...(anyTab ? [] : [this.#endOf(this.tab).signal])]
    const late = () =>
      new RunthroughError(`The page did not answer in ${ms / 1000} s.`, {
        code: 'PAGE_TIMEOUT',
        hint: 'A script on the page may never end, or the server may not answer a navigation. The limit is getPageTimeout.',
      })
    return withDeadline(work, { ms, error: late, signals }).catch(async error => {
      if (!anyTab) {
        const call: Promise<unknown> = work.catch(() => {}).then(() => this.#abandoned.delete(call))
        this.#abandoned.add(call)
      }
      // A library rejects its calls just before it reports why.
      await realClock.nextTurn()
      throw signals.find(signal => signal.aborted)?.reason ?? error
    })
  }

  /** Polls from Node until `accept` passes or `ms` have elapsed, and returns the last value. */
  async poll<T>(read: () => T | Promise<T>, accept: (value: T) => unknown, ms: number): Promise<T> {
    const end = realClock.now() + ms
    for (let gap = 5; ; gap = Math.min(gap * 2, 50)) {
      const isLast = realClock.now() >= end
      const limit = this.options.getPageTimeout && this.options.getPageTimeout + ms
      const value = await this.wait(Promise.resolve().then(read), { ms: limit, anyTab: true })
      if (isLast || accept(value)) return value
      await sleep(gap)
    }
  }

  async tabs(): Promise<DriverTab[]> {
    const tabs = await this.wait(this.context.tabs(), { anyTab: true })
    for (const tab of tabs) this.everOpen.add(tab)
    return tabs
  }

  /** The open tab at a distance from the current one, which may itself have closed. */
  async tabAt(offset: number): Promise<DriverTab | undefined> {
    const open = await this.tabs()
    const order = [...this.everOpen].filter(tab => tab === this.tab || open.includes(tab))
    return order[order.indexOf(this.tab) + offset] ?? (this.isTabOpen ? undefined : open[0])
  }

  /** A page that is stuck draws nothing, so the wait for it is short. */
  async screenshot(fullPage: boolean): Promise<Uint8Array> {
    await this.wait(Promise.all(this.#abandoned), { ms: STUCK_LIMIT })
    return this.wait(this.tab.screenshot(fullPage))
  }

  /** Brings the current tab's interception in line with `routes`. */
  async applyRoutes(): Promise<void> {
    const { tab } = this
    const isNeeded = this.routes.length > 0
    if (isNeeded === this.#intercepting.has(tab)) return
    if (isNeeded) this.#intercepting.add(tab)
    else this.#intercepting.delete(tab)
    await tab.intercept?.(isNeeded ? url => this.#handlerFor(url) : undefined)
  }

  #handlerFor(url: string): RouteHandler | undefined {
    const route = this.routes.find(it => urlMatches(url, it.url))
    if (!route) return undefined
    return async request => {
      try {
        await route.handler(guarded(this, request))
      } catch (error) {
        this.setRouteError(error)
        throw error
      }
    }
  }

  throwIfEnded(): void {
    this.#ended.signal.throwIfAborted()
  }

  setRouteError(error: unknown): void {
    this.#routeError ??= error
  }

  /** Throws what a route handler has thrown since the last step. */
  throwRouteError(): void {
    const error = this.#routeError
    this.#routeError = undefined
    if (error) throw error
  }

  /** Forgets what belongs to one test, for a context that the next test reuses. */
  forgetTest(): void {
    this.cause = undefined
    this.started = undefined
    this.isKept = true
    this.area = WHOLE_PAGE
    this.outerAreas = []
    this.popupAction = undefined
    this.popups = []
    this.logs.flush()
    this.routes = []
    this.traffic = new BoundedLog('requests')
    this.stopWatchingSockets?.().catch(() => {})
    this.stopWatchingSockets = undefined
    this.sockets = new BoundedLog('WebSocket messages')
  }

  /** Ends every wait, and refuses later steps. The context stays open. */
  end(): void {
    this.#ended.abort(goneError('ended'))
  }

  close(): Promise<void> {
    this.end()
    return this.context.close()
  }

  #endOf(tab: DriverTab): AbortController {
    let end = this.#tabEnded.get(tab)
    if (!end) {
      end = new AbortController()
      setMaxListeners(0, end.signal)
      this.#tabEnded.set(tab, end)
    }
    return end
  }

  #noteOrigin(url: string): void {
    const origin = /^http/.test(url) && URL.canParse(url) && new URL(url).origin
    if (!origin || this.origins.has(origin)) return
    this.origins.add(origin)
    this.emulator?.originAdded()
  }

  #listener(): ContextListener {
    return {
      dialog: ({ type, message, answer }) => {
        // A test that goes to another page means to leave, unless it has said to cancel.
        const fallback = type === 'beforeunload' ? 'accept' : this.options.defaultPopupAction
        const accepted = (this.popupAction ?? fallback) === 'accept'
        this.popups.splice(0, this.popups.push({ type, message, accepted, action: this.actions }) - 1000)
        answer(accepted).catch(() => {})
      },
      log: (entry, type, text, details) => {
        this.logs.add(entry, text.length)
        this.onLog?.(type, text)
        this.watcher?.log(entry, type, text, details)
      },
      pageError: error => this.watcher?.pageError(error),
      tabOpened: tab => {
        this.everOpen.add(tab)
        this.watcher?.tabOpened(tab)
      },
      request: request => {
        const exchange = this.activity.started(request)
        if (request.navigates) this.needEngine.add(request.navigates)
        if (request.type === 'document') this.#noteOrigin(request.url)
        if (!this.browser.noNetworkEvents) this.watcher?.request(request)
        if (!this.traffic.isEnabled) return
        const entry = { exchange }
        this.#recorded.set(exchange, entry)
        this.traffic.add(entry)
      },
      response: (request, response) => {
        this.activity.answered(request, response)
        this.watcher?.response(request, response)
      },
      requestEnded: (request, failed, reason) => {
        this.watcher?.requestEnded(request, failed, reason)
        const exchange = this.activity.ended(request, failed)
        const entry = exchange && this.#recorded.get(exchange)
        // The browser drops a body at the next navigation, so it is read now.
        if (entry && !failed && !this.traffic.isTruncated && ['fetch', 'xhr', 'document'].includes(request.type)) {
          entry.body = Promise.resolve(exchange.response?.text()).then(
            text => (text && mayBeJson(text) && this.traffic.hasRoomFor(text.length) ? text : undefined),
            () => undefined,
          )
        }
      },
      tabGone: (tab, why) => this.#endOf(tab).abort(goneError(why)),
      browserGone: () => this.#ended.abort(goneError('browser')),
    }
  }
}
