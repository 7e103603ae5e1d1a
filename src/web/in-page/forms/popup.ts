// The list of an ARIA select: where it is, whether it is open, and the rows that it has yet to draw.
import type { Target } from '../../protocol/messages.js'
import { twoAnimationFrames } from '../animation-frames.js'
import { deepAll, focused, selfAndAncestors } from '../dom.js'
import { findOne } from '../find.js'
import { isLaidOut, isRendered, isVisible } from '../visibility.js'
import { faceOf, isList, isSearchBox, selectOf, widgetBeside } from './combobox.js'
import { drawnIn, isForScreenReaders, labelOf, optionsIn, scrollerOf } from './options.js'
import { surfaceOf } from './surface.js'

/** `closing` says that it is closed and still shows. `unknown` shows, and never says. */
export type PopupState = 'open' | 'unknown' | 'closing' | 'closed'

const POPUPS = '[role=listbox], [role=menu], [role=tree], [role=grid]'

/** A list that can be searched is scrolled through only if it is this many pages or fewer. */
const PAGES_BEFORE_SEARCH = 8

/** The room that a heading may take between two rows. */
const GAP = 48

const drawnBoxOf = (list: Element): Element => (isForScreenReaders(list) && list.parentElement) || list
const isShown = (list: Element): boolean => isVisible(drawnBoxOf(list))

export class Popup {
  #widget: Element
  readonly #listsBefore: Element[]
  readonly #wasOpen: boolean
  /** Whether `aria-expanded` has been seen to turn true. Some pages leave it false for good. */
  #saysIfOpen = false
  /** What the list is being scrolled through for. */
  #pass: string | undefined

  constructor(
    widget: Element,
    readonly target: Target,
  ) {
    this.#widget = widget
    this.#listsBefore = deepAll(document, POPUPS).filter(
      it => isShown(it) && !(this.#isExpanded && it.role === 'listbox'),
    )
    this.#wasOpen = this.isOpen
  }

  /** The page may draw the widget anew. */
  get widget(): Element {
    const found = this.#widget.isConnected ? undefined : findOne(this.target)
    if (found instanceof Element) this.#widget = widgetBeside(selectOf(found)) ?? selectOf(found)
    return this.#widget
  }

  /** The elements that may carry the ARIA state: older patterns split it between a wrapper and its input. */
  get #parts(): Element[] {
    const { widget } = this
    return [widget, ...widget.querySelectorAll('input'), widget.parentElement?.closest('[role=combobox]') ?? []].flat()
  }

  get #isExpanded(): boolean {
    const isExpanded = this.#parts.some(part => part.ariaExpanded === 'true')
    this.#saysIfOpen ||= isExpanded
    return isExpanded
  }

  /** The list, while it is drawn: also as it fades. */
  get list(): Element | undefined {
    const { widget } = this
    if (isList(widget)) return widget
    const tree = widget.getRootNode() as Document
    const named = this.#parts
      .flatMap(part => ['aria-controls', 'aria-owns'].flatMap(name => part.getAttribute(name)?.split(' ') ?? []))
      .flatMap(id => tree.getElementById(id) ?? document.getElementById(id) ?? [])
    // A list that says it is open counts from the start of its fade.
    const counts = this.#isExpanded ? (list: Element) => isLaidOut(drawnBoxOf(list)) : isShown
    if (named.length) {
      return named
        .filter(isRendered)
        .map(it => (it.matches(POPUPS) ? it : (drawnIn(it, POPUPS)[0] ?? it)))
        .find(counts)
    }
    const added = deepAll(document, POPUPS).filter(it => !this.#listsBefore.includes(it))
    return added.findLast(isShown) ?? added.findLast(counts)
  }

  get options(): Element[] {
    const { list } = this
    return list ? optionsIn(list) : []
  }

  get isOpen(): boolean {
    const { list, widget } = this
    if (!list || list === widget || this.#isExpanded) return !!list
    const saysClosed = this.#parts.some(part => part.ariaExpanded === 'false')
    const isFading = () => selfAndAncestors(list).some(it => it.getAnimations().length > 0)
    return !saysClosed || !(this.#saysIfOpen || isFading())
  }

  /** A list that is a part of the page counts as closed: there is nothing to close. */
  get state(): PopupState {
    const { list, widget } = this
    if (list === widget) return 'closed'
    if (!this.#isExpanded && !this.isOpen) return list && this.#saysIfOpen ? 'closing' : 'closed'
    const floats = (it: Element) => !it.contains(widget) && /absolute|fixed/.test(getComputedStyle(it).position)
    if (this.#wasOpen && list && !selfAndAncestors(list).some(floats)) return 'closed'
    return this.#saysIfOpen ? 'open' : 'unknown'
  }

  /** What to click to open the list. The input comes first: the middle of its frame may be the button of a tag. */
  get opener(): Element {
    const { widget } = this
    const surface = surfaceOf(widget)
    if (!surface && getComputedStyle(widget).pointerEvents !== 'none' && isLaidOut(widget)) return widget
    const face = faceOf(widget)
    return face === widget ? (surface ?? widget) : face
  }

  /** The input that filters the list, in the control or in the popup. */
  get searchBox(): HTMLInputElement | undefined {
    const { list, widget } = this
    const inputs = this.#parts
    if (list && list !== widget) {
      const active = focused()
      if (active?.matches('[aria-controls], [role=searchbox], [type=search], [aria-autocomplete]')) inputs.push(active)
      const panel = list.parentElement
      if (panel && !panel.contains(widget)) inputs.push(...panel.querySelectorAll('input'))
    }
    return inputs.find(it => isSearchBox(it) && it.checkVisibility()) as HTMLInputElement | undefined
  }

  /** Brings the next rows of a virtual list into the page. Returns false at the end. */
  async scrollOn(name: string, maySearch: boolean): Promise<boolean> {
    const { list, options } = this
    const scroller = list && scrollerOf(list, options)
    if (!scroller || (maySearch && scroller.scrollHeight > scroller.clientHeight * PAGES_BEFORE_SEARCH)) return false
    const { scrollTop, clientHeight } = scroller
    const pass = `${maySearch} ${name}`
    const isStart = this.#pass !== pass && scrollTop > 0
    // Rows are drawn without gaps, apart from one that is kept for its focus.
    const origin = scroller.getBoundingClientRect().top
    let reach = origin
    for (const { top, bottom } of options.map(it => it.getBoundingClientRect()).sort((a, b) => a.top - b.top)) {
      if (top <= reach + GAP) reach = Math.max(reach, bottom)
    }
    const drawn = () => this.options.map(labelOf).join()
    const before = drawn()
    const top = isStart ? 0 : scrollTop + Math.max(reach - origin - GAP, clientHeight / 2)
    scroller.scrollTo({ top, behavior: 'instant' })
    const hasMoved = Math.abs(scroller.scrollTop - scrollTop) >= 1
    // The list may have scrolled itself to its value meanwhile, so the next pass starts at the top again.
    this.#pass = hasMoved ? pass : undefined
    for (let tries = 0; hasMoved && tries < 3 && drawn() === before; tries++) await twoAnimationFrames()
    return hasMoved
  }
}
