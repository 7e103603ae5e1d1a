import { lazyPackage } from '../../kernel/public.js'
import type { AriaTree } from '../protocol/aria.js'
import { formatAriaTree } from './format.js'

const library = lazyPackage<typeof import('diff')>('diff')

/** The search for the shortest diff is quadratic in its length. */
const MAX_EDITS = 500
const MAX_WIDTH = 200

/** What `diffAriaTrees` takes. */
export interface AriaDiffOptions {
  /** The most changed lines to return. A last line counts the rest. Default: 20. */
  maxLines?: number
}

export const shorten = (line: string): string => (line.length > MAX_WIDTH ? `${line.slice(0, MAX_WIDTH - 1)}…` : line)

/** Those of `lines` that `others` does not have as often. */
function missingFrom(others: string[], lines: string[]): string[] {
  const counts = new Map<string, number>()
  for (const line of others) counts.set(line, (counts.get(line) ?? 0) + 1)
  return lines.filter(line => {
    const count = counts.get(line) ?? 0
    counts.set(line, count - 1)
    return count <= 0
  })
}

function changedLines(before: string[], after: string[]): string[] {
  const changes = library().diffArrays(before, after, { maxEditLength: MAX_EDITS })
  const marked = (sign: string, lines: string[]) => lines.map(line => `${sign} ${line}`)
  if (changes)
    return changes.flatMap(({ added, removed, value }) => (added || removed ? marked(added ? '+' : '-', value) : []))
  const [removed, added] = [missingFrom(after, before), missingFrom(before, after)]
  // The same lines in another order.
  if (!removed.length && !added.length)
    return marked(
      '+',
      after.filter((line, index) => line !== before[index]),
    )
  return [...marked('-', removed), ...marked('+', added)]
}

/**
 * What changed between two trees, as lines such as `- button "Save"` and `+ alert: Saved`. Equal trees give none.
 * The lines are not indented, and an element that only moved to another depth is no change.
 */
export function diffAriaTrees(before: AriaTree, after: AriaTree, { maxLines = 20 }: AriaDiffOptions = {}): string[] {
  const [old, current] = [before, after].map(formatAriaTree) as [string, string]
  if (old === current) return []
  const split = (yaml: string) => (yaml ? yaml.split('\n').map(line => line.replace(/^ *- |:$/g, '')) : [])
  const changed = changedLines(split(old), split(current))
  const count = (sign: string) => changed.filter(line => line.startsWith(sign)).length
  // What appeared matters more than what went, so a long removal does not take all the room.
  const room = { '-': Math.max(maxLines - count('+'), Math.floor(maxLines / 4)), '+': 0 }
  room['+'] = maxLines - Math.min(room['-'], count('-'))
  const shown = changed.filter(line => room[line[0] as '+' | '-']-- > 0).map(shorten)
  return shown.length < changed.length ? [...shown, `… ${changed.length - shown.length} more lines`] : shown
}
