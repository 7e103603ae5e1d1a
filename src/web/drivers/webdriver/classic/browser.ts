// For endpoints with no BiDi. There are no events and no contexts: each test is a WebDriver session, and the driver polls.

import type { Client } from 'webdriver'
import { RunthroughError } from '../../../../kernel/public.js'
import type { ContextListener, ContextSettings, Cookie, CookieInput, DriverBrowser } from '../../../driver.js'
import { DRIVERS } from '../../capabilities.js'
import { withDomain } from '../../cookies.js'
import type { WebDriverOptions } from '../options.js'
import { Remote } from '../remote.js'
import { isSessionGone } from '../session-gone.js'
import type { RemoteContext } from '../types.js'
import { ClassicTab } from './tab.js'

export class ClassicBrowser implements DriverBrowser<WebDriverOptions> {
  readonly name = DRIVERS.classic
  readonly shared = false
  readonly persistent = false
  readonly noSpareContext = true
  readonly noNetworkEvents = true
  readonly noHtmlDrag = true
  readonly noHeldButtons = true
  connected = true
  native: unknown
  readonly #sessions = new Set<Promise<Remote>>()
  #unused: Promise<Remote> | undefined

  constructor(first: Remote) {
    this.#unused = Promise.resolve(first)
    this.#sessions.add(this.#unused)
  }

  async newContext(
    settings: ContextSettings,
    listener: ContextListener,
    options: WebDriverOptions,
  ): Promise<RemoteContext> {
    const opening = this.#unused ?? Remote.open({ ...options, bidiProtocol: false })
    this.#unused = undefined
    this.#sessions.add(opening)
    const remote = await opening
    const context = new ClassicContext(remote, settings, listener, {
      activate: () => {
        this.native = remote.native
      },
      close: () => remote.close().then(() => void this.#sessions.delete(opening)),
    })
    context.url = options.url
    const [tab] = await context.tabs()
    if (settings.viewport) await tab?.resize(settings.viewport)
    return context
  }

  async close(): Promise<void> {
    this.connected = false
    await Promise.allSettled([...this.#sessions].map(async opening => (await opening).close()))
  }
}

export class ClassicContext implements RemoteContext {
  readonly native = undefined
  readonly activate: () => void
  readonly close: () => Promise<void>
  readonly #tabs = new Map<string, ClassicTab>()
  /** The helper's `url`. */
  url: string | undefined
  /** The tab that had the last command. */
  current: ClassicTab | undefined

  constructor(
    readonly remote: Remote,
    readonly settings: ContextSettings,
    readonly listener: ContextListener,
    { activate, close }: Required<Pick<RemoteContext, 'activate' | 'close'>>,
  ) {
    this.activate = activate
    this.close = close
  }

  /** Queues commands. An open dialog refuses them, so it is answered and they are sent again. */
  command<T>(work: (client: Client) => Promise<T>): Promise<T> {
    return this.remote.enqueue(async client => {
      for (;;) {
        try {
          return await work(client)
        } catch (thrown) {
          const error = thrown as Error
          if (error.name === 'unexpected alert open' && this.remote.isOpen) {
            await this.#answerDialog(client)
            continue
          }
          if (isSessionGone(error)) this.listener.browserGone()
          throw thrown
        }
      }
    })
  }

  async #answerDialog(client: Client): Promise<void> {
    const message = await client.getAlertText().catch(() => undefined)
    if (message === undefined) return
    const accept = await new Promise(resolve => {
      this.listener.dialog({ type: 'dialog', message, answer: async accepted => resolve(accepted) })
    })
    await (accept ? client.acceptAlert() : client.dismissAlert())
  }

  pollDialogs(): Promise<void> {
    return this.command(client => this.#answerDialog(client))
  }

  async tabs(): Promise<ClassicTab[]> {
    const handles = await this.command(client => client.getWindowHandles())
    for (const [handle, tab] of this.#tabs) if (!handles.includes(handle)) this.forget(tab)
    for (const handle of handles) if (!this.#tabs.has(handle)) this.#tabs.set(handle, new ClassicTab(handle, this))
    return [...this.#tabs.values()]
  }

  forget(tab: ClassicTab): void {
    this.#tabs.delete(tab.mainFrame.framePath.window)
    this.listener.tabGone(tab, 'closed')
  }

  async #anyTab(): Promise<ClassicTab> {
    const tabs = await this.tabs()
    const tab = tabs.find(each => each === this.current) ?? tabs[0]
    if (!tab) throw new RunthroughError('The browser has no tab left.', { code: 'TAB_CLOSED' })
    return tab
  }

  async newTab(): Promise<ClassicTab> {
    const { handle } = await (await this.#anyTab()).mainFrame.command(client => client.createWindow('tab'))
    await this.tabs()
    return this.#tabs.get(handle) as ClassicTab
  }

  /** The protocol returns only the cookies of the current page. */
  async cookies(): Promise<Cookie[]> {
    const cookies = await (await this.#anyTab()).mainFrame.command(client => client.getAllCookies())
    return cookies.map(({ expiry = -1, ...cookie }) => ({ ...cookie, expires: expiry }) as Cookie)
  }

  /** The protocol sets a cookie only for the current page, so another site's is set from a tab of its own. */
  async setCookies(cookies: CookieInput[]): Promise<void> {
    const home = await this.#anyTab()
    const page = new URL(await home.mainFrame.command(client => client.getUrl()))
    for (const given of cookies) {
      const { name, value, domain, path, httpOnly, secure, sameSite, expires = -1, ...rest } = withDomain(given)
      const { expiry = expires } = rest as { expiry?: number }
      const cookie = {
        ...{ name, value, path, httpOnly, secure },
        ...(domain.startsWith('.') && { domain }),
        ...(sameSite && sameSite !== 'Default' && { sameSite }),
        ...(expiry >= 0 && { expiry: Math.round(expiry) }),
      }
      const host = domain.replace(/^\./, '')
      const isHere = page.hostname === host || (domain !== host && page.hostname.endsWith(domain))
      const tab = isHere ? home : await this.newTab()
      try {
        const site = [given.url, this.url].find(url => url && new URL(url).hostname.endsWith(host))
        const address = new URL('/robots.txt', site ?? `${secure ? 'https' : 'http'}://${host}`).href
        if (!isHere) await tab.mainFrame.command(client => client.navigateTo(address))
        await tab.mainFrame.command(client => client.addCookie(cookie))
      } finally {
        if (!isHere) await tab.close().then(() => home.bringToFront())
      }
    }
  }

  async deleteCookies(cookies: Cookie[]): Promise<void> {
    const { mainFrame } = await this.#anyTab()
    for (const { name } of cookies) await mainFrame.command(client => client.deleteCookie(name))
  }
}
