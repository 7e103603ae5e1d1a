// Keeps answers small. Text must be masked before it is cut, as half of a secret would not be.

/** Cuts a text to at most `limit` characters, and says how much is missing. */
export function cut(text: string, limit: number): string {
  if (text.length <= limit) return text
  const kept = text.slice(0, limit - 40).toWellFormed()
  return `${kept}… (${text.length - kept.length} more characters)`
}

/** As many whole lines as fit in `limit` characters. */
export function firstLines(lines: string[], limit: number): string[] {
  let room = limit
  const end = lines.findIndex(line => {
    room -= line.length + 1
    return room < 0
  })
  return end < 0 ? lines : lines.slice(0, end)
}

/** The lines that fit, and a last one that counts the rest. */
export function cutLines(lines: string[], limit: number, advice = ''): string {
  const kept = firstLines(
    lines.map(line => cut(line, Math.min(500, limit / 2))),
    limit - advice.length - 30,
  )
  const rest = lines.length - kept.length
  return [...kept, ...(rest > 0 ? [`… ${rest} more lines. ${advice}`.trim()] : [])].join('\n')
}

export const paragraphs = (...parts: (string | false | undefined)[]): string => parts.filter(Boolean).join('\n\n')

/**
 * Shortens an ARIA tree in YAML by keeping only the first few siblings of each role, such as a table's rows. That keeps
 * the page's outline, and a dialog at its end.
 */
export function outline(lines: string[], limit: number): string {
  let shorter = lines
  for (const most of [100, 30, 10, 3]) {
    shorter = withFewerSiblings(lines, most)
    if (firstLines(shorter, limit - 30).length === shorter.length) break
  }
  return cutLines(shorter, limit)
}

function withFewerSiblings(lines: string[], most: number): string[] {
  const kept: string[] = []
  /** For each depth down to the current line: how often each role has come, and where its note is in `kept`. */
  const levels: Map<string, { count: number; note: number }>[] = []
  let hiddenBelow = Number.POSITIVE_INFINITY
  for (const line of lines) {
    const [, margin = '', role = ''] = /^( *)- '?([\w/]*)/.exec(line) ?? []
    const depth = margin.length / 2
    if (depth > hiddenBelow) continue
    const roles = levels[depth] ?? new Map()
    levels.length = depth
    levels[depth] = roles
    const seen = roles.get(role) ?? { count: 0, note: 0 }
    roles.set(role, seen)
    hiddenBelow = ++seen.count > most ? depth : Number.POSITIVE_INFINITY
    if (seen.count <= most) kept.push(line)
    else {
      seen.note ||= kept.length
      kept[seen.note] = `${margin}# … ${seen.count - most} more of the role ${role}`
    }
  }
  return kept
}
