import {
  codeOf,
  outsideTest,
  RunthroughError,
  scopedKernel,
  succeedsWithin,
  withDeadline,
} from '../../kernel/public.js'
import type { Driver, DriverBrowser } from '../driver.js'
import type { WebOptions } from '../options.js'
import { ReusableContext } from './reusable-context.js'
import { settingsOf, WebSession } from './session.js'

const CLOSE_LIMIT = 10_000
const OPEN_LIMIT = 60_000
const OTHER_OPTIONS = 'the options have changed'

const log = (message: string) => scopedKernel()?.output.log(`[Tab] ${message}`)

/** Keeps browsers warm, wipes a test's tab for the next test, and opens and closes contexts in the background. */
export class BrowserPool<Options extends WebOptions> {
  readonly #driver: Driver<Options>
  readonly #running = new Map<string, Promise<DriverBrowser<Options>>>()
  readonly #closing = new Set<Promise<unknown>>()
  #spare: { key: string; browser: DriverBrowser; session: Promise<WebSession | undefined> } | undefined
  readonly #reusable = new WeakMap<WebSession, ReusableContext<Options>>()
  /** The last test's tab. `obstacle` resolves once it is wiped, or to the reason why it was closed. */
  #last: { context?: ReusableContext<Options>; obstacle: Promise<string | undefined> } | undefined
  /** The browsers that user code has been given. It may keep them, and listen for new tabs or change any context. */
  readonly #exposed = new WeakSet<DriverBrowser>()
  #stopWiping = new AbortController()

  constructor(driver: Driver<Options>) {
    this.#driver = driver
  }

  /** Equal keys mean that a context made for one set of options suits the other. */
  contextKey(options: Options, main = true): string {
    const driver = this.#driver
    const settings = settingsOf(options, main)
    return JSON.stringify([
      driver.launchKey(options),
      driver.contextKey?.(options),
      settings,
      options.waitForAction,
      options.storageState,
    ])
  }

  /** The running browser for these options, or a new one. */
  async browser(options: Options): Promise<DriverBrowser<Options>> {
    const key = JSON.stringify(this.#driver.launchKey(options))
    const known = this.#running.get(key)
    const browser = known && (await known)
    if (browser?.connected) return browser
    if (this.#running.get(key) !== known) return this.browser(options)
    if (browser) this.#inBackground(browser.close())
    // A new browser may need the profile folder of the previous one.
    const closed = browser?.persistent ? browser.close() : undefined
    const launching = outsideTest(() => Promise.resolve(closed).then(() => this.#driver.launch(options)))
    this.#running.set(key, launching)
    launching.catch(() => this.#running.get(key) === launching && this.#running.delete(key))
    return launching
  }

  /** A fresh context, or one that cannot be told from it. */
  async open(options: Options, main: boolean): Promise<WebSession> {
    const browser = await this.browser(options)
    try {
      return await this.#openIn(browser, options, main)
    } catch (error) {
      // The browser may have died or hung since the last test, which is no fault of this one.
      if (browser.connected && codeOf(error) !== 'BROWSER_STUCK') throw error
      await browser.close()
      return this.#openIn(await this.browser(options), options, main)
    }
  }

  async #openIn(browser: DriverBrowser, options: Options, main: boolean): Promise<WebSession> {
    const reuse = main && !this.#obstacle(browser, options) ? this.#driver.reuse : undefined
    const key = `${this.contextKey(options)} ${Boolean(reuse)} ${this.#driver.contextInput?.(options)}`
    const open = () =>
      reuse ? this.#lease(new ReusableContext(browser, key, reuse), options) : WebSession.open(browser, options, main)
    const error = () => new RunthroughError('The browser opens no new tab.', { code: 'BROWSER_STUCK' })
    const create = () => withDeadline(outsideTest(open), { ms: OPEN_LIMIT, error })
    // While the tab is reused, a spare context would only take time from the first test.
    const needsSpare = !reuse || this.#last !== undefined
    const reused = main && (await this.#takeLast(browser, key, options))
    if (reused) return reused
    if (!main || browser.noSpareContext || browser.persistent) return create()

    const spare = this.#spare
    this.#spare = undefined
    let session = await spare?.session
    if (session && !(spare?.key === key && spare.browser === browser && session.isUsable)) {
      this.release(session)
      session = undefined
    }
    session ??= await create()
    session.options = options
    if (needsSpare) this.#spare ??= { key, browser, session: create().catch(() => undefined) }
    return session
  }

  /** Why no tab is reused with this browser and these options. */
  #obstacle(browser: DriverBrowser, options: Options): string | undefined {
    const { reuse, name } = this.#driver
    if (!options.reuseTab) return 'the option "reuseTab" is false'
    if (options.restart === 'browser') return 'the option "restart" is "browser"'
    if (options.basicAuth) return 'the option "basicAuth" is set'
    const own = reuse ? reuse.obstacle(options) : `${name} cannot wipe a tab`
    if (own) return own
    if (browser.shared) return 'Runthrough did not start the browser'
    if (browser.persistent) return 'the browser uses a profile'
    if (browser.noSpareContext) return 'the browser shows a window or records a video'
    return this.#exposed.has(browser) ? 'user code has the real browser object' : undefined
  }

  async #lease(context: ReusableContext<Options>, options: Options): Promise<WebSession> {
    const session = await context.open(options)
    this.#reusable.set(session, context)
    return session
  }

  async #takeLast(browser: DriverBrowser, key: string, options: Options): Promise<WebSession | undefined> {
    if (!this.#last) return undefined
    const { context, obstacle } = this.#last
    this.#last = undefined
    let reason = await obstacle
    if (context && !reason) {
      const isSuitable = context.key === key && context.browser === browser
      reason = context.obstacle ?? this.#obstacle(browser, options) ?? (isSuitable ? undefined : OTHER_OPTIONS)
      if (reason) this.#inBackground(outsideTest(() => context.close()))
    }
    log(reason ? `The tab was not reused: ${reason}` : 'The tab was wiped and reused')
    return context && !reason ? outsideTest(() => this.#lease(context, options)) : undefined
  }

  /** Notes that user code has been given the library's own browser. */
  expose(browser: DriverBrowser): void {
    this.#exposed.add(browser)
  }

  /** Wipes a test's main context for the next test, or closes it. It waits for neither. */
  recycle(session: WebSession): void {
    const context = this.#reusable.get(session)
    const known = this.#obstacle(session.browser, session.options as Options) ?? session.changes.lasting
    if (known || !context) {
      this.#last = { obstacle: Promise.resolve(known ?? OTHER_OPTIONS) }
      this.release(session)
      return
    }
    const wipe = async () => {
      const reason = await context.wipe(this.#stopWiping.signal)
      if (reason) this.release(session)
      return reason
    }
    this.#last = { context, obstacle: outsideTest(wipe) }
  }

  /** Closes a context without waiting for it. */
  release(session: WebSession): void {
    this.#inBackground(outsideTest(() => session.close()))
  }

  #inBackground(work: Promise<unknown>): void {
    const closing: Promise<unknown> = succeedsWithin(work, CLOSE_LIMIT).then(() => this.#closing.delete(closing))
    this.#closing.add(closing)
  }

  async closeAll(): Promise<void> {
    const launches = await Promise.allSettled(this.#running.values())
    const spare = this.#spare
    this.#running.clear()
    this.#spare = undefined
    this.#last = undefined
    this.#stopWiping.abort(new Error('The browser is closing.'))
    this.#stopWiping = new AbortController()
    // A browser that belongs to someone else stays open, so the contexts in it have to go one by one.
    if (spare?.browser.shared) await spare.session.then(session => session && this.release(session))
    // Puppeteer's wait for a tab that is opening outlives the browser, and its timer would hold the process for 30 s.
    else if (spare) await succeedsWithin(spare.session, 3000)
    const browsers = launches.flatMap(launch => (launch.status === 'fulfilled' ? [launch.value] : []))
    if (browsers.some(browser => browser.shared)) await Promise.all(this.#closing)
    await Promise.all(browsers.map(browser => browser.close()))
    await Promise.all(this.#closing)
  }
}
