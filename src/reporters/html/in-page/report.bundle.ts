import { formatDuration } from '../../report-queries.js'
import type { ReportedTest } from '../../types.js'
import type { PageData } from '../data.js'
import { testView } from './details.js'
import { type Child, fill, h, table } from './dom.js'
import { failureView } from './failure.js'
import { Filters } from './filters.js'
import { TestList } from './list.js'
import { Timeline } from './timeline.js'

export function show(): void {
  const data: PageData = JSON.parse(document.getElementById('report')?.textContent ?? '')
  const linked = (): ReportedTest | undefined => data.tests.find(({ uid }) => location.hash === `#test=${uid}`)
  const first = linked()
  const details = h('article', { id: 'details', class: 'card', tabindex: 0, 'aria-label': 'The selected test' })
  const list = new TestList(test => {
    fill(details, test && testView(test, data.shown))
    details.scrollTop = 0
    timeline.highlight(test)
    if (test) remember(test)
  })
  const filters = new Filters(data, tests => list.show(tests))
  const reveal = (test: ReportedTest | undefined): void => {
    if (test && !list.has(test)) filters.clear()
    if (list.has(test)) list.select(test)
  }
  const timeline = new Timeline(data, reveal)

  document.title = `${data.name}: ${verdictOf(data)}`
  const parts = [header(data), filters.element, errorsView(data), timeline.element, historyView(data)]
  document.body.append(...parts.filter(part => part instanceof Node), h('main', {}, list.element, details))
  filters.apply()
  reveal(first)

  addEventListener('hashchange', () => reveal(linked()))
  addEventListener('keydown', event => {
    if (event.ctrlKey || event.metaKey || event.altKey || event.target instanceof HTMLSelectElement) return
    const toList = (): void => list.element.focus()
    const keys: Record<string, () => void> =
      event.target === filters.search
        ? { Enter: toList, ArrowDown: toList }
        : { '/': () => filters.search.focus(), j: () => list.move(1), k: () => list.move(-1), Escape: toList }
    if (event.target === list.element) keys.Enter = () => details.focus()
    if (!Object.hasOwn(keys, event.key)) return
    event.preventDefault()
    keys[event.key]?.()
  })
}

function remember({ uid }: ReportedTest): void {
  try {
    history.replaceState(null, '', `#test=${uid}`)
  } catch {
    // CI servers show reports in a sandbox, which may forbid this.
  }
}

function verdictOf({ cancelled, hasFailed }: PageData): string {
  return cancelled ? 'cancelled' : hasFailed ? 'failed' : 'passed'
}

function header(data: PageData): HTMLElement {
  const { name, hasFailed, startedAt, duration, shard } = data
  const root = document.documentElement
  const isDark = (): boolean =>
    root.dataset.theme ? root.dataset.theme === 'dark' : matchMedia('(prefers-color-scheme: dark)').matches
  const theme = h('button', { class: 'end', 'aria-pressed': isDark() }, 'Dark')
  theme.addEventListener('click', () => {
    root.dataset.theme = isDark() ? 'light' : 'dark'
    theme.setAttribute('aria-pressed', String(isDark()))
  })
  const facts = [
    new Date(startedAt).toLocaleString(),
    formatDuration(duration),
    shard && `shard ${shard.index}/${shard.total}`,
  ]
  return h(
    'header',
    { class: 'bar' },
    h('h1', {}, name),
    h('span', { class: `verdict ${hasFailed ? 'failed' : 'passed'}` }, verdictOf(data)),
    h('span', { class: 'soft' }, facts.filter(Boolean).join(' · ')),
    theme,
  )
}

function errorsView({ errors }: PageData): Child {
  const title = h('summary', { class: 'failed' }, `Failures outside any test: ${errors.length}`)
  return errors.length > 0 && h('details', { id: 'errors', class: 'card', open: true }, title, errors.map(failureView))
}

function historyView({ history }: PageData): Child {
  const rows = history.toReversed().map(({ startedAt, passed, failed, flaky, skipped, duration }) => ({
    cells: [
      new Date(startedAt).toLocaleString(),
      ...[passed, failed, flaky, skipped].map(String),
      formatDuration(duration),
    ],
  }))
  const runs = table(['Started', 'Passed', 'Failed', 'Flaky', 'Skipped', 'Took'], rows)
  return rows.length > 0 && h('details', { id: 'history', class: 'card' }, h('summary', {}, 'Earlier runs'), runs)
}
