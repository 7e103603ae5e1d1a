import type { Browser, BrowserContext, CookieData, Page } from 'puppeteer-core'
import type {
  ContextListener,
  ContextSettings,
  Cookie,
  CookieInput,
  DriverBrowser,
  DriverContext,
  DriverTab,
  RequestDecider,
  Uninstall,
} from '../../driver.js'
import type { EmulationChange } from '../../emulation/types.js'
import type { BidiEmulation } from '../bidi-emulation.js'
import { DRIVERS } from '../capabilities.js'
import { cookieMatchesUrl, withDomain } from '../cookies.js'
import { bidiDownloadTo, bidiEmulation, bidiPreload, isBidi, isBidiFrame, routeOverBidi } from '../firefox/bidi.js'
import type { ChromeEmulation } from './emulation.js'
import { InitScripts } from './init-scripts.js'
import { NewTabs, pauseNewPages } from './new-tabs.js'
import { routeInChrome } from './router.js'
import { PuppeteerTab } from './tab.js'

type BrowserTraits = Pick<DriverBrowser, 'shared' | 'persistent' | 'noSpareContext' | 'close'> & { borrowed?: boolean }

export class PuppeteerBrowser implements DriverBrowser {
  readonly native: Browser
  readonly shared: boolean
  readonly persistent: boolean
  readonly noSpareContext: boolean
  readonly #close: () => Promise<void>
  readonly #firstContext: BrowserContext
  readonly #listeners = new Set<ContextListener>()
  readonly #newTabs = new Set<NewTabs>()
  #pausing: Promise<(() => Promise<void>) | undefined> | undefined
  #active: PuppeteerContext | undefined
  #closed = false

  constructor(native: Browser, traits: BrowserTraits) {
    this.native = native
    this.shared = traits.shared
    this.persistent = traits.persistent
    this.noSpareContext = traits.noSpareContext
    this.#close = traits.close
    this.#firstContext = native.defaultBrowserContext()
    native.on('disconnected', this.#onGone)
    if (traits.borrowed) return
    // Custom helpers are written for a browser that holds one test, so these refer to the test's context.
    native.defaultBrowserContext = () => this.#active?.native ?? this.#firstContext
    native.newPage = options => this.#active?.newPage(options) ?? this.#firstContext.newPage(options)
    native.pages = includeAll => native.defaultBrowserContext().pages(includeAll)
  }

  readonly #onGone = () => {
    for (const listener of this.#listeners) listener.browserGone()
  }

  get name(): string {
    return isBidi(this.#firstContext) ? DRIVERS.firefox : DRIVERS.puppeteer
  }

  get noHtmlDrag(): boolean {
    return isBidi(this.#firstContext)
  }

  get connected(): boolean {
    return this.native.connected && !this.#closed
  }

  async newContext(settings: ContextSettings, listener: ContextListener): Promise<DriverContext> {
    if (!isBidi(this.#firstContext)) this.#pausing ??= pauseNewPages(this.native, this.#newTabs).catch(() => undefined)
    const isFirst = this.persistent && settings.main
    const native = isFirst ? this.#firstContext : await this.native.createBrowserContext()
    const stopPreload = isBidi(native) ? await bidiPreload(native, settings.preload) : undefined
    this.#listeners.add(listener)
    const context: PuppeteerContext = new PuppeteerContext(native, settings, listener, {
      activate: () => {
        this.#active = context
      },
      close: async () => {
        this.#listeners.delete(listener)
        this.#newTabs.delete(context.newTabs)
        if (this.#active === context) this.#active = undefined
        stopPreload?.().catch(() => {})
        if (!isFirst) await native.close()
      },
    })
    this.#newTabs.add(context.newTabs)
    const [page] = isFirst ? await native.pages() : []
    await Promise.all([
      page ? context.adopt(page) : context.newTab(),
      this.#pausing,
      // A page may copy to the clipboard in any real browser, but not in the headless shell. Firefox has no such permission.
      native.setPermission('*', { permission: { name: 'clipboard-write' }, state: 'granted' }).catch(() => {}),
    ])
    return context
  }

  close(): Promise<void> {
    this.#closed = true
    this.#onGone()
    this.native.off('disconnected', this.#onGone)
    this.#pausing?.then(stop => stop?.()).catch(() => {})
    return this.#close()
  }
}

class PuppeteerContext implements DriverContext {
  readonly activate: () => void
  readonly close: () => Promise<void>
  readonly #tabs = new Map<Page, Promise<PuppeteerTab>>()
  /** The tabs from the moment that they are known, which is before they are prepared. */
  readonly #known = new Set<PuppeteerTab>()
  readonly #scripts = new InitScripts()
  readonly #routes = new Set<Uninstall>()
  readonly newTabs: NewTabs
  readonly #arriving = new Set<Promise<unknown>>()
  #inChrome: ChromeEmulation | undefined
  #overBidi: BidiEmulation | undefined

  constructor(
    readonly native: BrowserContext,
    private readonly settings: ContextSettings,
    private readonly listener: ContextListener,
    { activate, close }: Required<Pick<DriverContext, 'activate' | 'close'>>,
  ) {
    this.activate = activate
    this.newTabs = new NewTabs(native, settings, listener, this.#scripts)
    this.close = () => {
      for (const uninstall of this.#routes) uninstall().catch(() => {})
      return close()
    }
    native.on('targetcreated', target => {
      if (target.type() !== 'page') return
      const arriving = target
        .page()
        .then(page => (page && !isBidiFrame(page) ? this.adopt(page) : undefined))
        .catch(() => {})
        .finally(() => this.#arriving.delete(arriving))
      this.#arriving.add(arriving)
    })
  }

  adopt(page: Page): Promise<PuppeteerTab> {
    const known = this.#tabs.get(page)
    if (known) return known
    const tab = new PuppeteerTab(page, this.listener, id => this.newTabs.hasReported(id))
    this.#known.add(tab)
    page.once('close', () => this.#known.delete(tab))
    this.newTabs.handOver(tab)
    const prepared = Promise.all([tab.prepare(this.#tabSettings), this.#scripts.addToPage(page)])
      .then(() => this.#inChrome?.addToPage(page))
      .then(() => tab)
    this.#tabs.set(page, prepared)
    return prepared
  }

  get #tabSettings(): ContextSettings {
    return (this.#inChrome ?? this.#overBidi)?.tabSettings ?? this.settings
  }

  async emulate(change: EmulationChange): Promise<void> {
    if (isBidi(this.native)) {
      this.#overBidi ??= await bidiEmulation(this, this.settings, () => [...this.#known])
      return this.#overBidi.apply(change)
    }
    this.#inChrome ??= new (await import('./emulation.js')).ChromeEmulation(this, this.settings)
    this.newTabs.onOpening = client => this.#inChrome?.addToOpeningTab(client)
    await this.#inChrome.apply(change)
  }

  addInitScript(source: string): Promise<Uninstall> {
    if (isBidi(this.native)) return bidiPreload(this.native, source)
    return this.#scripts.add(
      source,
      Array.from(this.#known, tab => tab.native),
    )
  }

  async route(decide: RequestDecider): Promise<Uninstall> {
    const install = isBidi(this.native) ? routeOverBidi : routeInChrome
    const uninstall = await install(this.native, () => [...this.#known], decide)
    this.#routes.add(uninstall)
    await this.#inChrome?.renew()
    return async () => this.#routes.delete(uninstall) && uninstall()
  }

  async newPage(options?: Parameters<BrowserContext['newPage']>[0]): Promise<Page> {
    return (await this.adopt(await this.native.newPage(options))).native
  }

  async tabs(): Promise<DriverTab[]> {
    await Promise.all(this.#arriving)
    for (const page of this.#tabs.keys()) if (page.isClosed()) this.#tabs.delete(page)
    const tabs = await Promise.allSettled(this.#tabs.values())
    return tabs.flatMap(tab => (tab.status === 'fulfilled' ? [tab.value] : []))
  }

  async newTab(): Promise<DriverTab> {
    const tab = await this.adopt(await this.native.newPage())
    tab.firstDocument?.settle()
    // Over BiDi, Puppeteer sets its default viewport after it has announced the tab.
    const { viewport } = this.#tabSettings
    if (viewport && isBidi(this.native)) await tab.resize(viewport)
    return tab
  }

  async cookies(url?: string): Promise<Cookie[]> {
    const cookies = (await this.native.cookies()) as Cookie[]
    return url === undefined ? cookies : cookies.filter(cookie => cookieMatchesUrl(cookie, url))
  }

  setCookies(cookies: CookieInput[]): Promise<void> {
    // A script may set a Secure cookie on http://localhost, but Chrome refuses to take it back with that source.
    const settable = ({ sourceScheme, ...cookie }: CookieData) => (cookie.secure ? cookie : { ...cookie, sourceScheme })
    return this.native.setCookie(...((cookies.map(withDomain) as CookieData[]).map(settable) as CookieData[]))
  }

  deleteCookies(cookies: Cookie[]): Promise<void> {
    return this.setCookies(cookies.map(cookie => ({ ...cookie, expires: 1 })))
  }

  async allowClipboard(origin: string): Promise<void> {
    // Firefox has no such permission. A preference allows it at the start.
    if (isBidi(this.native)) return
    await this.native.setPermission(
      origin,
      { permission: { name: 'clipboard-read' }, state: 'granted' },
      { permission: { name: 'clipboard-write' }, state: 'granted' },
    )
  }

  downloadTo(downloadPath: string): Promise<void> {
    if (isBidi(this.native)) return bidiDownloadTo(this.native, downloadPath)
    // Puppeteer has this on every Chrome context, but offers it only as an option for a new one.
    const context = this.native as unknown as { setDownloadBehavior(behavior: object): Promise<void> }
    return context.setDownloadBehavior({ policy: 'allow', downloadPath })
  }
}
