// The YAML form of an ARIA tree, which is Playwright's.
import type { AriaNode, AriaTree } from '../protocol/aria.js'

/** In the order in which they are written. */
export const STATES = [
  'checked',
  'disabled',
  'expanded',
  'invalid',
  'level',
  'pressed',
  'required',
  'selected',
] as const
export const PROPERTIES = ['url', 'placeholder'] as const

/** YAML allows a key 1024 characters. */
const MAX_NAME = 900

const NOT_PLAIN =
  /^$|^[\s\-&*[\],?!>|@"'#%]|\s$|\s#|:(\s|$)|[{}`\p{Cc}]|^(y|n|yes|no|true|false|on|off|null|~|[-+]?\.(inf|nan))$/iu
const needsQuotes = (text: string) => NOT_PLAIN.test(text) || !Number.isNaN(Number(text))

function scalar(text: string): string {
  if (!needsQuotes(text)) return text
  return JSON.stringify(text).replace(/\p{Cc}/gu, char => `\\x${char.charCodeAt(0).toString(16)}`)
}

/** The name, unless it is too long to be written. */
export const writtenName = ({ name = '' }: AriaNode): string =>
  name.length > MAX_NAME || JSON.stringify(name).replaceAll("'", "''").length > MAX_NAME + 50 ? '' : name

function keyOf(node: AriaNode): string {
  const name = writtenName(node)
  const states = STATES.flatMap(state =>
    node[state] ? (node[state] === true ? `[${state}]` : `[${state}=${node[state]}]`) : [],
  )
  const key = [node.role, ...(name ? [JSON.stringify(name)] : []), ...states].join(' ')
  return needsQuotes(key) ? `'${key.replaceAll("'", "''")}'` : key
}

/** One line of the YAML form. */
export interface Line {
  depth: number
  /** With its dash, and without its indentation. */
  text: string
  /** The node or text that the line stands for. A property's line has its node. */
  item: AriaNode | string
  property?: (typeof PROPERTIES)[number]
}

export function linesOf(tree: AriaTree, depth = 0, lines: Line[] = []): Line[] {
  for (const item of tree) {
    if (typeof item === 'string') {
      lines.push({ depth, item, text: `- text: ${scalar(item)}` })
      continue
    }
    const { children = [] } = item
    const properties = PROPERTIES.filter(property => item[property] !== undefined)
    const [first] = children
    if (typeof first === 'string' && children.length === 1 && !properties.length) {
      lines.push({ depth, item, text: `- ${keyOf(item)}: ${scalar(first)}` })
      continue
    }
    lines.push({ depth, item, text: `- ${keyOf(item)}${children.length || properties.length ? ':' : ''}` })
    for (const property of properties)
      lines.push({ depth: depth + 1, item, property, text: `- /${property}: ${scalar(item[property] ?? '')}` })
    linesOf(children, depth + 1, lines)
  }
  return lines
}

export const indented = ({ depth, text }: Pick<Line, 'depth' | 'text'>): string => '  '.repeat(depth) + text

/** Writes a tree as YAML, in the form of Playwright's ARIA snapshots. */
export function formatAriaTree(tree: AriaTree): string {
  return linesOf(tree).map(indented).join('\n')
}
