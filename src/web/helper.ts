import { RunthroughError } from '../kernel/public.js'
import type { LocatorInput } from './locators/locator.js'
import type { WebOptions } from './options.js'
import type { TargetKind } from './protocol/messages.js'
import { exposed } from './session/natives.js'
import { settledSession, WebBase } from './steps/base.js'
import { CookieSteps } from './steps/cookies.js'
import { ElementSteps } from './steps/elements.js'
import { FileSteps } from './steps/files.js'
import { FormSteps } from './steps/forms.js'
import { FrameAndTabSteps, useTab } from './steps/frames-and-tabs.js'
import { KeyboardSteps } from './steps/keyboard.js'
import { MouseSteps } from './steps/mouse.js'
import { NavigationSteps } from './steps/navigation.js'
import { NetworkSteps } from './steps/network.js'
import { PopupSteps } from './steps/popups.js'
import { PresenceSteps } from './steps/presence.js'
import { ScriptSteps } from './steps/scripts.js'
import { TextSteps } from './steps/text.js'

/** The browser steps of all topics. */
export interface Topics<Options extends WebOptions>
  extends NavigationSteps<Options>,
    MouseSteps<Options>,
    KeyboardSteps<Options>,
    FormSteps<Options>,
    TextSteps<Options>,
    PresenceSteps<Options>,
    ElementSteps<Options>,
    FrameAndTabSteps<Options>,
    PopupSteps<Options>,
    CookieSteps<Options>,
    ScriptSteps<Options>,
    FileSteps<Options>,
    NetworkSteps<Options> {}

/** Every step that all browser helpers share. */
export type WebSteps = Omit<Topics<WebOptions>, keyof WebBase | `_${string}`>

const TOPICS = [
  NavigationSteps,
  MouseSteps,
  KeyboardSteps,
  FormSteps,
  TextSteps,
  PresenceSteps,
  ElementSteps,
  FrameAndTabSteps,
  PopupSteps,
  CookieSteps,
  ScriptSteps,
  FileSteps,
  NetworkSteps,
]

/** The types of a browser library's own objects. */
export interface NativeTypes {
  browser: unknown
  context: unknown
  page: unknown
  frame: unknown
  element: unknown
}

// biome-ignore lint/correctness/noUnusedVariables: a merged interface has to repeat the class's type parameters
export interface WebHelper<Options extends WebOptions, Native extends NativeTypes> extends Topics<Options> {}

/** The base of every browser helper: all steps, over the driver that a subclass passes to the constructor. */
// biome-ignore lint/suspicious/noUnsafeDeclarationMerging: the static block adds what the interface declares
export class WebHelper<
  Options extends WebOptions = WebOptions,
  Native extends NativeTypes = NativeTypes,
> extends WebBase<Options> {
  static {
    for (const { prototype } of TOPICS) {
      const { constructor: _, ...methods } = Object.getOwnPropertyDescriptors(prototype)
      Object.defineProperties(WebHelper.prototype, methods)
    }
  }

  /** The library's own browser. Like `page`, it is there from `_before` until `_after`. */
  get browser(): Native['browser'] {
    return this._exposeBrowser()
  }

  /** The browser library's own context for the running test. */
  get browserContext(): Native['context'] {
    return exposed(this._current, 'page or context', this._current?.context.native)
  }

  /** The library's own object for the current tab. */
  get page(): Native['page'] {
    return exposed(this._current, 'page', this._current?.tab.native)
  }

  set page(page: Native['page']) {
    // The next step waits for the switch, and reports it if it failed.
    this._switching = this._setPage(page)
    this._switching.catch(() => {})
  }

  /** The current frame, or outside any frame the page. */
  get context(): Native['frame'] | Native['page'] {
    const { page } = this
    return this._current?.area.frames.at(-1)?.frame.native ?? page
  }

  /** The page of each `session()` of this test, by name. */
  get sessionPages(): Record<string, Native['page']> {
    return Object.fromEntries([...this._sessions].flatMap(([name, { tab }]) => (name ? [[name, tab.native]] : [])))
  }

  async _getContext(): Promise<Native['frame'] | Native['page']> {
    await (await this._view()).frame()
    return this.context
  }

  /** Makes steps go to a page of the current context that the caller has opened. */
  async _setPage(page: Native['page'] | Promise<Native['page']>): Promise<void> {
    const { session } = await this._view()
    const native = await page
    const find = async () => (await session.tabs()).find(tab => tab.native === native)
    const tab = await session.poll(find, Boolean, session.options.autoWait)
    if (!tab) throw new RunthroughError("That page is not in this test's browser context.", { code: 'NO_SUCH_TAB' })
    await useTab(session, tab)
  }

  /** Waits for what the last action caused. Steps do this by themselves. */
  async _waitForAction(): Promise<void> {
    await settledSession(this)
  }

  /** The library's own handles of every match that is there now. */
  _locate(locator: LocatorInput): Promise<Native['element'][]> {
    return this.#handles(locator, 'element')
  }

  /** The elements that `click` would choose from now. */
  _locateClickable(locator: LocatorInput): Promise<Native['element'][]> {
    return this.#handles(locator, 'clickable')
  }

  /** The fields that `fillField` would choose from now. */
  _locateFields(locator: LocatorInput): Promise<Native['element'][]> {
    return this.#handles(locator, 'field')
  }

  /** Waits for a match, and returns the handle of the one that an action would take. */
  async _locateElement(locator: LocatorInput): Promise<Native['element']> {
    return (await this.#handles(locator, 'element', { context: null }))[0]
  }

  /** As in CodeceptJS, this returns one handle and not a list. */
  async _locateCheckable(locator: LocatorInput, context: LocatorInput | null = null): Promise<Native['element']> {
    return (await this.#handles(locator, 'checkable', { context }))[0]
  }

  async #handles(locator: LocatorInput, kind: TargetKind, one?: { context: LocatorInput | null }): Promise<unknown[]> {
    const view = await this._view()
    const subject = view.subject(locator, kind, one?.context)
    const ids = one ? [await view.bestId(subject)] : await view.readAll(subject, 'id')
    const natives = (await view.handles(ids)).map(handle => handle.native)
    return this._asLocated(exposed(view.session, 'element', natives))
  }

  /** @internal Converts the library's handles into what the `_locate*` methods return. */
  async _asLocated(handles: unknown[]): Promise<unknown[]> {
    return handles
  }
}
