import type { RefObject, VNode } from 'preact'
import { useEffect, useLayoutEffect, useState } from 'preact/hooks'
import { outcomeOf } from '../../../report-queries.js'
import type { PageTest } from '../../data.js'
import { Mark, Time } from '../components/parts.js'

/** The height of a row in the style sheet. */
const ROW_HEIGHT = 48
const OVERSCAN_ROWS = 10

interface ListProps {
  box: RefObject<HTMLDivElement | null>
  tests: PageTest[]
  selected: PageTest | undefined
  onClick(test: PageTest): void
  onMove(by: number): void
}

/** A list box that holds only the rows in view, so that the number of tests does not matter. */
export function TestList({ box, tests, selected, onClick, onMove }: ListProps): VNode {
  const [{ top, height }, setView] = useState({ top: 0, height: innerHeight })
  const measure = (): void => setView({ top: box.current?.scrollTop ?? 0, height: box.current?.clientHeight ?? 0 })
  const at = selected ? tests.indexOf(selected) : -1

  useEffect(() => {
    const observer = new ResizeObserver(measure)
    if (box.current) observer.observe(box.current)
    return () => observer.disconnect()
  }, [])
  useLayoutEffect(() => {
    const list = box.current as HTMLElement
    const rowTop = Math.max(0, at) * ROW_HEIGHT
    list.scrollTop = Math.min(rowTop, Math.max(list.scrollTop, rowTop + ROW_HEIGHT - list.clientHeight))
    measure()
  }, [at, tests])

  const onKeyDown = (event: KeyboardEvent): void => {
    const [page, all] = [Math.floor(height / ROW_HEIGHT), tests.length]
    const by = { ArrowDown: 1, ArrowUp: -1, PageDown: page, PageUp: -page, End: all, Home: -all }[event.key]
    if (by === undefined) return
    event.preventDefault()
    onMove(by)
  }
  const first = Math.max(0, Math.floor(top / ROW_HEIGHT) - OVERSCAN_ROWS)
  const end = Math.ceil((top + height) / ROW_HEIGHT) + OVERSCAN_ROWS
  return (
    <div
      id="tests"
      class="card"
      ref={box}
      role="listbox"
      aria-label="Tests"
      aria-activedescendant={at >= first && at < end ? `row-${at}` : undefined}
      tabIndex={0}
      onScroll={measure}
      onKeyDown={onKeyDown}
    >
      <div style={{ height: `${tests.length * ROW_HEIGHT}px` }}>
        {tests.slice(first, end).map((test, offset) => (
          // biome-ignore lint/a11y: the list box has the focus and the keys
          <div
            key={first + offset}
            id={`row-${first + offset}`}
            role="option"
            style={{ top: `${(first + offset) * ROW_HEIGHT}px` }}
            aria-selected={test === selected}
            aria-posinset={first + offset + 1}
            aria-setsize={tests.length}
            onClick={() => onClick(test)}
          >
            <Mark status={outcomeOf(test)} />
            <div>
              <p>{test.title}</p>
              <p class="soft">
                {test.needsCleanRun && <b class="flaky">Needs one clean run · </b>}
                {test.suite}
              </p>
            </div>
            {test.attempts.length > 0 && <Time ms={test.duration} />}
          </div>
        ))}
      </div>
    </div>
  )
}
