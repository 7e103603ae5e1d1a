import { invalidArgument, RunthroughError } from '../../kernel/public.js'
import { DRIVERS, unsupported } from '../../web/drivers/capabilities.js'
import { endpointOf } from '../../web/drivers/webdriver/endpoint.js'
import { webDriverDriver } from '../../web/drivers/webdriver/launch.js'
import { findWebDriver } from '../../web/drivers/webdriver/libraries.js'
import type { Timeouts, WebDriverOptions } from '../../web/drivers/webdriver/options.js'
import { WEBDRIVER_OPTIONAL } from '../../web/drivers/webdriver/options.js'
import type { RemoteContext, RemoteFrame, RemoteTab } from '../../web/drivers/webdriver/types.js'
import { type NativeTypes, WebHelper } from '../../web/helper.js'
import type { LocatorInput } from '../../web/locators/locator.js'
import { invalidOption } from '../../web/options.js'
import { listing } from '../../web/page/explain.js'
import type { View } from '../../web/page/view.js'
import type { WebSession } from '../../web/session/session.js'
import type { SessionControl } from '../../web/steps/base.js'
import { settledSession } from '../../web/steps/base.js'
import { useTab } from '../../web/steps/frames-and-tabs.js'

/** The `WebDriver` helper's section of the config. */
export type WebDriverConfig = Partial<WebDriverOptions>

declare global {
  namespace WebdriverIO {
    // The packages `webdriver` and `webdriverio` fill these in.
    interface Browser {}
    interface Element {}
  }
}

/** WebDriver's own types, as the helper exposes them. */
export interface WebDriverTypes extends NativeTypes {
  browser: WebdriverIO.Browser
  element: WebdriverIO.Element
}

/** The defaults of the WebDriver protocol. */
const DEFAULT_TIMEOUTS = { implicit: 0, script: 30_000 }

const contextOf = (session: WebSession) => session.context as RemoteContext
const handleOf = (tab: unknown) => (tab as RemoteTab).mainFrame.framePath.window

/** WebDriver only */
export class WebDriver extends WebHelper<WebDriverOptions, WebDriverTypes> {
  readonly isWeb = true
  readonly #prepared = new WeakSet<WebSession>()
  /** What `getPageTimeout` was before this test's `defineTimeout`. */
  #ownPageTimeout: number | undefined

  constructor(config: WebDriverConfig = {}) {
    // Whether `browser` and `show` were given matters, so they have no default.
    const defaults = { browser: '', show: undefined }
    super(config, { driver: webDriverDriver, defaults, optional: WEBDRIVER_OPTIONAL })
  }

  /** The questions that `init` asks. */
  static override _config(): object[] {
    return [
      { name: 'url', message: 'Address of the site to test', default: 'http://localhost' },
      { name: 'browser', message: 'Browser', default: 'chrome' },
    ]
  }

  override _init(): void {
    findWebDriver()
  }

  override _validateConfig(config: WebDriverOptions): WebDriverOptions {
    const options = super._validateConfig(config)
    const { smartWait = 0, timeouts = {} } = options
    if (!(Number(smartWait) >= 0)) throw invalidOption('smartWait', smartWait, 'a number of milliseconds')
    checkTimeouts(timeouts)
    endpointOf(options)
    if (typeof smartWait !== 'boolean') options.autoWait = Math.max(options.autoWait, Number(smartWait))
    options.getPageTimeout = timeouts.pageLoad ?? timeouts['page load'] ?? options.getPageTimeout
    return options
  }

  /** Calls `fn` with this helper, whose `browser` is WebdriverIO's, or without that package a `webdriver` client. */
  async useWebDriverTo<Result>(description: string, fn: (helper: this) => Result): Promise<Awaited<Result>> {
    if (typeof fn !== 'function') throw invalidArgument('useWebDriverTo takes a description and then a function.')
    return this._withNatives(() => this.#syncNativeTarget().then(() => this._useTo(description, fn)))
  }

  /** Sets the limits `script`, `pageLoad` and `implicit`, in milliseconds, for the rest of the test. */
  async defineTimeout(timeouts: Timeouts): Promise<void> {
    checkTimeouts(timeouts)
    const { session } = await this._view()
    await session.wait(contextOf(session).remote.setTimeouts(timeouts))
    const pageLoad = timeouts.pageLoad ?? timeouts['page load']
    if (pageLoad === undefined) return
    if (session.options === this.options) this.#ownPageTimeout ??= this.options.getPageTimeout
    session.options.getPageTimeout = pageLoad
  }

  /** Opens an element's context menu by script, even if the element is hidden or covered. */
  async forceRightClick(locator: LocatorInput, context?: LocatorInput | null): Promise<void> {
    const view = await this._view()
    await view.actByScript(view.subject(locator, 'clickable', context), 'contextmenu')
  }

  /** Scrolls an element into view: to the middle, or as `options` tell the element's own `scrollIntoView`. */
  override async scrollIntoView(locator: LocatorInput, options?: boolean | ScrollIntoViewOptions): Promise<void> {
    await super.scrollIntoView(locator)
    if (options === undefined) return
    const scroll = (element: unknown, how: typeof options) => (element as Element).scrollIntoView(how)
    await this.executeScript(scroll, await this._locateElement(locator), options)
  }

  /** Returns the handles of the test's tabs and windows, oldest first. */
  async grabAllWindowHandles(): Promise<string[]> {
    const session = await settledSession(this)
    return (await session.wait(session.tabs(), { anyTab: true })).map(handleOf)
  }

  /** Returns the handle of the current tab or window. */
  async grabCurrentWindowHandle(): Promise<string> {
    return handleOf((await this._view()).session.tab)
  }

  /** Goes to the tab or window with this handle. */
  async switchToWindow(handle: string): Promise<void> {
    const { session } = await this._view()
    const tabs = await session.wait(session.tabs(), { anyTab: true })
    const tab = tabs.find(each => handleOf(each) === handle)
    if (tab) return useTab(session, tab)
    const details = [listing('Open windows', tabs.map(handleOf))]
    throw new RunthroughError(`No window has the handle "${handle}".`, { code: 'NO_SUCH_TAB', details })
  }

  /** Returns the texts of the console messages since the last call. */
  override async grabBrowserLogs<Entry = string>(): Promise<Entry[]> {
    const { browser } = (await this._view()).session
    if (browser.name === DRIVERS.classic) throw unsupported(browser.name, 'logs')
    return super.grabBrowserLogs()
  }

  /** Runs `fn`. It is for tests that are shared with a mobile app. */
  async runInWeb<Result>(fn: () => Result): Promise<Awaited<Result>> {
    return await fn()
  }

  /** Does nothing, since a browser is not an Android app. */
  async runOnAndroid(_capabilities?: unknown, _fn?: () => unknown): Promise<void> {}

  /** Does nothing, since a browser is not an iOS app. */
  async runOnIOS(_capabilities?: unknown, _fn?: () => unknown): Promise<void> {}

  /** @internal If the user's own code has switched windows, steps switch to that window too. */
  override async _view(): Promise<View> {
    const view = await super._view()
    const { session } = view
    await this.#prepare(session)
    const { remote } = contextOf(session)
    const chosen = remote.chosenWindow
    remote.chosenWindow = undefined
    if (!chosen || chosen === handleOf(session.tab)) return view
    const tab = (await session.wait(session.tabs(), { anyTab: true })).find(each => handleOf(each) === chosen)
    if (tab) await useTab(session, tab)
    return super._view()
  }

  /** Applies the options that need a WebDriver command, once for each test and context. */
  async #prepare(session: WebSession): Promise<void> {
    if (this.#prepared.has(session)) return
    this.#prepared.add(session)
    const { remote } = contextOf(session)
    const { timeouts, windowSize } = session.options as WebDriverOptions
    const wasChanged = remote.timeouts.script !== undefined || remote.timeouts.implicit !== undefined
    await session.wait(remote.setTimeouts({ ...(wasChanged && DEFAULT_TIMEOUTS), ...timeouts }))
    if (windowSize === 'maximize') await session.wait(session.tab.resize(windowSize))
  }

  /** Points `browser` at the tab and the frame that steps are in. */
  async #syncNativeTarget(): Promise<void> {
    if (!this._current?.isUsable) return
    const view = await this._view()
    const { framePath } = (await view.frame()) as RemoteFrame
    await view.session.wait(contextOf(view.session).remote.at(framePath, async () => {}))
  }

  /** @internal */
  override async _asLocated(handles: unknown[]): Promise<unknown[]> {
    await this.#syncNativeTarget()
    return handles
  }

  override _session(): SessionControl {
    const control = super._session()
    return {
      ...control,
      loadVars: handle => control.loadVars(handle).then(() => this.#syncNativeTarget()),
      restoreVars: () => control.restoreVars().then(() => this.#syncNativeTarget().catch(() => {})),
    }
  }

  override async _startBrowser(): Promise<void> {
    await super._startBrowser()
    await this.#syncNativeTarget()
  }

  override async _before(test?: unknown): Promise<void> {
    await super._before(test)
    await this.#syncNativeTarget()
  }

  override async _beforeStep(step?: { helper?: unknown }): Promise<void> {
    // A detached frame is left for the step to report, since the step may not use the page at all.
    if (step?.helper !== this && this._current?.area.frames.every(({ frame }) => !frame.detached)) {
      await this.#syncNativeTarget().catch(() => {})
    }
  }

  override async _after(test?: unknown): Promise<void> {
    this.options.getPageTimeout = this.#ownPageTimeout ?? this.options.getPageTimeout
    this.#ownPageTimeout = undefined
    for (const session of this._sessions.values()) this.#prepared.delete(session)
    await super._after(test)
  }
}

function checkTimeouts(timeouts: Timeouts): void {
  const isValid = ([name, ms]: [string, unknown]) =>
    ['script', 'pageLoad', 'page load', 'implicit'].includes(name) && Number.isInteger(ms) && Number(ms) >= 0
  if (typeof timeouts === 'object' && Object.entries(timeouts ?? { none: 0 }).every(isValid)) return
  throw invalidOption('timeouts', timeouts, 'whole milliseconds for "script", "pageLoad" or "implicit"')
}

export default WebDriver
