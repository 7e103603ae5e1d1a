import { portablePath } from '../../base/paths.js'
import type { Test } from '../../model/test.js'
import type { Shard } from '../options.js'
import { distribute, inseparable } from './groups.js'
import type { Timings } from './timings.js'

const compare = (a: string, b: string): number => (a < b ? -1 : a > b ? 1 : 0)

/** The tests of one shard, in the order given. The selection depends on neither that order nor the machine. */
export function takeShard(tests: Test[], { index, count }: Shard, root: string, timings?: Timings): Test[] {
  const paths = new Map(tests.map(({ file }) => [file, portablePath(root, file).normalize()]))
  const pathOf = (test: Test): string => paths.get(test.file) ?? ''
  const groups = inseparable(
    tests.toSorted((a, b) => compare(pathOf(a), pathOf(b)) || (a.line ?? 0) - (b.line ?? 0) || compare(a.uid, b.uid)),
  )
  const used = Math.min(count, groups.length)
  const mine = new Set((timings ? byDuration(groups, used, timings) : byCount(groups, used))[index - 1])
  return tests.filter(test => mine.has(test))
}

function byDuration(groups: Test[][], count: number, timings: Timings): Test[][] {
  const weigh = (group: Test[]): number => group.reduce((sum, test) => sum + timings.of(test.uid) + 1, 0)
  const longestFirst = groups.toSorted((a, b) => weigh(b) - weigh(a))
  return distribute(longestFirst, count, weigh)
}

/** Serial features go first, being hardest to fit. The rest is split into adjacent tests, which share set-up. */
function byCount(groups: Test[][], count: number): Test[][] {
  const large = groups.filter(group => group.length > 1).sort((a, b) => b.length - a.length)
  const single = groups.filter(group => group.length === 1)
  const sizes = distribute([...large, ...single], count).map(part => part.length)
  const rest = single.flat()
  return distribute(large, count).map((part, at) => [...part, ...rest.splice(0, (sizes[at] ?? 0) - part.length)])
}
