import type { Browser, BrowserContext, CDPSession, Page } from 'playwright-core'

const CLIPBOARD = ['clipboard-read', 'clipboard-write']

/** Chromium undoes what a DevTools session has granted when that session ends, so each browser keeps one. */
const sessions = new WeakMap<Browser | BrowserContext, Promise<CDPSession>>()

/** Grants single permissions in a Chromium context. Playwright's own `grantPermissions` denies all that it does not name. */
export class Permissions {
  /** Undefined for the browser's own profile. */
  #contextId: Promise<string | undefined> | undefined

  constructor(private readonly context: BrowserContext) {}

  get #page(): Page {
    return this.context.pages()[0] as Page
  }

  /** With no `origin`, it holds for all. */
  async grant(name: string, origin?: string, setting: 'granted' | 'prompt' = 'granted'): Promise<void> {
    const browser = this.context.browser()
    const owner = browser ?? this.context
    const opening = sessions.get(owner) ?? browser?.newBrowserCDPSession() ?? this.context.newCDPSession(this.#page)
    sessions.set(owner, opening)
    this.#contextId ??= this.#findContextId(opening)
    const [session, browserContextId] = await Promise.all([opening, this.#contextId])
    await session.send('Browser.setPermission', { permission: { name }, setting, origin, browserContextId })
  }

  async allowClipboard(origin: string): Promise<void> {
    await Promise.all(CLIPBOARD.map(name => this.grant(name)))
    // A grant to one origin has denied it the rest. Otherwise no origin is named, as in an older Chromium that would
    // hide the permissions that all origins have.
    const page = this.context.pages().find(each => each.url().startsWith(origin))
    const isGranted = async (name: string) => (await navigator.permissions.query({ name } as never)).state === 'granted'
    if (await page?.evaluate(isGranted, 'clipboard-read').catch(() => false)) return
    await Promise.all(CLIPBOARD.map(name => this.grant(name, origin)))
  }

  async #findContextId(opening: Promise<CDPSession>): Promise<string | undefined> {
    if (!this.context.browser()) return undefined
    const [session, tab] = await Promise.all([opening, this.context.newCDPSession(this.#page)])
    const [{ targetInfo }, { browserContextIds }] = await Promise.all([
      tab.send('Target.getTargetInfo'),
      session.send('Target.getBrowserContexts'),
    ])
    await tab.detach()
    return browserContextIds.find(id => id === targetInfo.browserContextId)
  }
}
