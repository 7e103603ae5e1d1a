import type {
  ContextListener,
  ContextSettings,
  Cookie,
  CookieInput,
  RequestDecider,
  Uninstall,
} from '../../../driver.js'
import type { EmulationChange } from '../../../emulation/types.js'
import type { BidiEmulation } from '../../bidi-emulation.js'
import type { NetworkEvent } from '../../bidi-router.js'
import { cookieMatchesUrl, withDomain } from '../../cookies.js'
import type { Remote } from '../remote.js'
import type { RemoteContext } from '../types.js'
import type { BidiBrowser } from './browser.js'
import type { BidiTab } from './tab.js'
import { type Bytes, textOfBytes } from './values.js'

interface BidiCookie extends Pick<Cookie, 'name' | 'domain' | 'path' | 'httpOnly' | 'secure'> {
  value: Bytes
  sameSite: 'strict' | 'lax' | 'none' | 'default'
  expiry?: number
}

const SAME_SITE = { strict: 'Strict', lax: 'Lax', none: 'None', default: 'Default' } as const

export class BidiContext implements RemoteContext {
  readonly native = undefined
  readonly open = new Set<BidiTab>()
  readonly #granted = new Set<string>()
  /** What was added to the session for this context. */
  readonly #installed = new Set<Uninstall>()
  emulation: BidiEmulation | undefined

  constructor(
    readonly browser: BidiBrowser,
    private readonly id: string,
    readonly settings: ContextSettings,
    readonly listener: ContextListener,
  ) {}

  get remote(): Remote {
    return this.browser.remote
  }

  #send<Result>(method: string, params: object): Promise<Result> {
    return this.browser.connection.send<Result>(method, params)
  }

  async prepare(): Promise<void> {
    const { preload, viewport, basicAuth } = this.settings
    const userContexts = [this.id]
    await Promise.all([
      this.addInitScript(preload),
      viewport && this.#send('browsingContext.setViewport', { viewport, userContexts }),
      basicAuth && this.#add('network.addIntercept', { phases: ['authRequired'] }, 'network.removeIntercept'),
    ])
  }

  async #add(method: string, params: object, undo: string): Promise<Uninstall> {
    const added = await this.#send<object>(method, params)
    return this.#untilClosed(() => this.#send(undo, added))
  }

  #untilClosed(uninstall: Uninstall): Uninstall {
    const once = async () => this.#installed.delete(once) && uninstall()
    this.#installed.add(once)
    return once
  }

  addInitScript(source: string): Promise<Uninstall> {
    const script = { functionDeclaration: `() => {${source}\n}`, userContexts: [this.id] }
    return this.#add('script.addPreloadScript', script, 'script.removePreloadScript')
  }

  async route(decide: RequestDecider): Promise<Uninstall> {
    const claim = (event: NetworkEvent) => {
      const request = this.browser.openRequest(event.request.request)
      return this.open.has(request?.tab as BidiTab) ? request : undefined
    }
    return this.#untilClosed(await this.browser.router.add({ claim, decide }))
  }

  async emulate(change: EmulationChange): Promise<void> {
    const { BidiEmulation } = await import('../../bidi-emulation.js')
    const tabIds = () => Array.from(this.open, tab => tab.mainFrame.id)
    this.emulation ??= new BidiEmulation(this, this.settings, this.id, this.#send.bind(this), tabIds)
    await this.emulation.apply(change)
  }

  activate(): void {
    this.browser.active = this
  }

  async tabs(): Promise<BidiTab[]> {
    return [...this.open]
  }

  async newTab(): Promise<BidiTab> {
    const userContext = this.id
    const { context } = await this.#send<{ context: string }>('browsingContext.create', { type: 'tab', userContext })
    const tab = this.browser.adopt({ context, userContext })?.tab as BidiTab
    tab.firstDocument.settle()
    await this.emulation?.addToTab(context)
    return tab
  }

  get #partition(): object {
    return { type: 'storageKey', userContext: this.id }
  }

  async cookies(url?: string): Promise<Cookie[]> {
    const { cookies } = await this.#send<{ cookies: BidiCookie[] }>('storage.getCookies', {
      partition: this.#partition,
    })
    const all = cookies.map(({ name, value, domain, path, httpOnly, secure, sameSite, expiry = -1 }) => ({
      ...{ name, value: textOfBytes(value), domain, path, httpOnly, secure },
      sameSite: SAME_SITE[sameSite],
      expires: expiry,
    }))
    return url === undefined ? all : all.filter(cookie => cookieMatchesUrl(cookie, url))
  }

  async setCookies(cookies: CookieInput[]): Promise<void> {
    for (const { name, value, domain, path, httpOnly, secure, sameSite, ...rest } of cookies.map(withDomain)) {
      const { expiry = rest.expires ?? -1 } = rest as { expiry?: number }
      // Chrome reports "None" for a cookie that has no such attribute, and refuses it for one that is not secure.
      const isSameSiteSet = sameSite && sameSite !== 'Default' && (sameSite !== 'None' || secure)
      const cookie = {
        ...{ name, value: { type: 'string', value }, domain, path, httpOnly, secure },
        ...(isSameSiteSet && { sameSite: sameSite.toLowerCase() }),
        ...(expiry >= 0 && { expiry: Math.round(expiry) }),
      }
      await this.#send('storage.setCookie', { cookie, partition: this.#partition })
    }
  }

  async deleteCookies(cookies: Cookie[]): Promise<void> {
    // Chrome cannot delete a Secure cookie that a script has set on http://localhost, until that is set anew.
    await this.setCookies(cookies.filter(cookie => cookie.secure))
    for (const { name, domain, path } of cookies) {
      await this.#send('storage.deleteCookies', { filter: { name, domain, path }, partition: this.#partition })
    }
  }

  /** A browser that does not know the permission applies its default. */
  async grant(name: string, origin: string): Promise<void> {
    if (this.#granted.has(name + origin)) return
    this.#granted.add(name + origin)
    const permission = { descriptor: { name }, state: 'granted', origin, userContext: this.id }
    await this.#send('permissions.setPermission', permission).catch(() => {})
  }

  async allowClipboard(origin: string): Promise<void> {
    await Promise.all(['clipboard-read', 'clipboard-write'].map(name => this.grant(name, origin)))
  }

  async downloadTo(destinationFolder: string): Promise<void> {
    const downloadBehavior = { type: 'allowed', destinationFolder }
    await this.#send('browser.setDownloadBehavior', { downloadBehavior, userContexts: [this.id] })
  }

  async close(): Promise<void> {
    this.browser.contexts.delete(this.id)
    for (const tab of this.open) tab.mainFrame.detach()
    await Promise.allSettled(Array.from(this.#installed, uninstall => uninstall()))
    if (this.id !== 'default') await this.#send('browser.removeUserContext', { userContext: this.id })
  }
}
