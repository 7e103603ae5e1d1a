import { codeOf, maskSecrets, realClock, sleep, stepContext } from '../../kernel/public.js'
import { type DriverElement, type DriverFrame, type DriverTab, documentGone } from '../driver.js'
import type { LocatorInput } from '../locators/locator.js'
import { View } from '../page/view.js'
import type { AriaTree, AriaTreeOptions, LocatorSuggestion } from '../protocol/aria.js'
import type { FoundElement } from '../protocol/messages.js'
import { elementsScript } from '../session/scripts.js'
import { type WebSession, WHOLE_PAGE } from '../session/session.js'
import { detached, elementJson, evaluateIn } from './evaluate.js'
import type * as Api from './types.js'
import type { WatchedSession } from './watched-session.js'

const aria = () => import('../aria/read.js')

const REPLACED = ['DOCUMENT_GONE', 'ELEMENT_DETACHED']

/** A tab's top page, or the frame and the `within` of a step's view, or a frame by itself. */
export class FramePage implements Api.Page {
  readonly #view: View | undefined
  readonly #frame: DriverFrame | undefined

  constructor(
    readonly session: WatchedSession,
    readonly tab: number,
    view?: View,
    frame?: DriverFrame,
  ) {
    this.#view = view && new View(view.session, view.area, view.step)
    this.#frame = frame
  }

  static inFrame(session: WatchedSession, tab: number, frame: DriverFrame | undefined): FramePage {
    return new FramePage(session, tab, undefined, frame)
  }

  get isFrame(): boolean {
    return !!this.#frame || !!this.#view?.area.frames.length
  }

  get top(): FramePage {
    return new FramePage(this.session, this.tab)
  }

  get autoWait(): number {
    return new View(this.session.web).autoWait
  }

  /** The driver's tab and frame, and the view through which steps would see them. */
  async locate(): Promise<{ tab: DriverTab; frame: DriverFrame; view: View }> {
    const { web, signal } = this.session
    signal.throwIfAborted()
    const tab = await this.session.tabAt(this.tab)
    const area = this.#view?.area ?? WHOLE_PAGE
    if (tab === web.tab && !this.#frame) {
      const view = this.#view ?? new View(web, area)
      return { tab, view, frame: await view.frame() }
    }
    const frame = this.#frame ?? area.frames.at(-1)?.frame ?? tab.mainFrame
    if (frame.detached) throw documentGone()
    return { tab, frame, view: new View(web, { frames: [], within: area.within, fixed: frame }, this.#view?.step) }
  }

  /** Waits for the driver, with the usual deadline. */
  async with<T>(use: (frame: DriverFrame, tab: DriverTab) => Promise<T>, timeout?: number): Promise<T> {
    const { web } = this.session
    const { tab, frame } = await this.locate()
    return web.wait(use(frame, tab), { anyTab: tab !== web.tab, ms: timeout ?? web.options.getPageTimeout })
  }

  url(): Promise<string> {
    return this.evaluate('location.href', undefined, { world: 'isolated' })
  }

  evaluate<Result>(script: unknown, arg?: unknown, options: Api.EvaluateOptions = {}, first: unknown[] = []) {
    const evaluating = this.with(frame => evaluateIn(frame, script, { first, arg }, options), options.timeout)
    return evaluating as Promise<Awaited<Result>>
  }

  async find(locator: LocatorInput, { as, visible }: Api.FindOptions = {}): Promise<Api.PageElement> {
    const { view } = await this.locate()
    const subject = view.subject(locator, as)
    if (visible) await view.requireVisible(subject)
    else await this.settle()
    return this.#element(await view.readOne(subject, 'found', { only: 'best' }))
  }

  async findAll(locator: LocatorInput, { as }: Api.FindOptions = {}): Promise<Api.PageElement[]> {
    const { view } = await this.locate()
    return (await view.readAll(view.subject(locator, as), 'found')).map(found => this.#element(found))
  }

  async root(): Promise<Api.PageElement> {
    const { view } = await this.locate()
    const root = await view.callUntil('searchRoot', view.area.within, ({ state }) => state === 'ready', {
      forRead: true,
    })
    if (root.state === 'ready') return this.#element(root)
    throw await view.failure(view.subject(':root'), root)
  }

  #element({ id, description }: FoundElement): ElementOfPage {
    return new ElementOfPage(this, id, maskSecrets(description))
  }

  frames(): Promise<Api.Page[]> {
    return this.with(async frame => (await frame.children()).map(it => FramePage.inFrame(this.session, this.tab, it)))
  }

  async ariaTree(options?: AriaTreeOptions): Promise<AriaTree> {
    if (this.#view?.area.within.length) return (await this.root()).ariaTree(options)
    const { readAriaTree } = await aria()
    return (await this.with(frame => readAriaTree(this.session.web, frame, undefined, options))) ?? []
  }

  async settle(): Promise<void> {
    await (await this.locate()).view.call('url', undefined, true)
  }

  async act<Result>(action: () => Promise<Result>): Promise<Result> {
    return (await this.locate()).view.actUntargeted(action, true)
  }

  async retry<Value>(read: () => Promise<Value>, accept: (value: Value) => unknown = () => true): Promise<Value> {
    const end = realClock.now() + this.autoWait
    for (let attempt = 1; ; attempt++) {
      const isLast = realClock.now() >= end
      try {
        const value = await read()
        if (isLast || accept(value)) return value
      } catch (error) {
        // Even a step that does not wait looks again after a navigation.
        if ((isLast && attempt >= 3) || !REPLACED.includes(codeOf(error) ?? '')) throw error
      }
      await sleep(Math.min(attempt * 10, 100))
      stepContext().signal.throwIfAborted()
    }
  }

  async screenshot({ fullPage = false }: { fullPage?: boolean | undefined } = {}): Promise<Uint8Array> {
    const { web } = this.session
    const { tab } = await this.top.locate()
    if (tab === web.tab) return web.screenshot(fullPage)
    // A tab that is behind another is not drawn.
    const capture = async () => {
      await tab.bringToFront()
      return tab.screenshot(fullPage).finally(() => web.isTabOpen && web.tab.bringToFront())
    }
    return web.wait(capture(), { anyTab: true })
  }
}

/** An element by the id that the engine gave it. */
export class ElementOfPage implements Api.PageElement {
  constructor(
    readonly page: FramePage,
    readonly id: string,
    readonly description: string,
  ) {}

  evaluate<Result>(script: unknown, arg?: unknown, options?: Api.EvaluateOptions): Promise<Awaited<Result>> {
    return this.page.evaluate<Result>(script, arg, options, [this])
  }

  async contentPage(): Promise<Api.Page | undefined> {
    const frame = await this.#withHandle(handle => handle.contentFrame())
    return frame && FramePage.inFrame(this.page.session, this.page.tab, frame)
  }

  async ariaTree(options?: AriaTreeOptions): Promise<AriaTree> {
    const { readAriaTree } = await aria()
    return this.#read((web, frame, id) => readAriaTree(web, frame, id, options))
  }

  async suggestLocator(): Promise<LocatorSuggestion> {
    return this.#read((await aria()).readSuggestion)
  }

  async #read<T>(read: (web: WebSession, frame: DriverFrame, id: string) => Promise<T | undefined>): Promise<T> {
    const value = await this.page.with(frame => read(this.page.session.web, frame, this.id))
    if (!value) throw detached()
    return value
  }

  screenshot(): Promise<Uint8Array> {
    return this.#withHandle(handle => handle.screenshot())
  }

  #withHandle<T>(use: (handle: DriverElement) => Promise<T>): Promise<T> {
    return this.page.with(async frame => {
      const [handle] = await frame.elements(elementsScript([this.id]))
      if (!handle) throw detached()
      return use(handle)
    })
  }

  toJSON(): object {
    return elementJson(this.id)
  }
}
