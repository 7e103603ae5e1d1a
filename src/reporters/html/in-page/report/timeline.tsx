import type { VNode } from 'preact'
import { useMemo } from 'preact/hooks'
import { formatDuration, fullTitleOf } from '../../../report-queries.js'
import type { PageData, PageTest } from '../../data.js'
import { Disclosure } from '../components/parts.js'

/** The width of a lane in its own units. */
const WIDTH = 10_000
const MIN_BAR_WIDTH = 6
const GAP = 12

interface Bar {
  test: PageTest
  status: PageTest['status']
  from: number
  to: number
}

interface Selecting {
  selected: PageTest | undefined
  onSelect(test: PageTest): void
}

function outline(bars: Bar[]): string {
  const widthOf = ({ from, to }: Bar): number => Math.max(MIN_BAR_WIDTH, to - from - GAP)
  return bars.map(bar => `M${bar.from.toFixed(1)} 0v1h${widthOf(bar).toFixed(1)}v-1z`).join('')
}

function layOut({ tests, startedAt, duration }: PageData): { span: number; lanes: [string, Bar[]][] } {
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
      const to = from + (attempt.duration / span) * WIDTH
      bars.push({ test, status: attempt.failure ? 'failed' : test.status, from, to })
    }
  }
  return { span, lanes: [...lanes].sort(([a], [b]) => a.localeCompare(b, 'en', { numeric: true })) }
}

/** One lane for each worker, with a bar for each attempt. It starts closed if there is only one, or on a phone. */
export function Timeline({ data, ...selecting }: Selecting & { data: PageData }): VNode | null {
  const { span, lanes } = useMemo(() => layOut(data), [data])
  if (lanes.length === 0) return null
  return (
    <Disclosure class="card timeline" summary="Timeline" open={lanes.length > 1 && innerWidth > 760}>
      {lanes.map(([name, bars]) => (
        <Lane name={name || 'Main thread'} bars={bars} {...selecting} />
      ))}
      <div class="lane">
        <span />
        <div class="axis">
          {[0, 0.25, 0.5, 0.75, 1].map(part => (
            <span>{formatDuration(span * part)}</span>
          ))}
        </div>
      </div>
    </Disclosure>
  )
}

/** A lane is a few paths, however many tests it has. */
function Lane({ name, bars, selected, onSelect }: Selecting & { name: string; bars: Bar[] }): VNode {
  const paths = useMemo(
    () =>
      ['skipped', 'passed', 'flaky', 'failed'].map(status => (
        <path class={status} d={outline(bars.filter(bar => bar.status === status))} />
      )),
    [bars],
  )
  const testAt = ({ clientX, currentTarget }: MouseEvent): PageTest => {
    const { left, width } = (currentTarget as Element).getBoundingClientRect()
    const x = ((clientX - left) / width) * WIDTH
    const distance = ({ from, to }: Bar): number => Math.max(from - x, x - to, 0)
    return bars.reduce((nearest, bar) => (distance(bar) < distance(nearest) ? bar : nearest)).test
  }
  return (
    <div class="lane">
      <span>{name}</span>
      {/* biome-ignore lint/a11y/useKeyWithClickEvents: the list reaches each test by keyboard */}
      <svg
        viewBox={`0 0 ${WIDTH} 1`}
        preserveAspectRatio="none"
        role="img"
        aria-label={`${name}: ${bars.length} attempts`}
        onClick={event => onSelect(testAt(event))}
        onMouseMove={event => event.currentTarget.parentElement?.setAttribute('title', fullTitleOf(testAt(event)))}
      >
        {paths}
        <path class="current" d={outline(bars.filter(bar => bar.test === selected))} />
      </svg>
    </div>
  )
}
