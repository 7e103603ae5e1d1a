import { useMemo, useRef } from 'preact/hooks'
import type { ListedTest } from '../state.js'
import { useShortcuts } from './shortcuts.js'
import type { Filter } from './tree-model.js'

const GROUPS = { failed: 'Failed', passed: 'Passed', skipped: 'Skipped', none: 'Not run' }

interface FiltersProps {
  filter: Filter
  /** All tests, and the status group of each one that the search finds. */
  tests: ListedTest[]
  groups: Filter['status'][]
  onChange(filter: Filter): void
}

export function Filters({ filter, tests, groups, onChange }: FiltersProps) {
  const field = useRef<HTMLInputElement>(null)
  const tags = useMemo(() => [...new Set(tests.flatMap(test => test.tags))].sort(), [tests])
  const toTree = () => document.getElementById('tree')?.focus()
  useShortcuts({ '/': () => field.current?.select(), 'Alt+T': toTree })
  return (
    <div class="ui-filters">
      <div class="ui-bar">
        <input
          ref={field}
          type="search"
          aria-label="Search"
          placeholder="Search titles, files, @tags"
          value={filter.text}
          onInput={({ currentTarget }) => onChange({ ...filter, text: currentTarget.value })}
          onKeyDown={({ key }) => (key === 'ArrowDown' || key === 'Enter') && toTree()}
        />
        {(tags.length > 0 || filter.tag) && (
          <select
            aria-label="Tag"
            value={filter.tag}
            onChange={({ currentTarget }) => onChange({ ...filter, tag: currentTarget.value })}
          >
            <option value="">Any tag</option>
            {[...new Set([...tags, filter.tag])].map(tag => tag && <option key={tag}>{tag}</option>)}
          </select>
        )}
      </div>
      <fieldset class="choice" aria-label="Show only">
        {(Object.entries(GROUPS) as [Filter['status'], string][]).map(([status, label]) => {
          const count = groups.filter(group => group === status).length
          const isOn = filter.status === status
          return (
            (count > 0 || isOn) && (
              <button
                key={status}
                type="button"
                aria-pressed={isOn}
                onClick={() => onChange({ ...filter, status: isOn ? '' : status })}
              >
                {label} <b class={status}>{count}</b>
              </button>
            )
          )
        })}
      </fieldset>
    </div>
  )
}
