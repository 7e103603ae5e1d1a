import { formatDuration, fullTitleOf } from '../../report-queries.js'
import type { ReportedTest } from '../../types.js'
import type { PageData } from '../data.js'
import { h } from './dom.js'

/** The width of a lane in its own units. */
const WIDTH = 10_000
const MIN_BAR_WIDTH = 6
const GAP = 12

interface Bar {
  test: ReportedTest
  status: ReportedTest['status']
  from: number
  to: number
}

function svg(name: string, attributes: Record<string, string>): SVGElement {
  const element = document.createElementNS('http://www.w3.org/2000/svg', name)
  for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, value)
  return element
}

function outline(bars: Bar[]): string {
  const widthOf = ({ from, to }: Bar): number => Math.max(MIN_BAR_WIDTH, to - from - GAP)
  return bars.map(bar => `M${bar.from.toFixed(1)} 0v1h${widthOf(bar).toFixed(1)}v-1z`).join('')
}

/** One lane for each worker, with a bar for each attempt. A lane is a few paths, however many tests it has. */
export class Timeline {
  readonly element: HTMLElement
  readonly #markers = new Map<SVGElement, Bar[]>()

  constructor(
    { tests, startedAt, duration }: PageData,
    private readonly onSelect: (test: ReportedTest) => void,
  ) {
    const span = tests
      .flatMap(test => test.attempts)
      .reduce((longest, attempt) => Math.max(longest, attempt.startedAt + attempt.duration - startedAt), duration || 1)
    const lanes = new Map<string, Bar[]>()
    for (const test of tests.filter(({ attempts }) => attempts.length > 0)) {
      const name = [test.shard && `Shard ${test.shard}`, test.worker && `Worker ${test.worker}`]
        .filter(Boolean)
        .join(', ')
      const bars = lanes.get(name) ?? []
      lanes.set(name, bars)
      for (const attempt of test.attempts) {
        const from = ((attempt.startedAt - startedAt) / span) * WIDTH
        bars.push({
          test,
          status: attempt.failure ? 'failed' : test.status,
          from,
          to: from + (attempt.duration / span) * WIDTH,
        })
      }
    }
    const names = [...lanes.keys()].sort((a, b) => a.localeCompare(b, 'en', { numeric: true }))
    const ticks = [0, 0.25, 0.5, 0.75, 1].map(part => h('span', {}, formatDuration(span * part)))
    this.element = h(
      'details',
      { id: 'timeline', class: 'card', open: true, hidden: lanes.size === 0 },
      h('summary', {}, 'Timeline'),
      names.map(name => this.#lane(name || 'Main thread', lanes.get(name) ?? [])),
      h('div', { class: 'lane' }, h('span'), h('div', { class: 'axis' }, ticks)),
    )
  }

  highlight(test: ReportedTest | undefined): void {
    for (const [marker, bars] of this.#markers) marker.setAttribute('d', outline(bars.filter(bar => bar.test === test)))
  }

  #lane(name: string, bars: Bar[]): HTMLElement {
    const label = `${name}: ${bars.length} attempts`
    const picture = svg('svg', {
      viewBox: `0 0 ${WIDTH} 1`,
      preserveAspectRatio: 'none',
      role: 'img',
      'aria-label': label,
    })
    for (const status of ['skipped', 'passed', 'flaky', 'failed'])
      picture.append(svg('path', { class: status, d: outline(bars.filter(bar => bar.status === status)) }))
    this.#markers.set(picture.appendChild(svg('path', { class: 'current' })), bars)
    const testAt = ({ clientX }: MouseEvent): ReportedTest => {
      const { left, width } = picture.getBoundingClientRect()
      const x = ((clientX - left) / width) * WIDTH
      const distance = ({ from, to }: Bar): number => Math.max(from - x, x - to, 0)
      return bars.reduce((nearest, bar) => (distance(bar) < distance(nearest) ? bar : nearest)).test
    }
    const lane = h('div', { class: 'lane' }, h('span', {}, name), picture)
    picture.addEventListener('click', event => this.onSelect(testAt(event)))
    picture.addEventListener('mousemove', event => lane.setAttribute('title', fullTitleOf(testAt(event))))
    return lane
  }
}
