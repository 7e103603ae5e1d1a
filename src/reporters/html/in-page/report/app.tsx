import type { ComponentChildren, VNode } from 'preact'
import { useErrorBoundary, useLayoutEffect, useMemo, useRef } from 'preact/hooks'
import type { PageData, PageTest } from '../../data.js'
import { isShortcut, Notice, useLoaded } from '../components/parts.js'
import { TestView } from '../components/test.js'
import { readWhole } from './embedded.js'
import { type Filter, Filters, filterOf, listedTests } from './filters.js'
import { TestList } from './list.js'
import { useRoute } from './route.js'
import { SearchIndex } from './search.js'
import { Header, History, RunErrors } from './summary.js'
import { Timeline } from './timeline.js'

export function App({ data }: { data: PageData }): VNode {
  const [route, navigate] = useRoute()
  const { status, tag, search } = route
  const list = useRef<HTMLDivElement>(null)
  const details = useRef<HTMLElement>(null)
  const searchBox = useRef<HTMLInputElement>(null)

  const listed = useMemo(() => listedTests(data), [data])
  const index = useMemo(() => new SearchIndex(listed), [listed])
  const needsBatches = Boolean(search) && listed.some(test => test.batch)
  const batches = useLoaded(needsBatches, () => (needsBatches ? index.complete() : undefined))
  const isSearching = needsBatches && !batches.value && !batches.error
  const matching = useMemo(() => listed.filter(filterOf(route, index)), [status, tag, search, isSearching])
  const selected = route.test ? listed.find(({ uid }) => uid === route.test) : matching[0]
  const whole = useLoaded(selected, () => selected?.batch && readWhole(selected.batch))
  const test = selected?.batch ? whole.value : selected

  const select = (chosen: PageTest | undefined): void => {
    if (!chosen || chosen === selected) return
    navigate({ ...(matching.includes(chosen) && { status, tag, search }), test: chosen.uid }, 'push')
  }
  const move = (by: number): void =>
    select(matching[Math.max(0, Math.min(matching.length - 1, matching.indexOf(selected as PageTest) + by))])
  const changeFilter = (change: Filter, how: 'push' | 'replace'): void => {
    const filter = { status, tag, search, ...change }
    navigate(selected && filterOf(filter, index)(selected) ? { ...route, ...filter } : filter, how)
  }

  useLayoutEffect(() => {
    if (selected && !route.test) navigate({ ...route, test: selected.uid }, 'replace')
  }, [route, selected])
  useLayoutEffect(() => details.current?.scrollTo(0, 0), [selected])
  useLayoutEffect(() => {
    const onKey = (event: KeyboardEvent): void => {
      const toList = (): void => list.current?.focus()
      const keys: Record<string, (() => void) | false> =
        event.target === searchBox.current
          ? { Enter: toList, ArrowDown: toList, Escape: search ? () => changeFilter({ search: '' }, 'push') : toList }
          : isShortcut(event)
            ? {
                '/': () => searchBox.current?.focus(),
                j: () => move(1),
                k: () => move(-1),
                Escape: toList,
                Enter: event.target === list.current && (() => details.current?.focus()),
                ArrowDown: event.target === document.body && (() => move(1)),
                ArrowUp: event.target === document.body && (() => move(-1)),
              }
            : {}
      const act = keys[event.key]
      if (!act) return
      event.preventDefault()
      act()
    }
    addEventListener('keydown', onKey)
    return () => removeEventListener('keydown', onKey)
  })

  return (
    <>
      <Header data={data} />
      <Filters
        data={data}
        filter={route}
        outcome={isSearching ? 'Searching…' : `${matching.length} shown`}
        searchBox={searchBox}
        onChange={changeFilter}
      />
      <main>
        <div class="overview">
          <RunErrors data={data} />
          <Timeline data={data} selected={selected} onSelect={select} />
          <History data={data} />
        </div>
        <TestList
          box={list}
          tests={matching}
          selected={selected}
          onMove={move}
          onClick={clicked => {
            select(clicked)
            // On a phone, the test is below the list.
            if (innerWidth <= 760) requestAnimationFrame(() => details.current?.scrollIntoView())
          }}
        />
        {/* biome-ignore lint/a11y/noNoninteractiveTabindex: a box that scrolls must take the focus */}
        <article id="details" class="card" ref={details} tabIndex={0} aria-label="The selected test">
          {test && (
            <Guard key={selected?.uid}>
              <TestView
                test={test}
                shown={data.shown}
                selection={route}
                onSelect={({ attempt, step }) => navigate({ ...route, attempt, step }, 'replace')}
              />
            </Guard>
          )}
          {whole.error && <Notice>This test cannot be read from the report. {whole.error.message}</Notice>}
          {route.test && !selected && (
            <Notice>
              This report has no test with the id “{route.test}”. The link may be from another run, or from before the
              test was renamed.
            </Notice>
          )}
          {!route.test && !selected && !isSearching && <p class="empty">No test matches.</p>}
        </article>
      </main>
    </>
  )
}

/** Without this, a record that cannot be rendered would leave the last test on the screen in its place. */
function Guard({ children }: { children: ComponentChildren }): ComponentChildren {
  const [error] = useErrorBoundary()
  return error ? <Notice>This test's record is damaged. {String(error)}</Notice> : children
}
