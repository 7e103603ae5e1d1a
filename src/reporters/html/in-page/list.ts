import { outcomeOf } from '../../report-queries.js'
import type { ReportedTest } from '../../types.js'
import { fill, h, mark, time } from './dom.js'

/** The height of a row in the style sheet. */
const ROW_HEIGHT = 48
const OVERSCAN_ROWS = 10

/** A list box that holds only the rows in view, so that the number of tests does not matter. */
export class TestList {
  readonly #rows = h('div')
  readonly #empty = h('p', { class: 'soft' }, 'No test matches.')
  readonly element = h(
    'div',
    {
      id: 'tests',
      class: 'card',
      role: 'listbox',
      'aria-label': 'Tests',
      tabindex: 0,
      onscroll: () => this.#draw(),
      onkeydown: (event: KeyboardEvent) => this.#onKey(event),
    },
    this.#rows,
    this.#empty,
  )
  #tests: ReportedTest[] = []
  #current: ReportedTest | undefined

  constructor(private readonly onSelect: (test: ReportedTest | undefined) => void) {
    new ResizeObserver(() => this.#draw()).observe(this.element)
  }

  /** Lists these tests. The selected one stays selected if it is among them. */
  show(tests: ReportedTest[]): void {
    this.#tests = tests
    this.#rows.style.height = `${tests.length * ROW_HEIGHT}px`
    this.#empty.hidden = tests.length > 0
    this.select(this.has(this.#current) ? this.#current : tests[0])
  }

  has(test: ReportedTest | undefined): boolean {
    return test !== undefined && this.#tests.includes(test)
  }

  select(test: ReportedTest | undefined): void {
    const { element } = this
    const top = test ? this.#tests.indexOf(test) * ROW_HEIGHT : 0
    element.scrollTop = Math.min(top, Math.max(element.scrollTop, top + ROW_HEIGHT - element.clientHeight))
    const isNew = test !== this.#current
    this.#current = test
    this.#draw()
    if (isNew) this.onSelect(test)
  }

  move(by: number): void {
    const at = this.#current ? this.#tests.indexOf(this.#current) : 0
    this.select(this.#tests[Math.max(0, Math.min(this.#tests.length - 1, at + by))])
  }

  #onKey(event: KeyboardEvent): void {
    const page = Math.floor(this.element.clientHeight / ROW_HEIGHT)
    const all = this.#tests.length
    const by = { ArrowDown: 1, ArrowUp: -1, PageDown: page, PageUp: -page, End: all, Home: -all }[event.key]
    if (by === undefined) return
    event.preventDefault()
    this.move(by)
  }

  #draw(): void {
    const { scrollTop, clientHeight } = this.element
    const first = Math.max(0, Math.floor(scrollTop / ROW_HEIGHT) - OVERSCAN_ROWS)
    const inView = this.#tests.slice(first, Math.ceil((scrollTop + clientHeight) / ROW_HEIGHT) + OVERSCAN_ROWS)
    fill(
      this.#rows,
      inView.map((test, index) => this.#row(test, first + index)),
    )
    const selected = this.#rows.querySelector('[aria-selected=true]')
    if (selected) this.element.setAttribute('aria-activedescendant', selected.id)
    else this.element.removeAttribute('aria-activedescendant')
  }

  #row(test: ReportedTest, index: number): HTMLElement {
    const attributes = {
      id: `row-${index}`,
      role: 'option',
      style: `top: ${index * ROW_HEIGHT}px`,
      'aria-selected': test === this.#current,
      'aria-posinset': index + 1,
      'aria-setsize': this.#tests.length,
      onclick: () => this.select(test),
    }
    const titles = h('div', {}, h('p', {}, test.title), h('p', { class: 'soft' }, test.suite))
    return h('div', attributes, mark(outcomeOf(test)), titles, test.attempts.length > 0 && time(test.duration))
  }
}
