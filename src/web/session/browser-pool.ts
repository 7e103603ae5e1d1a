import { codeOf, outsideTest, RunthroughError, succeedsWithin, withDeadline } from '../../kernel/public.js'
import type { Driver, DriverBrowser } from '../driver.js'
import type { WebOptions } from '../options.js'
import { settingsOf, WebSession } from './session.js'

const CLOSE_LIMIT = 10_000
const OPEN_LIMIT = 60_000

/** Keeps browsers warm, and opens and closes contexts in the background. */
export class BrowserPool<Options extends WebOptions> {
  readonly #driver: Driver<Options>
  readonly #running = new Map<string, Promise<DriverBrowser<Options>>>()
  readonly #closing = new Set<Promise<unknown>>()
  #spare: { key: string; browser: DriverBrowser; session: Promise<WebSession | undefined> } | undefined

  constructor(driver: Driver<Options>) {
    this.#driver = driver
  }

  /** Equal keys mean that a context made for one set of options suits the other. */
  contextKey(options: Options, main = true): string {
    const driver = this.#driver
    const settings = settingsOf(options, main)
    return JSON.stringify([driver.launchKey(options), driver.contextKey?.(options), settings, options.waitForAction])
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

  /** A fresh context. */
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
    const open = () => WebSession.open(browser, options, main)
    const error = () => new RunthroughError('The browser opens no new tab.', { code: 'BROWSER_STUCK' })
    const create = () => withDeadline(outsideTest(open), { ms: OPEN_LIMIT, error })
    if (!main || browser.noSpareContext || browser.persistent) return create()

    const key = this.contextKey(options) + (this.#driver.contextInput?.(options) ?? '')
    const spare = this.#spare
    this.#spare = undefined
    let session = await spare?.session
    if (session && !(spare?.key === key && spare.browser === browser && session.isUsable)) {
      this.release(session)
      session = undefined
    }
    session ??= await create()
    session.options = options
    this.#spare ??= { key, browser, session: create().catch(() => undefined) }
    return session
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
