import type { BrowserContext, CDPSession, Page, Viewport } from 'puppeteer-core'
import type { ContextSettings, DriverContext, Uninstall } from '../../driver.js'
import type { EmulatedState, EmulationChange } from '../../emulation/types.js'
import { emulateIn, Grants, METRICS, metricsOf, type Setting, settingsIn, touches } from '../cdp-emulation.js'

const SCREEN: Setting[] = [...METRICS, 'hasTouch']

/** Emulation for every tab of a context in Chrome, later ones too. */
export class ChromeEmulation {
  #state: EmulatedState = {}
  /** The viewport that the first tab had before a screen was emulated. */
  #viewportBefore: Viewport | null = null
  #goOnline: Uninstall | undefined
  readonly #grants: Grants
  /** The sessions with tabs, frames and workers. Only the session that has set something can change it. */
  readonly #clients = new Set<CDPSession>()

  constructor(
    private readonly context: DriverContext & { native: BrowserContext },
    private readonly settings: ContextSettings,
  ) {
    this.#grants = new Grants((name, isGranted) =>
      context.native.setPermission('*', { permission: { name }, state: isGranted ? 'granted' : 'prompt' }),
    )
  }

  async apply({ state, changed }: EmulationChange): Promise<void> {
    const pages = (await this.context.tabs()).map(tab => tab.native as Page)
    if (!touches(settingsIn(this.#state), ...SCREEN)) this.#viewportBefore = pages[0]?.viewport() ?? null
    this.#state = state
    for (const page of pages) {
      this.#watchFrames(page)
      if (touches(changed, ...SCREEN)) await this.#setScreen(page)
    }
    await this.renew(changed)
    if (changed.includes('permissions')) await this.#grants.update(state.permissions)
    if (!changed.includes('offline')) return
    // A tab that is offline does not stop what its service worker sends.
    await this.#goOnline?.()
    this.#goOnline = state.offline ? await this.context.route?.(async () => ({ action: 'fail' })) : undefined
  }

  /** Sends settings to every session. Chrome drops some when any session leaves a tab, as one does when interception starts. */
  async renew(settings = settingsIn(this.#state)): Promise<void> {
    for (const client of this.#clients) if (client.detached) this.#clients.delete(client)
    await Promise.all(Array.from(this.#clients, client => this.#send(client, settings)))
  }

  /** The context's settings, as a new tab is to get them. */
  get tabSettings(): ContextSettings {
    const { viewport = this.settings.viewport, userAgent = this.settings.userAgent } = this.#state
    return { ...this.settings, viewport, userAgent }
  }

  /** For a tab that a page has opened, which is paused ahead of its first script. */
  addToOpeningTab(client: CDPSession): void {
    this.#addToPaused(client)
    if (touches(settingsIn(this.#state), ...METRICS))
      client.send('Emulation.setDeviceMetricsOverride', metricsOf(this.#state) as never).catch(() => {})
  }

  async addToPage(page: Page): Promise<void> {
    const settings = settingsIn(this.#state)
    await Promise.all([
      touches(settings, ...SCREEN) && this.#setScreen(page),
      ...this.#watchFrames(page).map(client => this.#send(client, settings)),
    ])
  }

  #watchFrames(page: Page): CDPSession[] {
    const clients = [...new Set(page.frames().map(frame => Reflect.get(frame, 'client') as CDPSession))]
    for (const client of [...clients, ...page.workers().map(worker => worker.client)]) this.#watch(client)
    return clients
  }

  /** Puppeteer announces the session of a worker, or of a frame in another process, before it lets that start. */
  #watch(client: CDPSession): void {
    if (this.#clients.has(client)) return
    this.#clients.add(client)
    client.on('sessionattached', inner => this.#addToPaused(inner as CDPSession))
  }

  #addToPaused(client: CDPSession): void {
    this.#watch(client)
    this.#send(client, settingsIn(this.#state)).catch(() => {})
  }

  #send(client: CDPSession, changed: Setting[]): Promise<void> {
    const { userAgent } = this.tabSettings
    return emulateIn(client, { ...this.#state, ...(userAgent && { userAgent }) }, changed)
  }

  /** Through Puppeteer, so that a later `resize` keeps the rest. */
  async #setScreen(page: Page): Promise<void> {
    const state = this.#state
    const { deviceScaleFactor, isMobile, hasTouch } = { ...this.#viewportBefore, ...state }
    const size = state.viewport ?? this.#viewportBefore ?? { width: 0, height: 0 }
    const isLandscape = !!isMobile && size.width > size.height
    const emulated = { ...size, deviceScaleFactor, isMobile, hasTouch, isLandscape } as Viewport
    const isEmulated = touches(settingsIn(state), ...SCREEN)
    // Puppeteer would reload the page, and the other drivers do not.
    page.reload = async () => null
    try {
      await page.setViewport(isEmulated ? emulated : this.#viewportBefore)
    } finally {
      Reflect.deleteProperty(page, 'reload')
    }
  }
}
