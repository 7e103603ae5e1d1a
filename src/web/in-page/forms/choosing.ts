// One step's choices in an ARIA list: where an option is, whether it is chosen, and whether the page took the click.
import type { NoEffect } from '../../protocol/messages.js'
import { twoAnimationFrames } from '../animation-frames.js'
import { describe, isDisabled, normalizeText, shadowRoots } from '../dom.js'
import { liveRef, refOf } from '../refs.js'
import { isList, shownChoices, shownValues } from './combobox.js'
import { noEffect } from './effect.js'
import { labelOf, markOf, optionNamed, scrollerOf, withoutSymbols } from './options.js'
import type { Popup } from './popup.js'

export interface Look {
  isOpen: boolean
  /** The input that filters the list. */
  searchBox?: string | undefined
  isChosen?: boolean
  option?: { id: string; isDisabled: boolean; element: string }
}

/** How things stood before the click on an option. */
interface Before {
  label: string
  /** What the widget showed before any search, which may hide it. */
  values: string[]
  choices: string[]
  page: string
  hasMarks: boolean
}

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

const isAmong = (label: string, values: string[]): boolean =>
  values.some(it => it === label || (withoutSymbols(it) || it) === withoutSymbols(label))

export class Choosing {
  /** The label of each option that has been drawn. */
  readonly seen = new Set<string>()
  readonly #clicked = new Map<string, Before>()
  #valuesBefore: string[]

  constructor(readonly popup: Popup) {
    this.#valuesBefore = this.#values
  }

  get #choices(): string[] {
    return isList(this.popup.widget) ? [] : shownChoices(this.popup.widget)
  }

  get #values(): string[] {
    return isList(this.popup.widget) ? [] : shownValues(this.popup.widget)
  }

  get #isMultiple(): boolean {
    return !!this.popup.list?.closest('[aria-multiselectable=true]')
  }

  /** Whether the label is only the text of a search. */
  #isTyped(label: string): boolean {
    return this.popup.searchBox?.value === label && !isAmong(label, this.#choices)
  }

  /** A second click would take the choice back. Some lists mark the option under the cursor as selected. */
  #isChosen(option: Element): boolean {
    const [mark, label] = [markOf(option), labelOf(option)]
    if (mark === undefined) return isAmong(label, this.#choices)
    if (this.#isMultiple || isList(this.popup.widget) || option.matches('[aria-checked], :has([type=checkbox])'))
      return mark
    const listed = this.#values.flatMap(it => [it, ...it.split(/, ?/)])
    return mark && isAmong(label, listed) && !this.#isTyped(label)
  }

  look(name: string): Look {
    const { popup } = this
    const { isOpen, searchBox } = popup
    const look = { isOpen, searchBox: searchBox && refOf(searchBox) }
    const options = isOpen ? popup.options : []
    for (const it of options) this.seen.add(labelOf(it))
    const option = optionNamed(options, name)
    // Some lists leave out what is chosen.
    if (!option) return { ...look, isChosen: (isOpen || !!searchBox) && isAmong(normalizeText(name), this.#choices) }
    const found = { id: this.#follow(option, name), isDisabled: isDisabled(option), element: describe(option) }
    return { ...look, isChosen: this.#isChosen(option), option: found }
  }

  /** A list may draw an option anew. A virtual one may also scroll to its value after it opens, and drop the option. */
  #follow(option: Element, name: string): string {
    const { popup } = this
    const scroller = popup.list && scrollerOf(popup.list, [option])
    const top = scroller?.scrollTop ?? 0
    return liveRef(() => {
      const found = (option.isConnected && optionNamed([option], name)) || optionNamed(popup.options, name)
      if (!found) scroller?.scrollTo({ top, behavior: 'instant' })
      return found
    })
  }

  /** Returns false while the option takes no clicks, as in a virtual list that is still scrolling. */
  async prepareClick(name: string): Promise<boolean> {
    const { options } = this.popup
    const option = optionNamed(options, name)
    this.#clicked.set(name, {
      label: option ? labelOf(option) : name,
      values: this.#valuesBefore,
      choices: this.#choices,
      page: textAround(),
      hasMarks: options.some(it => markOf(it) !== undefined),
    })
    if (!option) return true
    const { top } = option.getBoundingClientRect()
    option.scrollIntoView({ block: 'nearest', behavior: 'instant' })
    if (option.getBoundingClientRect().top !== top) await twoAnimationFrames()
    return option.localName === 'input' || getComputedStyle(option).pointerEvents !== 'none'
  }

  /** Whether each choice has replaced the one before it. */
  keepsOnlyLast(names: string[]): boolean {
    const { widget, options } = this.popup
    if (isList(widget)) return names.some(name => markOf(optionNamed(options, name) ?? widget) === false)
    const [last = '', values] = [names.at(-1), this.#values]
    return values.length === 1 && isAmong(this.#clicked.get(last)?.label ?? last, values) && !this.#isMultiple
  }

  #isTaken(name: string, before: Before): boolean {
    const { widget, options, isOpen } = this.popup
    const { label } = before
    const option = optionNamed(options, name)
    const shown = isOpen ? this.#choices : this.#values
    const isMarked = !!option && markOf(option) === true
    if ((isMarked && this.#isChosen(option)) || isAmong(label, shown) || isAmong(name, this.#choices)) return true
    if (isAmong(label, before.choices)) return false
    // The choice may show as a code, as a count, or in one text with the others.
    const isOther = (value: string) => value !== label && isAmong(value, [...this.seen])
    if (shown.some(it => !before.values.includes(it) && !before.choices.includes(it) && !isOther(it))) return true
    if (this.#values.some(isOther) && before.hasMarks) return false
    if (isMarked) return !this.#isTyped(label)
    // A list may act on a choice and keep none, or not say which one it has.
    const count = (text: string) => text.split(label).length
    if (before.hasMarks) return !isList(widget) && count(textAround()) > count(before.page)
    return textAround() !== before.page && !shown.some(it => isOther(it) && !before.values.includes(it))
  }

  judge(name: string): NoEffect | undefined {
    const { widget } = this.popup
    const before = this.#clicked.get(name)
    const values = this.#values
    if (!before || !widget.isConnected || this.#isTaken(name, before)) {
      this.#valuesBefore = values
      return undefined
    }
    const why = values.length ? `it shows "${values.join(', ')}"` : `"${name}" is not chosen`
    // If the choice showed before the click, the click has taken it back.
    const remedy = isAmong(before.label, before.choices) ? 'again' : undefined
    return noEffect(widget, `${why} after the click on the option`, remedy)
  }
}
