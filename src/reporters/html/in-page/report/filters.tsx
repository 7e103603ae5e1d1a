import type { RefObject, VNode } from 'preact'
import { useMemo, useRef } from 'preact/hooks'
import { outcomeOf, type Totals, totalsOf } from '../../../report-queries.js'
import type { PageData, PageTest } from '../../data.js'
import { Mark } from '../components/parts.js'
import type { Route } from './route.js'
import type { SearchIndex } from './search.js'

export type Filter = Pick<Route, 'status' | 'tag' | 'search'>

/** The statuses that are listed, in the order of the list. */
function statusesOf({ shown }: PageData): (keyof Totals)[] {
  return ['failed', 'quarantined', 'flaky', 'passed', ...(shown.showSkipped ? (['skipped'] as const) : [])]
}

/** The tests of the list, failures first. */
export function listedTests(data: PageData): PageTest[] {
  return statusesOf(data).flatMap(status => data.tests.filter(test => outcomeOf(test) === status))
}

export function filterOf({ status, tag, search = '' }: Filter, index: SearchIndex): (test: PageTest) => boolean {
  const hasWords = index.matching(search)
  return test => (!status || outcomeOf(test) === status) && (!tag || test.tags.includes(tag)) && hasWords(test)
}

interface FiltersProps {
  data: PageData
  filter: Filter
  /** What the filter left, in words. */
  outcome: string
  searchBox: RefObject<HTMLInputElement | null>
  onChange(filter: Filter, how: 'push' | 'replace'): void
}

/** The totals, which are the status filter too, the search box and the tag filter. */
export function Filters({ data, filter, outcome, searchBox, onChange }: FiltersProps): VNode {
  const totals = useMemo(() => totalsOf(data.tests), [data])
  const tags = useMemo(() => [...new Set(data.tests.flatMap(test => test.tags))].sort(), [data])
  // A search is one entry in the browser's history, however many keys it took.
  const isTyping = useRef(false)
  const search = (text: string): void => {
    onChange({ search: text }, isTyping.current && filter.search ? 'replace' : 'push')
    isTyping.current = true
  }
  return (
    <nav class="bar" aria-label="Filters">
      <button type="button" aria-pressed={!filter.status} onClick={() => onChange({ status: undefined }, 'push')}>
        {data.tests.length} in all
      </button>
      {statusesOf(data)
        .filter(status => status in totals)
        .map(status => (
          <button
            type="button"
            aria-pressed={status === filter.status}
            onClick={() => onChange({ status: status === filter.status ? undefined : status }, 'push')}
          >
            <Mark status={status} /> {totals[status]} {status}
          </button>
        ))}
      <input
        type="search"
        ref={searchBox}
        aria-label="Search"
        placeholder="Search titles, file:line, errors, console and URLs ( / )"
        autocomplete="off"
        value={filter.search ?? ''}
        onInput={event => search(event.currentTarget.value)}
        onBlur={() => {
          isTyping.current = false
        }}
      />
      {tags.length > 0 && data.shown.showTags && (
        <select
          aria-label="Tag"
          autocomplete="off"
          value={filter.tag ?? ''}
          onChange={event => onChange({ tag: event.currentTarget.value }, 'push')}
        >
          <option value="">All tags</option>
          {tags.map(tag => (
            <option value={tag}>{tag}</option>
          ))}
        </select>
      )}
      <span class="soft" role="status">
        {outcome}
      </span>
    </nav>
  )
}
