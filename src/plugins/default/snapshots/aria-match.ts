// Matches an ARIA tree against an expected snapshot.
import { maskSecrets } from '../../../kernel/public.js'
import { PROPERTIES, STATES, writtenName } from '../../../web/aria/format.js'
import type { AriaNode, AriaTree } from '../../../web/protocol/aria.js'
import { normalizeText } from '../../../web/protocol/normalize-text.js'
import type { Container, NodeTemplate, Template, TextTemplate } from './aria-template.js'

/** `exact` is `deep-equal` that also wants every name, state and property written. */
export type Mode = 'contain' | 'equal' | 'deep-equal' | 'exact'

const spellings = new WeakMap<TextTemplate, string[]>()

/** The tree has its secrets masked, so the expected text must have too. */
export function matchesText(actual: string, expected: TextTemplate): boolean {
  const { text, pattern } = expected
  if (!spellings.has(expected))
    spellings.set(
      expected,
      text === undefined ? [] : [text, maskSecrets(text), maskSecrets(normalizeText(maskSecrets(text)))],
    )
  return !!spellings.get(expected)?.includes(actual) || !!pattern?.test(actual)
}

/** Compares what a node's own line says: its role, name and states. */
export function matchesKey(node: AriaNode, { role, name, states }: NodeTemplate, isExact: boolean): boolean {
  if (node.role !== role) return false
  if (name ? !matchesText(node.name ?? '', name) : isExact && writtenName(node)) return false
  if (isExact && STATES.some(state => node[state] && !(state in states))) return false
  // An element that cannot expand is not collapsed either.
  const stateOf = (state: string) => node[state as keyof AriaNode] ?? (state === 'expanded' ? undefined : false)
  return Object.entries(states).every(([state, value]) => stateOf(state) === value)
}

export function matchesItem(item: AriaNode | string, template: Template, inherited: Mode): boolean {
  if (!('role' in template)) return typeof item === 'string' && matchesText(item, template)
  const isExact = inherited === 'exact'
  if (typeof item === 'string' || !matchesKey(item, template, isExact)) return false
  const hasProperties = PROPERTIES.every(property => {
    const [actual, expected] = [item[property], template[property]]
    return expected ? actual !== undefined && matchesText(actual, expected) : !isExact || actual === undefined
  })
  return hasProperties && matchesChildren(item.children ?? [], template, inherited)
}

export const modeOf = ({ mode }: Container, inherited: Mode): Mode =>
  mode === 'deep-equal' && inherited === 'exact' ? inherited : ((mode as Mode | undefined) ?? inherited)

/** What a container's children inherit. */
export const modeBelow = (mode: Mode): Mode => (mode === 'equal' ? 'contain' : mode)

function matchesChildren(items: AriaTree, container: Container, inherited: Mode): boolean {
  const mode = modeOf(container, inherited)
  // `textbox: ""` says that there is no text.
  const children = container.children.filter(child => 'role' in child || child.text !== '')
  if (children.length < container.children.length && !children.length && items.some(item => typeof item === 'string'))
    return false
  if (mode !== 'contain')
    return (
      items.length === children.length &&
      children.every((child, index) => matchesItem(items[index] ?? '', child, modeBelow(mode)))
    )
  let next = 0
  for (const item of items) {
    const wanted = children[next]
    if (!wanted) break
    if (matchesItem(item, wanted, 'contain')) next++
  }
  return next === children.length
}

/** The lists of children in which a snapshot's top level may be found, outermost first. */
export function* placesIn(tree: AriaTree, isExact: boolean): Generator<AriaTree> {
  yield tree
  for (const item of tree) {
    if (typeof item === 'string' || !item.children) continue
    // An exact snapshot covers all of the element, though it may leave out the element's own line.
    if (!isExact) yield* placesIn(item.children, false)
    else if (tree.length === 1) yield item.children
  }
}

export function matchesTree(tree: AriaTree, root: Container, isExact: boolean): boolean {
  // An empty snapshot would otherwise match any page.
  if (!root.children.length) return tree.length === 0
  for (const place of placesIn(tree, isExact))
    if (matchesChildren(place, root, isExact ? 'exact' : 'contain')) return true
  return false
}
