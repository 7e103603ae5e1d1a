import { portablePath } from '../../base/paths.js'
import type { Test } from '../../model/test.js'
import type { Shard } from '../options.js'
import { deal, inseparable } from './groups.js'
import type { Timings } from './timings.js'

const compare = (a: string, b: string): number => (a < b ? -1 : a > b ? 1 : 0)

/** The tests of one shard, in the order given. Which they are depends on neither that order nor the machine. */
export function takeShard(tests: Test[], { index, count }: Shard, root: string, timings?: Timings): Test[] {
  const paths = new Map(tests.map(({ file }) => [file, portablePath(root, file).normalize()]))
  const pathOf = (test: Test): string => paths.get(test.file) ?? ''
  const pieces = inseparable(
    tests.toSorted((a, b) => compare(pathOf(a), pathOf(b)) || (a.line ?? 0) - (b.line ?? 0) || compare(a.uid, b.uid)),
  )
  const used = Math.min(count, pieces.length)
  const mine = new Set((timings ? byDuration(pieces, used, timings) : byCount(pieces, used))[index - 1])
  return tests.filter(test => mine.has(test))
}

function byDuration(pieces: Test[][], count: number, timings: Timings): Test[][] {
  const weigh = (piece: Test[]): number => piece.reduce((sum, test) => sum + timings.of(test.uid) + 1, 0)
  return deal(
    pieces.toSorted((a, b) => weigh(b) - weigh(a)),
    count,
    weigh,
  )
}

/** Serial features go first, being hardest to fit. The rest fills up in runs of neighbours, which share set-up. */
function byCount(pieces: Test[][], count: number): Test[][] {
  const large = pieces.filter(piece => piece.length > 1).sort((a, b) => b.length - a.length)
  const single = pieces.filter(piece => piece.length === 1)
  const sizes = deal([...large, ...single], count).map(part => part.length)
  const rest = single.flat()
  return deal(large, count).map((part, at) => [...part, ...rest.splice(0, (sizes[at] ?? 0) - part.length)])
}
