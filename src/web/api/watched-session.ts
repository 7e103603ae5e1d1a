import { setMaxListeners } from 'node:events'
import { maskSecrets, RunthroughError, realClock, type Step, scopedStep, toError } from '../../kernel/public.js'
import type { Cookie, CookieInput, DriverMessage, DriverRequest, DriverResponse, DriverTab } from '../driver.js'
import { hasFeature, unsupported } from '../drivers/capabilities.js'
import type { Emulation, SavedStorage } from '../emulation/types.js'
import type { WebOptions } from '../options.js'
import type { View } from '../page/view.js'
import type { FoundElement } from '../protocol/messages.js'
import type { WebSession } from '../session/session.js'
import type { SessionWatcher } from '../session/watcher.js'
import { Installations } from './installations.js'
import { ElementOfPage, FramePage } from './page.js'
import type { Registry } from './registry.js'
import { Requests } from './requests.js'
import { route } from './route.js'
import type * as Api from './types.js'

type Named = { browserName?: string; alwaysMatch?: Named }
type NamedByCapabilities = { capabilities?: Named; desiredCapabilities?: Named }

/** A session as plugins see it. It turns what the driver reports into the page API's events. */
export class WatchedSession implements Api.PageSession, SessionWatcher {
  readonly driver: string
  readonly #ended = new AbortController()
  readonly #targeted: Step[] = []
  readonly #tabs: DriverTab[] = []
  readonly #requests = new Requests(this)

  constructor(
    readonly web: WebSession,
    readonly name: string,
    driver: string,
    private readonly registry: Registry,
  ) {
    this.driver = web.browser.name ?? driver
    web.watcher = this
    for (const tab of web.everOpen) this.tabOpened(tab)
    setMaxListeners(0, this.signal)
  }

  get signal(): AbortSignal {
    return this.#ended.signal
  }

  get browser(): string {
    // WebDriver may have the name among its capabilities, or none at all.
    const { browser, capabilities, desiredCapabilities } = this.web.options as WebOptions & NamedByCapabilities
    const { alwaysMatch, browserName } = { ...capabilities, ...desiredCapabilities }
    const name = (browser || alwaysMatch?.browserName || browserName || 'chrome').toLowerCase()
    return name === 'chrome' ? 'chromium' : name
  }

  get page(): FramePage {
    return new FramePage(this, this.numberOf(this.web.tab))
  }

  can(feature: Api.PageFeature): boolean {
    return hasFeature(this.web.browser, this.driver, feature)
  }

  require(feature: Api.PageFeature): void {
    if (!this.can(feature)) throw unsupported(this.driver, feature)
  }

  async tabs(): Promise<Api.Page[]> {
    return (await this.web.tabs()).map(tab => new FramePage(this, this.numberOf(tab)))
  }

  cookies(): Promise<Cookie[]> {
    return this.web.wait(this.web.context.cookies(), { anyTab: true })
  }

  setCookies(cookies: CookieInput[]): Promise<void> {
    return this.web.wait(this.web.context.setCookies(cookies), { anyTab: true })
  }

  async storageState(): Promise<SavedStorage> {
    this.require('storageState')
    const { BLANK_PAGE, BLANK_PATH, readLocalStorage, savedCookie, withSessionStorage } = await import(
      '../emulation/storage.js'
    )
    let forget = () => {}
    const makeUpPages = () => {
      forget = this.registry.add({
        needs: 'routing',
        url: BLANK_PATH,
        handler: it => it.answer(BLANK_PAGE),
        session: this,
      })
      return this.applyAdditions()
    }
    try {
      const origins = await withSessionStorage(this.web, await readLocalStorage(this.web, makeUpPages))
      return { cookies: (await this.cookies()).map(savedCookie), origins }
    } finally {
      forget()
      await this.applyAdditions()
    }
  }

  async emulate(settings: Emulation): Promise<void> {
    this.signal.throwIfAborted()
    await (await import('../emulation/emulator.js')).Emulator.of(this.web, this.driver).add(settings)
  }

  /** The page that a step's view looks into. */
  pageOf(view: View): FramePage {
    return new FramePage(this, this.numberOf(this.web.tab), view)
  }

  /** A driver names no tab for one that is still opening. That one will get the next number. */
  numberOf(tab: DriverTab | undefined): number {
    return (tab ? this.#tabs.indexOf(tab) + 1 || this.#tabs.push(tab) : 0) || this.#tabs.length + 1
  }

  /** The tab of a number, once it has opened. */
  async tabAt(number: number): Promise<DriverTab> {
    const find = () => this.#tabs[number - 1]
    const tab = find() ?? (await this.web.poll(find, Boolean, this.web.options.getPageTimeout))
    if (tab) return tab
    throw new RunthroughError('The tab did not open.', { code: 'NO_SUCH_TAB' })
  }

  happening(tab: DriverTab | undefined): Api.Happening {
    return { session: this, tab: this.numberOf(tab), step: this.web.cause, time: realClock.dateNow() }
  }

  /** Sets the session up for the plugins, before its test uses it. */
  async start(): Promise<void> {
    for (const { needs } of this.registry.listeners) if (needs) this.require(needs)
    await this.applyAdditions()
    await this.#emitInTurn('session', this)
  }

  /** Brings the context's init scripts and interception in line with what the plugins have asked for. */
  async applyAdditions(): Promise<void> {
    const wanted = this.registry.additionsFor(this).filter(({ needs, ifSupported }) => !ifSupported || this.can(needs))
    for (const { needs } of wanted) this.require(needs)
    const decide = async (request: DriverRequest) => {
      const interceptors = this.registry.additionsFor(this).filter(addition => addition.needs === 'routing')
      return route(this, request, this.#requests.of(request), interceptors)
    }
    await Installations.of(this.web).update(wanted, decide)
  }

  end(): void {
    this.web.watcher = undefined
    // A result keeps its steps, which must not keep the page.
    for (const step of this.#targeted.splice(0)) this.registry.targets.delete(step)
    this.#ended.abort(new RunthroughError('The session has ended with its test.', { code: 'CONTEXT_CLOSED' }))
  }

  /** Fails the test at its next step, or at its end. */
  report(thrown: unknown): void {
    if (!this.signal.aborted) this.web.setRouteError(toError(thrown))
  }

  /** `subject` is called only if the event has a listener. */
  emit<Name extends keyof Api.PageEvents>(name: Name, subject: () => Api.PageEvents[Name]): void {
    let made: Api.PageEvents[Name] | undefined
    for (const { event, listener } of this.registry.listeners) {
      if (event !== name) continue
      made ??= subject()
      const call = async () => listener(made as never)
      call().catch(error => this.report(error))
    }
  }

  async #emitInTurn<Name extends keyof Api.PageEvents>(name: Name, subject: Api.PageEvents[Name]): Promise<void> {
    for (const { event, listener } of this.registry.listeners) if (event === name) await listener(subject as never)
  }

  async found(view: View, { id, description }: FoundElement): Promise<void> {
    const step = scopedStep()
    if (!step || this.registry.targets.has(step)) return
    const element = new ElementOfPage(this.pageOf(view), id, maskSecrets(description))
    this.registry.targets.set(step, element)
    this.#targeted.push(step)
    await this.#emitInTurn('target', { step, element })
  }

  tabOpened(tab: DriverTab): void {
    this.numberOf(tab)
  }

  log(_entry: unknown, type: string, text: string, details?: () => DriverMessage): void {
    if (!this.registry.listeners.some(({ event }) => event === 'console')) return
    const { tab, location, isError, text: readable = text } = details?.() ?? { tab: this.web.tab }
    const message = { ...this.happening(tab), type: type === 'warn' ? 'warning' : type, text: readable, location }
    if (!isError) this.emit('console', () => message)
  }

  pageError({ tab, text = '', stack = '', location }: DriverMessage): void {
    this.emit('pageError', () => ({ ...this.happening(tab), message: text, stack, location }))
  }

  request(request: DriverRequest): void {
    this.#requests.of(request)
  }

  response(request: DriverRequest, response: DriverResponse): void {
    this.#requests.answered(request, response)
  }

  requestEnded(request: DriverRequest, failed: boolean, reason?: string): void {
    this.#requests.ended(request, failed ? reason || 'failed' : undefined)
  }
}
