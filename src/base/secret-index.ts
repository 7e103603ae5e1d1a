import { escapeRegExp } from './text.js'

/** A node of a trie. A string stands for a branch with one value, which is expanded when a second value reaches it. */
type Node = string | Branch

interface Branch {
  /** By UTF-16 code unit. */
  next: Map<string, Node>
  isValue: boolean
}

const ENTITIES: Record<string, string> = {
  '&amp;': '&',
  '&lt;': '<',
  '&gt;': '>',
  '&quot;': '"',
  '&#39;': "'",
  '&#x27;': "'",
}
const TAIL = '%[89ab][\\da-f]'
/** One character as an HTML entity, as percent-encoded UTF-8, or as an escape of JSON. */
const ENCODED = new RegExp(
  `${Object.keys(ENTITIES).join('|')}|%[0-7][\\da-f]|%[cd][\\da-f]${TAIL}|%e[\\da-f](?:${TAIL}){2}|%f[0-4](?:${TAIL}){3}|\\\\(?:u[\\da-f]{4}|["/\\\\])`,
  'iy',
)

/**
 * Finds any of a growing set of strings in a text, at a cost that does not depend on how many there are. Browsers and
 * servers differ in which characters they encode, so each character may be plain, percent-encoded, escaped or an HTML entity.
 */
export class SecretIndex {
  readonly #root: Branch = { next: new Map(), isValue: false }
  /** Matches the characters with which a value can start. */
  #starts: RegExp | undefined

  add(value: string): void {
    if (!this.#root.next.has(value.charAt(0))) this.#starts = undefined
    let branch = this.#root
    for (let depth = 0; depth < value.length; depth++) {
      const char = value.charAt(depth)
      const node = branch.next.get(char) ?? value
      const next = node !== value && typeof node === 'string' ? expand(node, depth + 1) : node
      branch.next.set(char, next)
      if (typeof next === 'string') return
      branch = next
    }
    branch.isValue = true
  }

  /** Replaces the longest value at each place, so that a secret that contains another one goes whole. */
  replace(text: string, replacement: string): string {
    this.#starts ??= new RegExp([...this.#root.next.keys(), '%', '&', '\\'].map(escapeRegExp).join('|'), 'g')
    const starts = this.#starts
    let replaced = ''
    let copied = 0
    for (starts.lastIndex = 0; starts.test(text); ) {
      const start = starts.lastIndex - 1
      const end = this.#endOfLongest(text, start)
      if (end === start) continue
      replaced += text.slice(copied, start) + replacement
      copied = starts.lastIndex = end
    }
    return replaced + text.slice(copied)
  }

  #endOfLongest(text: string, start: number): number {
    let longest = start
    let node: Node | undefined = this.#root
    let depth = 0
    let at = start
    /** Where the text can also be read as an encoded character. */
    let forks: [node: Node, depth: number, at: number][] | undefined
    while (node !== undefined) {
      if (typeof node === 'string' ? depth === node.length : node.isValue) longest = Math.max(longest, at)
      const char = text.charAt(at)
      const encoded = char === '%' || char === '&' || char === '\\' ? decodeAt(text, at) : undefined
      const other = encoded && follow(node, depth, encoded.char)
      if (encoded && other) forks = [...(forks ?? []), [other, depth + encoded.char.length, encoded.end]]
      node = char ? follow(node, depth++, char) : undefined
      at++
      if (node === undefined && forks?.length) [node, depth, at] = forks.pop() as [Node, number, number]
    }
    return longest
  }
}

function expand(value: string, depth: number): Branch {
  const isValue = depth === value.length
  return { next: new Map(isValue ? [] : [[value.charAt(depth), value]]), isValue }
}

/** `char` is one code unit, or a surrogate pair. */
function follow(node: Node, depth: number, char: string): Node | undefined {
  if (typeof node === 'string') return node.startsWith(char, depth) ? node : undefined
  const next = node.next.get(char.charAt(0))
  return next && char.length > 1 ? follow(next, depth + 1, char.slice(1)) : next
}

function decodeAt(text: string, at: number): { char: string; end: number } | undefined {
  ENCODED.lastIndex = at
  const code = ENCODED.exec(text)?.[0].toLowerCase()
  if (!code) return undefined
  if (code[0] === '\\') return { char: JSON.parse(`"${code}"`), end: at + code.length }
  return { char: ENTITIES[code] ?? Buffer.from(code.replaceAll('%', ''), 'hex').toString(), end: at + code.length }
}
