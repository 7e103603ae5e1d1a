import { expectedCount } from '../../assertions/arguments.js'
import { AssertionFailure, RunthroughError } from '../../kernel/public.js'
import type { DriverTab } from '../driver.js'
import { Locator, type LocatorInput } from '../locators/locator.js'
import type { WebOptions } from '../options.js'
import { numberOf } from '../page/checks.js'
import { seconds } from '../page/explain.js'
import type { View } from '../page/view.js'
import { type SearchArea, type WebSession, WHOLE_PAGE } from '../session/session.js'
import { settledSession, WebBase } from './base.js'

async function enterFrames(view: View, locators: LocatorInput[]): Promise<SearchArea> {
  let inner = view
  for (const locator of locators) {
    const isName = typeof locator === 'string' && /^(?!i?frame$)[a-z][\w-]*$/i.test(locator)
    const byName = isName && new Locator({ css: `${locator}, :is(iframe, frame):is([name=${locator}], #${locator})` })
    const frame = await inner.findFrame(inner.subject(byName ? byName.as(locator) : locator))
    inner = inner.inFrames([...inner.area.frames, frame])
  }
  return inner.area
}

/** The frames that a `{ frame }` locator names. As in CodeceptJS, a list starts from the top of the page. */
async function frameArea(view: View, locator: LocatorInput): Promise<SearchArea | undefined> {
  const parsed = new Locator(locator)
  if (!parsed.isFrame()) return undefined
  const frames = parsed.value as LocatorInput | LocatorInput[]
  return Array.isArray(frames) ? enterFrames(view.top, frames) : enterFrames(view, [frames])
}

/** Makes steps go to a tab, with the headers and routes that the test has set. */
export async function useTab(session: WebSession, tab: DriverTab): Promise<void> {
  session.tab = tab
  session.area = WHOLE_PAGE
  session.outerAreas.fill(WHOLE_PAGE)
  await session.wait(
    Promise.all([tab.bringToFront(), session.headers && tab.setHeaders?.(session.headers), session.applyRoutes()]),
  )
}

async function switchTab(view: View, offset: number): Promise<void> {
  const { session } = view
  const tab = await session.poll(() => session.tabAt(offset), Boolean, offset > 0 ? view.autoWait : 0)
  if (tab) return useTab(session, tab)
  const { length } = await session.tabs()
  throw new RunthroughError(
    `There is no ability to switch to ${offset > 0 ? 'next' : 'previous'} tab with offset ${Math.abs(offset)}`,
    { code: 'NO_SUCH_TAB', hint: `${length} ${length === 1 ? 'tab is' : 'tabs are'} open.` },
  )
}

/** Frames and tabs */
export class FrameAndTabSteps<Options extends WebOptions = WebOptions> extends WebBase<Options> {
  /** Goes into a frame, by a locator, its name or its index from 0. With no argument it goes back to the page. */
  async switchTo(locator?: LocatorInput | number | null): Promise<void> {
    const view = await this._view()
    if (typeof locator === 'number')
      locator = new Locator({ css: 'iframe, frame' }).at(locator + 1).as(`frame ${locator}`)
    if (!locator) view.session.area = WHOLE_PAGE
    else view.session.area = (await frameArea(view, locator)) ?? (await enterFrames(view, [locator]))
  }

  /** Limits later steps to an element or a frame, until `_withinEnd`. */
  async _withinBegin(locator: LocatorInput): Promise<void> {
    const view = await this._view()
    let area = await frameArea(view, locator)
    if (!area) {
      const subject = view.subject(locator)
      const id = await view.bestId(subject)
      area = { ...view.area, within: [...view.area.within, { id, query: subject.target.query }] }
    }
    view.session.outerAreas.push(view.area)
    view.session.area = area
  }

  async _withinEnd(): Promise<void> {
    const session = this._current
    if (session) session.area = session.outerAreas.pop() ?? WHOLE_PAGE
  }

  /** Opens a blank tab and goes to it. */
  async openNewTab(): Promise<void> {
    const { session } = await this._view()
    await useTab(session, await session.wait(session.context.newTab(), { anyTab: true }))
    await session.tabs()
  }

  /** Goes to a later tab, and waits for it if it is about to open. */
  async switchToNextTab(offset = 1): Promise<void> {
    await switchTab(await this._view(), numberOf(offset))
  }

  /** Goes to an earlier tab. */
  async switchToPreviousTab(offset = 1): Promise<void> {
    await switchTab(await this._view(), -numberOf(offset))
  }

  /** Closes the current tab and goes to the one before it. */
  async closeCurrentTab(): Promise<void> {
    const { session } = await this._view()
    const { tab, isTabOpen } = session
    const other = (await session.tabAt(-1)) ?? (await session.tabAt(1))
    if (!other) throw new RunthroughError('The only tab cannot be closed.', { code: 'NO_SUCH_TAB' })
    await useTab(session, other)
    if (isTabOpen) await session.wait(tab.close())
  }

  /** Closes every tab but the current one. */
  async closeOtherTabs(): Promise<void> {
    const { session } = await this._view()
    const others = (await session.tabs()).filter(tab => tab !== session.tab)
    await session.wait(Promise.all(others.map(tab => tab.close())))
  }

  /** Returns how many tabs are open. */
  async grabNumberOfOpenTabs(): Promise<number> {
    const session = await settledSession(this)
    return (await session.tabs()).length
  }

  /** Waits for at least this many tabs to be open. */
  async waitForNumberOfTabs(number: number, sec?: number | null): Promise<void> {
    const { session } = await this._view()
    const [expected, ms] = [expectedCount(number, 1), this._waitTime(sec)]
    const isEnough = (tabs: DriverTab[]) => tabs.length >= expected
    const { length: actual } = await session.poll(() => session.tabs(), isEnough, ms)
    if (actual < expected)
      throw new AssertionFailure(`Expected ${expected} tabs are not met after ${seconds(ms)}.`, { expected, actual })
  }
}
