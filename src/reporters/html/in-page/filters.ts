import { outcomeOf, totalsOf } from '../../report-queries.js'
import type { ReportedTest } from '../../types.js'
import type { PageData } from '../data.js'
import { h, mark } from './dom.js'

const STATUSES = ['failed', 'quarantined', 'flaky', 'passed', 'skipped'] as const
type Status = (typeof STATUSES)[number] | 'all'

/** The totals, which are the status filter too, the search box and the tag filter. */
export class Filters {
  readonly element: HTMLElement
  readonly search = h('input', {
    type: 'search',
    'aria-label': 'Search',
    placeholder: 'Search titles, files and errors ( / )',
    oninput: () => this.apply(),
  })
  readonly #tag: HTMLSelectElement
  readonly #count = h('span', { class: 'soft', role: 'status' })
  readonly #buttons: Map<Status, HTMLElement>
  /** Failures first, each with the text that is searched. */
  readonly #index: { test: ReportedTest; text: string }[]
  #status: Status = 'all'

  constructor(
    { tests, shown }: PageData,
    private readonly onChange: (tests: ReportedTest[]) => void,
  ) {
    const totals = { all: tests.length, ...totalsOf(tests) }
    const listed = STATUSES.filter(status => status in totals && (status !== 'skipped' || shown.showSkipped))
    this.#index = listed
      .flatMap(status => tests.filter(test => outcomeOf(test) === status))
      .map(test => {
        const errors = test.attempts.map(({ failure }) => failure?.message)
        return { test, text: [test.suite, test.title, test.file, ...test.tags, ...errors].join('\n').toLowerCase() }
      })
    const button = (status: Status): HTMLElement =>
      h(
        'button',
        { onclick: () => this.#choose(status) },
        status !== 'all' && mark(status),
        ` ${totals[status]} ${status === 'all' ? 'in all' : status}`,
      )
    this.#buttons = new Map((['all', ...listed] as Status[]).map(status => [status, button(status)]))
    const tags = [...new Set(tests.flatMap(test => test.tags))].sort()
    this.#tag = h(
      'select',
      { 'aria-label': 'Tag', hidden: tags.length === 0 || !shown.showTags, onchange: () => this.apply() },
      h('option', { value: '' }, 'All tags'),
      tags.map(tag => h('option', { value: tag }, tag)),
    )
    this.element = h(
      'nav',
      { class: 'bar', 'aria-label': 'Filters' },
      [...this.#buttons.values()],
      this.search,
      this.#tag,
      this.#count,
    )
  }

  clear(): void {
    this.search.value = ''
    this.#tag.value = ''
    this.#choose('all')
  }

  apply(): void {
    const words = this.search.value.toLowerCase().split(/\s+/)
    const tag = this.#tag.value
    const matching = this.#index.filter(
      ({ test, text }) =>
        (this.#status === 'all' || outcomeOf(test) === this.#status) &&
        (!tag || test.tags.includes(tag)) &&
        words.every(word => text.includes(word)),
    )
    for (const [status, button] of this.#buttons) button.setAttribute('aria-pressed', String(status === this.#status))
    this.#count.textContent = `${matching.length} shown`
    this.onChange(matching.map(({ test }) => test))
  }

  #choose(status: Status): void {
    this.#status = status === this.#status ? 'all' : status
    this.apply()
  }
}
