import type { Point } from '../driver.js'
import { unsupported } from '../drivers/capabilities.js'
import type { ContextLocator, LocatorInput } from '../locators/locator.js'
import type { WebOptions } from '../options.js'
import { numberOf } from '../page/checks.js'
import { dragOnto, dragSideways } from '../page/drag.js'
import { click, clickEvents, pointFor, send } from '../page/input.js'
import { scrollToFind, turnWheel } from '../page/wheel.js'
import { WebBase } from './base.js'

/** Mouse and scrolling */
export class MouseSteps<Options extends WebOptions = WebOptions> extends WebBase<Options> {
  /** Clicks a link, a button or any other element, found by its text, name or label, or by a locator. */
  async click(locator: LocatorInput = '//body', context?: ContextLocator): Promise<void> {
    const view = await this._view()
    await click(view, view.subject(locator, 'clickable', context))
  }

  /** The same as `click`, which waits for a navigation too. */
  async clickLink(locator: LocatorInput, context?: ContextLocator): Promise<void> {
    await this.click(locator, context)
  }

  /** Clicks twice. */
  async doubleClick(locator: LocatorInput, context?: ContextLocator): Promise<void> {
    const view = await this._view()
    await click(view, view.subject(locator, 'clickable', context), { clicks: 2 })
  }

  /** Clicks with the right button. */
  async rightClick(locator: LocatorInput, context?: ContextLocator): Promise<void> {
    const view = await this._view()
    await click(view, view.subject(locator, 'clickable', context), { button: 'right' })
  }

  /** Clicks by script, even an element that is hidden, covered or moving. */
  async forceClick(locator: LocatorInput, context?: ContextLocator): Promise<void> {
    const view = await this._view()
    await view.actByScript(view.subject(locator, 'clickable', context), 'click')
  }

  /** Clicks at a distance from an element's top left corner, or with two numbers at that point of the viewport. */
  async clickXY(locator: LocatorInput | number, x: number, y?: number): Promise<void> {
    const view = await this._view()
    if (typeof locator !== 'number') {
      return click(view, view.subject(locator), { offset: { x: numberOf(x), y: numberOf(y) } })
    }
    const events = clickEvents({ x: locator, y: numberOf(x) })
    await view.top.actUntargeted(() => send(view, events))
  }

  /** Moves the pointer to the middle of an element, plus an offset. A context may be passed in place of `offsetX`. */
  async moveCursorTo(locator: LocatorInput, offsetX: number | ContextLocator = 0, offsetY = 0): Promise<void> {
    const view = await this._view()
    const [context, right] = typeof offsetX === 'number' ? [null, offsetX] : [offsetX, 0]
    await view.act(async () => {
      const { x, y } = (await pointFor(view, view.subject(locator, 'element', context), { purpose: 'hover' })) as Point
      await send(view, [{ type: 'move', x: x + right, y: y + numberOf(offsetY) }])
    })
  }

  /** Drags one element onto another. It works for HTML drag and drop and for pages that follow the pointer. */
  async dragAndDrop(source: LocatorInput, destination: LocatorInput): Promise<void> {
    const view = await this._view()
    const target = view.subject(destination)
    if (view.session.browser.noHtmlDrag) {
      const isHtmlDrag = await view.readOne(view.subject(source), 'draggable', { only: 'best' })
      if (isHtmlDrag) throw unsupported(this._driverName, 'nativeDrag')
    }
    await view.act(() => dragOnto(view, view.subject(source), target))
  }

  /** Drags an element sideways from its middle, by `offsetX` pixels. */
  async dragSlider(locator: LocatorInput, offsetX = 0): Promise<void> {
    const view = await this._view()
    const distance = numberOf(offsetX)
    await view.act(() => dragSideways(view, view.subject(locator), distance))
  }

  /** Turns the mouse wheel over an element, by `down` and `right` pixels. Negative numbers go up and left. */
  async turnWheel(locator: LocatorInput, down: number, right = 0): Promise<void> {
    const view = await this._view()
    await turnWheel(view, view.subject(locator), { x: numberOf(right), y: numberOf(down) })
  }

  /**
   * Turns the wheel over a list, a page at a time, until an element is there, and scrolls that into view. This reaches
   * the far rows of a list that draws only the rows in sight. It fails at the end of the list.
   */
  async scrollToFind(locator: LocatorInput, list: LocatorInput): Promise<void> {
    const view = await this._view()
    await scrollToFind(view, view.subject(locator, 'clickable', list), view.subject(list))
  }

  /** Scrolls an element to the top, plus an offset, or with two numbers scrolls the page to that position. */
  async scrollTo(locator: LocatorInput | number | null, offsetX = 0, offsetY = 0): Promise<void> {
    const view = await this._view()
    const x = numberOf(typeof locator === 'number' ? locator : offsetX)
    const y = numberOf(typeof locator === 'number' ? offsetX : offsetY)
    await view.act(async () => {
      if (typeof locator === 'number' || !locator) await view.call('scrollPage', { x, y })
      else await view.perform('scrollToElement', view.subject(locator), { offset: { x, y } })
    })
  }

  /** Scrolls an element to the middle of the viewport. */
  async scrollIntoView(locator: LocatorInput): Promise<void> {
    const view = await this._view()
    await view.act(async () => {
      await view.perform('actByScript', view.subject(locator), { how: 'show' })
      await view.call('afterPaint', undefined)
    })
  }

  /** Scrolls to the top of the page. */
  async scrollPageToTop(): Promise<void> {
    const view = await this._view()
    await view.act(() => view.call('scrollPage', { x: 0, y: 0 }))
  }

  /** Scrolls to the bottom of the page. */
  async scrollPageToBottom(): Promise<void> {
    const view = await this._view()
    await view.act(() => view.call('scrollPage', { x: 0, y: 'bottom' }))
  }

  /** Returns how far the page is scrolled. */
  async grabPageScrollPosition(): Promise<Point> {
    return (await this._view()).call('scrollPosition', undefined, true)
  }
}
