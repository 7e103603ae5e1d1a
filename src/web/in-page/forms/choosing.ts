// One step's way through an ARIA list: what is open, where an option is, and whether the page took the choice.
import type { NoEffect, Target } from '../../protocol/messages.js'
import { twoAnimationFrames } from '../animation-frames.js'
import { deepAll, describe, focused, isDisabled, normalizeText, selfAndAncestors, shadowRoots } from '../dom.js'
import { findOne } from '../find.js'
import { liveRef, refOf } from '../refs.js'
import { isLaidOut, isRendered, isVisible } from '../visibility.js'
import { faceOf, isList, isSearchBox, selectOf, shownChoices, shownValues, widgetBeside } from './combobox.js'
import { noEffect } from './effect.js'
import {
  drawnIn,
  isForScreenReaders,
  labelOf,
  markOf,
  optionNamed,
  optionsIn,
  scrollerOf,
  withoutSymbols,
} from './options.js'
import { surfaceOf } from './surface.js'

export interface Look {
  isOpen: boolean
  /** The input that filters the list. */
  searchBox?: string | undefined
  isChosen?: boolean
  option?: { id: string; isDisabled: boolean; element: string }
}

const POPUPS = '[role=listbox], [role=menu], [role=tree], [role=grid]'

/** A list that can be searched is scrolled through only if it is this many pages or fewer. */
const PAGES_BEFORE_SEARCH = 8

/** The room that a heading may take between two rows. */
const GAP = 48

/** The page's text, less lists and announcements, which change whether a choice is taken or not. */
function textAround(): string {
  const textOf = (node: Node): string => {
    if (!(node instanceof Element || node instanceof ShadowRoot)) return node.nodeValue ?? ''
    if (node instanceof Element && node.matches('script, style, select, [role=listbox], [role=option]')) return ''
    if (node instanceof HTMLElement && node.ariaLive && node.offsetHeight <= 1) return ''
    return Array.from(node.childNodes, textOf).join('')
  }
  return [document.body, ...shadowRoots(document)].map(textOf).join('')
}

const isOnShow = (list: Element) =>
  isLaidOut(list) || (isForScreenReaders(list) && !!list.parentElement && isLaidOut(list.parentElement))

export class Choosing {
  /** The label of each option that has been drawn. */
  readonly seen = new Set<string>()
  #widget: Element
  readonly #listsBefore: Element[]
  readonly #wasOpen: boolean
  /** The name that the list is being scrolled through for. */
  #scrollsFor: string | undefined
  /** How things stood before the click on each option. */
  readonly #clicked = new Map<
    string,
    { label: string; shown: string; page: string; hasMarks: boolean; showedOption: boolean }
  >()

  constructor(
    widget: Element,
    readonly target: Target,
  ) {
    this.#widget = widget
    this.#listsBefore = this.#expanded() ? [] : deepAll(document, POPUPS).filter(isOnShow)
    this.#wasOpen = !!this.list
  }

  /** The page may draw the widget anew. */
  get widget(): Element {
    const found = this.#widget.isConnected ? undefined : findOne(this.target)
    if (found instanceof Element) this.#widget = widgetBeside(selectOf(found)) ?? selectOf(found)
    return this.#widget
  }

  /** The elements that may carry the ARIA state: older patterns split it between a wrapper and its input. */
  #parts(): Element[] {
    const { widget } = this
    return [widget, ...widget.querySelectorAll('input'), widget.parentElement?.closest('[role=combobox]') ?? []].flat()
  }

  #expanded(): boolean | undefined {
    const states = this.#parts().flatMap(part => part.ariaExpanded ?? [])
    return states.length ? states.includes('true') : undefined
  }

  /** The list, while it is drawn: also as it fades. */
  get list(): Element | undefined {
    const { widget } = this
    if (isList(widget)) return widget
    const ids = this.#parts().flatMap(part =>
      `${part.getAttribute('aria-controls')} ${part.getAttribute('aria-owns')}`.split(' '),
    )
    const named = ids.flatMap(
      id => (widget.getRootNode() as Document).getElementById(id) ?? document.getElementById(id) ?? [],
    )
    const inNamed = named.filter(isRendered).map(it => (it.matches(POPUPS) ? it : (drawnIn(it, POPUPS)[0] ?? it)))
    if (named.length) return inNamed.find(isOnShow)
    return deepAll(document, POPUPS).findLast(it => !this.#listsBefore.includes(it) && isOnShow(it))
  }

  get isOpen(): boolean {
    const { list } = this
    // A page may leave `aria-expanded` false for good, but a list that fades out takes no more clicks.
    const isFading = () => selfAndAncestors(list as Element).some(it => it.getAnimations().length > 0)
    return list ? this.#expanded() !== false || isList(this.widget) || !(this.#hasExpanded || isFading()) : false
  }

  #hasExpanded = false

  /** Whether there is a popup to close. A list that is a part of the page stays. */
  get needsClosing(): boolean {
    const { list, widget } = this
    if (isList(widget) || !(this.#expanded() || this.isOpen)) return false
    const floats = (it: Element) => !it.contains(widget) && /absolute|fixed/.test(getComputedStyle(it).position)
    return !this.#wasOpen || !list || selfAndAncestors(list).some(floats)
  }

  get isClosing(): boolean {
    const { list } = this
    return this.#hasExpanded && !!list && isVisible(list) && !isList(this.widget)
  }

  get saysIfOpen(): boolean {
    return this.#hasExpanded
  }

  /** What to click to open the list. The middle of a wide control may be the button that removes a tag. */
  opener(): string {
    return liveRef(() => {
      const { widget } = this
      const isUsable = !surfaceOf(widget) && getComputedStyle(widget).pointerEvents !== 'none' && isLaidOut(widget)
      return isUsable ? widget : faceOf(widget) === widget ? (surfaceOf(widget) ?? widget) : faceOf(widget)
    })
  }

  #searchBox(): Element | undefined {
    const active = focused()
    const inPopup =
      this.list &&
      !isList(this.widget) &&
      active?.matches('[aria-controls], [role=searchbox], [type=search], [aria-autocomplete]')
    const inList = this.list
      ? this.list.parentElement === document.body
        ? []
        : [this.list.parentElement?.querySelector('input')]
      : []
    const near = isList(this.widget) || this.list?.parentElement?.contains(this.widget) ? [] : inList
    return (
      [...this.#parts(), inPopup ? active : null, ...near].find(
        it => isSearchBox(it ?? null) && it?.checkVisibility(),
      ) ?? undefined
    )
  }

  #options(): Element[] {
    const { list } = this
    return list ? optionsIn(list) : []
  }

  #shows(label: string, values = shownChoices(this.widget)): boolean {
    return !isList(this.widget) && values.some(it => it === label || withoutSymbols(it) === withoutSymbols(label))
  }

  /** A second click would take the choice back. Some lists mark the option under the cursor as selected. */
  #isChosen(option: Element): boolean {
    const [mark, label] = [markOf(option), labelOf(option)]
    const isMultiple = this.list?.closest('[aria-multiselectable=true]') || option.querySelector('[type=checkbox]')
    if (mark !== undefined && (isMultiple || isList(this.widget) || option.matches('[aria-checked]'))) return mark
    if (mark)
      return (
        this.#shows(
          label,
          shownValues(this.widget).flatMap(it => [it, ...it.split(/, ?/)]),
        ) && !this.#isTyped(label)
      )
    return mark === undefined && this.#shows(label)
  }

  #isTyped(label: string): boolean {
    const box = this.#searchBox() as HTMLInputElement | undefined
    return box?.value === label && !this.#shows(label)
  }

  look(name: string): Look {
    this.#hasExpanded ||= this.#expanded() === true
    const box = this.#searchBox()
    const { isOpen } = this
    const look = { isOpen, searchBox: box && refOf(box) }
    const options = isOpen ? this.#options() : []
    const option = optionNamed(options, name)
    if (!option) {
      for (const it of options) this.seen.add(labelOf(it))
      // Some lists leave out what is chosen.
      return { ...look, isChosen: (isOpen || !!box) && this.#shows(normalizeText(name)) }
    }
    const id = liveRef(() =>
      option.isConnected && optionNamed([option], name) ? option : optionNamed(this.#options(), name),
    )
    return {
      ...look,
      isChosen: this.#isChosen(option),
      option: { id, isDisabled: isDisabled(option), element: describe(option) },
    }
  }

  /** Brings the next rows of a virtual list into the page. Returns false at the end. */
  async scrollOn(name: string, maySearch: boolean): Promise<boolean> {
    const [{ list }, options] = [this, this.#options()]
    const scroller = list && scrollerOf(list, options)
    if (!scroller || (maySearch && scroller.scrollHeight > scroller.clientHeight * PAGES_BEFORE_SEARCH)) return false
    const { scrollTop, clientHeight } = scroller
    const key = `${maySearch} ${name}`
    const isStart = this.#scrollsFor !== key && scrollTop > 0
    this.#scrollsFor = key
    // Rows are drawn without gaps, apart from one that is kept for its focus.
    let reach = scroller.getBoundingClientRect().top
    const origin = reach
    for (const { top, bottom } of options.map(it => it.getBoundingClientRect()).sort((a, b) => a.top - b.top)) {
      if (top <= reach + GAP) reach = Math.max(reach, bottom)
    }
    const drawn = () => this.#options().map(labelOf).join()
    const before = drawn()
    scroller.scrollTo({
      top: isStart ? 0 : scrollTop + Math.max(reach - origin - GAP, clientHeight / 2),
      behavior: 'instant',
    })
    if (Math.abs(scroller.scrollTop - scrollTop) < 1) {
      // The list may have scrolled itself to its value meanwhile, so the next pass starts at the top again.
      this.#scrollsFor = undefined
      return false
    }
    for (let frames = 0; frames < 3 && drawn() === before; frames++) await twoAnimationFrames()
    return true
  }

  /** Returns false while the option takes no clicks, as in a virtual list that is still scrolling. */
  async bringToRest(name: string): Promise<boolean> {
    const option = optionNamed(this.#options(), name)
    if (!option) return true
    const { top } = option.getBoundingClientRect()
    option.scrollIntoView({ block: 'nearest', behavior: 'instant' })
    if (option.getBoundingClientRect().top !== top) await twoAnimationFrames()
    return option.localName === 'input' || getComputedStyle(option).pointerEvents !== 'none'
  }

  beforeClick(name: string): void {
    const options = this.#options()
    const option = optionNamed(options, name)
    const labels = [...this.seen, ...options.map(labelOf)]
    this.#clicked.set(name, {
      label: option ? labelOf(option) : name,
      shown: shownChoices(this.widget).join('\n'),
      page: textAround(),
      hasMarks: options.some(it => markOf(it) !== undefined),
      showedOption: labels.some(label => this.#shows(label, shownValues(this.widget))),
    })
  }

  /** Whether each choice has replaced the one before it. */
  keepsOnlyLast(names: string[]): boolean {
    const { widget } = this
    const options = this.#options()
    if (isList(widget)) return names.some(name => markOf(optionNamed(options, name) ?? widget) === false)
    const [last = '', values] = [names.at(-1), shownValues(widget)]
    const isLast = values.length === 1 && this.#shows(this.#clicked.get(last)?.label ?? last, values)
    return isLast && !this.list?.closest('[aria-multiselectable=true]')
  }

  judge(name: string): NoEffect | undefined {
    const { widget } = this
    const before = this.#clicked.get(name)
    if (!before || !widget.isConnected) return undefined
    const { label, hasMarks, showedOption } = before
    const option = optionNamed(this.#options(), name)
    const showsAnother = () =>
      this.#options().some(it => it !== option && this.#shows(labelOf(it), shownValues(widget)))
    if (option && markOf(option) && (this.#isChosen(option) || !(showsAnother() || this.#isTyped(label))))
      return undefined
    const [choices, values] = [shownChoices(widget), shownValues(widget)]
    if (this.#shows(label, this.isOpen ? choices : values) || this.#shows(name, choices)) return undefined
    if (!isList(widget)) {
      // The choice may show as a code or as a count. If it showed before the click and is gone, the click took it back.
      if (this.#shows(label, before.shown.split('\n'))) return noEffect(widget, `it no longer shows "${name}"`, 'again')
      if (choices.join('\n') !== before.shown && choices.length) return undefined
      if (
        !this.isOpen &&
        !choices.length &&
        values.some(value => !this.seen.has(value) && value !== name) &&
        !showedOption
      )
        return undefined
    }
    // A list may act on a choice and keep none, or not say which one it has.
    const count = (text: string) => text.split(label).length
    const page = textAround()
    const hasActed = hasMarks
      ? !showedOption && !isList(widget) && count(page) > count(before.page)
      : page !== before.page
    if (hasActed) return undefined
    const why = values.length && !isList(widget) ? `it shows "${values.join(', ')}"` : `"${name}" is not chosen`
    return noEffect(widget, `${why} after the click on the option`)
  }
}
