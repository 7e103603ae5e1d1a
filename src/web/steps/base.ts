import {
  codeOf,
  Helper,
  invalidArgument,
  scopedKernel,
  stepContext,
  succeedsWithin,
  warnOfUnknownOptions,
  withDeadline,
} from '../../kernel/public.js'
import type { Cookie, Driver, DriverBrowser } from '../driver.js'
import { resolveOptions, SHARED_OPTIONS, type WebOptions } from '../options.js'
import { lookForAbsence } from '../page/absence.js'
import { type StepOptions, View } from '../page/view.js'
import { BrowserPool } from '../session/browser-pool.js'
import { holdProcess, releaseProcess } from '../session/natives.js'
import type { WebSession } from '../session/session.js'
import { attachers } from '../session/watcher.js'

/**
 * The helper's current session, once what the last action caused has settled. For reads of state that Node holds.
 * A negative check passes `isPresent`, and waits for debounce timers and transitions too while that is false.
 */
export async function settledSession(
  helper: WebBase,
  isPresent?: (session: WebSession) => boolean,
): Promise<WebSession> {
  const view = await helper._view()
  const { session } = view
  if (!session.isTabOpen) return session
  const settling = isPresent
    ? lookForAbsence(view, 'url', undefined, { isPresent: () => isPresent(session) })
    : view.call('url', undefined, true)
  await settling.catch(error => {
    if (codeOf(error) !== 'TAB_CLOSED') throw error
  })
  return session
}

/** What `_session()` returns: how `session()` opens a context and moves between contexts. */
export interface SessionControl {
  start(name: string, config?: object): Promise<unknown>
  stop(handle: unknown): Promise<void>
  loadVars(handle: unknown): Promise<void>
  restoreVars(): Promise<void>
}

/** What a helper tells the web layer about itself. */
export interface WebHelperSetup<Options extends WebOptions> {
  driver: Driver<Options>
  /** The defaults of its own options, and of shared ones where they differ. */
  defaults?: Partial<Options>
  /** Its own options that have no default. */
  optional?: string[]
}

interface MainSession {
  key: string
  opening: Promise<WebSession>
  session?: WebSession
}

/** A browser helper's lifecycle: which context steps go to, and when contexts and browsers open and close. */
export class WebBase<Options extends WebOptions = WebOptions> extends Helper<Options> {
  /** @internal */
  readonly _setup: WebHelperSetup<Options>
  /** @internal Pending while steps move to a tab that was assigned to `page`. */
  _switching: Promise<void> | undefined
  readonly #browsers: BrowserPool<Options>
  readonly #named = new Map<string, WebSession>()
  /** The `session()` blocks that are running, innermost last. */
  #entered: WebSession[] = []
  #main: MainSession | undefined
  #keptCookies: Cookie[] = []

  constructor(config: Partial<Options>, setup: WebHelperSetup<Options>) {
    super(config as Options)
    this._setup = setup
    this.#browsers = new BrowserPool(setup.driver)
    this.options = this._validateConfig(config as Options)
  }

  override _validateConfig(config: Options): Options {
    // The base class may call this before the set-up is known; the constructor then calls it again.
    if (!this._setup) return config
    const { driver, defaults = {}, optional = [] } = this._setup
    warnOfUnknownOptions(`helper ${driver.name}`, config, [...SHARED_OPTIONS, ...Object.keys(defaults), ...optional])
    return resolveOptions<Options>(config, defaults)
  }

  /** Whether a context is open. */
  get isRunning(): boolean {
    return this._current !== undefined
  }

  /** The name of the running `session()`, or an empty string. */
  get activeSessionName(): string {
    return [...this.#named].find(([, session]) => session === this.#entered.at(-1))?.[0] ?? ''
  }

  /** @internal */
  get _driverName(): string {
    return this._current?.browser.name ?? this._setup.driver.name
  }

  /** @internal The context that steps go to, if one is open. */
  get _current(): WebSession | undefined {
    return this.#entered.at(-1) ?? this.#main?.session
  }

  /** @internal The contexts of this test by name. The main one has the empty name. */
  get _sessions(): Map<string, WebSession> {
    const main = this.#main?.session
    return new Map([...(main ? [['', main] as const] : []), ...this.#named])
  }

  /** @internal The browser that tests get, which is started if need be. */
  async _browser(): Promise<DriverBrowser> {
    return this._current?.browser ?? this.#browsers.browser(this.options)
  }

  /** @internal How the running step sees the page. It opens a context if there is none. */
  async _view(): Promise<View> {
    const switching = this._switching
    this._switching = undefined
    if (switching) await switching
    const session = this.#entered.at(-1) ?? (await this.#mainSession())
    session.throwIfEnded()
    session.throwRouteError()
    return new View(session, session.area, (scopedKernel()?.store.stepOptions ?? {}) as StepOptions)
  }

  /** @internal Runs a user's function over the library's own objects, as an action. */
  async _withNatives<Result>(use: () => Result): Promise<Awaited<Result>> {
    const view = await this._view()
    const { session } = view
    session.changes.add('a step used the real page')
    holdProcess(session)
    const { result } = await view.act(async () => {
      if (session.isTabOpen) await view.call('beginAction', undefined, true)
      return session.wait(Promise.resolve().then(use), { ms: 0, anyTab: true })
    })
    return result as Awaited<Result>
  }

  /** @internal The library's own browser, for user code. */
  _exposeBrowser(): unknown {
    const browser = this._current?.browser
    if (browser) this.#browsers.expose(browser)
    holdProcess(this._current)
    return browser?.native
  }

  /** @internal The timeout of an explicit wait, in milliseconds. */
  _waitTime(sec: number | string | null | undefined, fallback = this.options.waitForTimeout): number {
    const ms = sec ? Number(sec) * 1000 : fallback
    if (!(ms >= 0)) {
      const problem = `The time to wait must be a number of seconds, not ${JSON.stringify(sec)}.`
      throw invalidArgument(problem, 'Check the order of the arguments.')
    }
    stepContext().expectWait(ms)
    return ms
  }

  override async _beforeSuite(_suite?: unknown): Promise<void> {
    if (this.options.manualStart) return
    if (!this.#restarts) await this.#mainSession()
    // A browser that cannot start is reported by each test that needs it.
    else this.#browsers.browser(this.options).catch(() => {})
  }

  override async _before(_test?: unknown): Promise<void> {
    if (this.options.manualStart) return
    await this.#endTest()
    await this.#mainSession()
  }

  override async _after(test?: unknown): Promise<void> {
    const sessions = [...this._sessions.values()]
    if ((test as { state?: string } | undefined)?.state === 'failed') sessions[0]?.changes.add('the test failed')
    // The clipboard belongs to the browser and not to a context, so the next test would find this one's text.
    for (const session of sessions.filter(it => it.usedClipboard && it.isUsable)) {
      session.usedClipboard = false
      await succeedsWithin(new View(session).top.call('clearClipboard', undefined), 1000)
    }
    await this.#endTest()
    for (const session of sessions) session.throwRouteError()
  }

  override async _afterSuite(_suite?: unknown): Promise<void> {
    await this.#endTest()
  }

  override async _finishTest(): Promise<void> {
    await this._stopBrowser()
  }

  override async _cleanup(): Promise<void> {
    await this._stopBrowser()
  }

  /** Starts the browser, if need be, and opens a context. */
  async _startBrowser(): Promise<void> {
    await this.#mainSession()
  }

  /** Closes every browser. A later step starts a new one. */
  async _stopBrowser(): Promise<void> {
    const sessions = [...this.#named.values(), await this.#main?.opening.catch(() => undefined)]
    this.#named.clear()
    this.#entered = []
    this.#main = undefined
    this.#keptCookies = []
    for (const session of sessions) if (session) leave(session)
    for (const session of sessions) if (session?.browser.shared) this.#browsers.release(session)
    await this.#browsers.closeAll()
  }

  _session(): SessionControl {
    const activate = async () => {
      const session = this._current
      session?.context.activate?.()
      // Where contexts share a window or a screen, a tab that is behind another is hardly drawn.
      if (session?.isUsable && session.browser.noSpareContext) await succeedsWithin(session.tab.bringToFront(), 5000)
    }
    return {
      start: async (name, config = {}) => {
        const known = this.#named.get(name)
        if (known) return known
        const session = await this.#open(this._validateConfig({ ...this.options, ...config }), false)
        this.#named.set(name, session)
        await this.#start(session)
        await this.#watch(session, name)
        return session
      },
      stop: async handle => {
        for (const [name, session] of this.#named) {
          if (session !== handle) continue
          this.#named.delete(name)
          session.watcher?.end()
          this.#browsers.release(session)
        }
      },
      loadVars: async handle => {
        this.#entered.push(handle as WebSession)
        await activate()
      },
      restoreVars: async () => {
        this.#entered.pop()
        await activate()
      },
    }
  }

  /** Whether the options that keep state between tests are ignored. */
  get #restarts(): boolean {
    return this.options.restart === true || ['browser', 'context'].includes(String(this.options.restart))
  }

  /** @internal */
  _onLog(type: string, text: string): void {
    this.debugSection(`Browser:${type}`, text)
  }

  async #open(options: Options, main: boolean): Promise<WebSession> {
    const session = await withDeadline(this.#browsers.open(options, main))
    session.onLog = (type, text) => this._onLog(type, text)
    return session
  }

  async #mainSession(): Promise<WebSession> {
    if (!this.#main) {
      const opening = this.#open(this.options, true).then(async session => {
        if (this.#main === main) await this.#start(session, true)
        if (this.#keptCookies.length) await session.context.setCookies(this.#keptCookies)
        if (this.#main === main) session.context.activate?.()
        main.session = session
        return session
      })
      const main: MainSession = { key: this.#browsers.contextKey(this.options), opening }
      this.#main = main
      opening.catch(() => {
        if (this.#main === main) this.#main = undefined
      })
    }
    const session = this.#main.session ?? (await this.#main.opening)
    session.options = this.options
    await this.#start(session)
    await this.#watch(session, '')
    return session
  }

  /** Applies `emulate` and `storageState`, once for each test. */
  #start(session: WebSession, releaseOnError = false): Promise<void> {
    if (!session.options.emulate && !session.options.storageState && !session.emulator)
      session.started ??= Promise.resolve()
    session.started ??= import('../emulation/start.js')
      .then(({ applyStartOptions }) => applyStartOptions(session, this._setup.driver.name))
      .catch(error => {
        if (releaseOnError) this.#browsers.release(session)
        throw error
      })
    return session.started
  }

  /** Hands a context that a test has just been given to the page API, if a plugin uses that. */
  #watch(session: WebSession, name: string): Promise<void> | undefined {
    const kernel = session.watcher ? undefined : scopedKernel()
    return kernel && attachers.get(kernel)?.(session, name, this._setup.driver.name)
  }

  /** Drops the contexts of a test, apart from the state that the options keep. */
  async #endTest(): Promise<void> {
    for (const session of this._sessions.values()) leave(session)
    for (const session of this.#named.values()) this.#browsers.release(session)
    this.#named.clear()
    this.#entered = []
    const main = this.#main
    if (!main) return
    const { session } = main
    const { keepBrowserState, keepCookies, manualStart } = this.options
    const keepsAll = manualStart || (!this.#restarts && keepBrowserState)
    if (session?.isUsable && keepsAll && main.key === this.#browsers.contextKey(this.options)) {
      session.forgetTest()
      session.context.activate?.()
      await succeedsWithin(session.applyRoutes(), 5000)
      return
    }
    this.#main = undefined
    if (!session) {
      main.opening.then(late => this.#browsers.release(late)).catch(() => {})
      return
    }
    if (!this.#restarts && (keepCookies || keepBrowserState)) {
      const keep = async () => {
        this.#keptCookies = await session.context.cookies()
      }
      await succeedsWithin(keep(), 5000)
    } else this.#keptCookies = []
    if (session.browser.persistent) await session.browser.close()
    else this.#browsers.recycle(session)
  }
}

/** Ends what followed a session for the length of one test. */
function leave(session: WebSession): void {
  session.watcher?.end()
  releaseProcess(session)
}
