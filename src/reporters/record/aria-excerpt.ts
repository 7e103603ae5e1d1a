const MAX_LINE_LENGTH = 200
const NEIGHBOURS = 3
/** Where a page says what has happened, and where it is. */
const ROLE_SCORES: [RegExp, number][] = [
  [/^\s*- '?(alert|alertdialog|status|dialog)\b|\[invalid/, 8],
  [/^\s*- '?heading\b.*\[level=1\]/, 6],
  [/^\s*- '?heading\b/, 2],
]

/**
 * As much of an ARIA tree as fits in `limit` characters: first the lines that share words with `about`, the alerts and
 * the headings, each with its ancestors, and then the lines around those.
 */
export function ariaExcerpt(tree: string, about: string, limit: number): string {
  if (tree.length <= limit) return tree
  const lines = tree
    .split('\n')
    .map(line => (line.length > MAX_LINE_LENGTH ? `${line.slice(0, MAX_LINE_LENGTH)}…` : line))
  const parents = parentsOf(lines)
  const own = scoresOf(lines, about)
  const scores = own.map((score, index) => {
    const near = own.slice(Math.max(0, index - NEIGHBOURS), index + NEIGHBOURS + 1)
    return Math.max(score, Math.max(...near) / 4, (own[parents[index] ?? -1] ?? 0) * 0.9)
  })
  const kept = new Set<number>()
  let room = limit - 2
  for (const index of [...lines.keys()].sort((a, b) => (scores[b] ?? 0) - (scores[a] ?? 0))) {
    const chain: number[] = []
    for (let at = index; at >= 0 && !kept.has(at); at = parents[at] ?? -1) chain.push(at)
    // A line that does not follow a kept one comes after a mark.
    const cost = chain.reduce((sum, at) => sum + (lines[at]?.length ?? 0) + (kept.has(at - 1) ? 1 : 3), 0)
    if (cost > room) break
    room -= cost
    for (const at of chain) kept.add(at)
  }
  return lines
    .flatMap((line, index) => (kept.has(index) ? line : index === 0 || kept.has(index - 1) ? '…' : []))
    .join('\n')
}

function parentsOf(lines: string[]): number[] {
  const open: { index: number; depth: number }[] = []
  return lines.map((line, index) => {
    const depth = line.search(/\S|$/)
    while ((open.at(-1)?.depth ?? -1) >= depth) open.pop()
    const parent = open.at(-1)?.index ?? -1
    open.push({ index, depth })
    return parent
  })
}

/** A word counts for more the fewer lines have it. */
function scoresOf(lines: string[], about: string): number[] {
  const lower = lines.map(line => line.toLowerCase())
  const words = [...new Set(about.toLowerCase().match(/[\p{L}\p{N}]{2,}/gu))].slice(0, 30)
  const weights = words.map(word => [word, 10 / lower.filter(line => line.includes(word)).length] as const)
  return lower.map(line => {
    const ofRole = ROLE_SCORES.find(([pattern]) => pattern.test(line))?.[1] ?? 0
    return weights.reduce((sum, [word, weight]) => (line.includes(word) ? sum + weight : sum), ofRole)
  })
}
