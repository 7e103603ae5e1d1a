import type { Matches, NotReady, Query, Refinement, Relation, Target, TargetKind } from '../protocol/messages.js'
import { elementAt } from './actionability.js'
import { callTracker } from './channel.js'
import {
  controlOf,
  deepAll,
  describe,
  InvalidLocator,
  inOrder,
  isInside,
  labelsOf,
  normalizeText,
  parentOf,
  type Root,
  selfAndAncestors,
  textIn,
  withDomCache,
} from './dom.js'
import { byRef, isOfEarlierDocument } from './refs.js'
import { byCss, byRole, byShadowPath, byXPath, evaluateXPath, hasName } from './selectors.js'
import { bySemantics } from './semantic.js'
import { isLaidOut, isVisible } from './visibility.js'

export type Strategy = (value: unknown, root: Root) => Element | ArrayLike<Element> | null | undefined

/** The functions of custom locators, by their source. */
export const strategies = new Map<string, Strategy>()

function atPaths(paths: number[][], root: Root): Element[] {
  const step = (node: Node | null | undefined, index: number) =>
    index < 0 ? (node as Element | undefined)?.shadowRoot : node?.childNodes[index]
  const found = paths.map(path => path.reduce<Node | null | undefined>(step, document))
  return inOrder(found.filter(node => node instanceof Element)).filter(element => isInside(element, root))
}

function byStrategy(source: string, value: unknown, root: Root): Element[] {
  try {
    const found = strategies.get(source)?.(value, root) ?? []
    return found instanceof Element ? [found] : Array.from(found)
  } catch (error) {
    throw new InvalidLocator(`The custom locator threw: ${error}`)
  }
}

export function search(query: Query, root: Root, kind: TargetKind = 'element'): Element[] {
  switch (query.kind) {
    case 'text':
      return kind === 'element' ? byCss(query.value, root) : bySemantics(kind, query.value, root)
    case 'css':
      return byCss(query.value, root)
    case 'xpath':
      return byXPath(query.value, root)
    case 'id':
    case 'name':
      return deepAll(root, `[${query.kind}="${CSS.escape(query.value)}"]`)
    case 'attribute':
      return deepAll(root, `[${CSS.escape(query.name)}="${CSS.escape(query.value)}"]`)
    case 'label':
      return deepAll(root, '[aria-label]').filter(
        it => normalizeText(it.getAttribute('aria-label')) === normalizeText(query.value),
      )
    case 'shadow':
      return byShadowPath(query.path, root)
    case 'role':
      return byRole(query, root)
    case 'react':
    case 'vue':
      return atPaths(callTracker('components', query) ?? [], root)
    case 'paths':
      return atPaths(query.paths, root)
    case 'strategy':
      return byStrategy(query.source, query.value, root)
    case 'ref':
      return [byRef(query.id) ?? []].flat()
    case 'refined':
      return refine(search(query.base, root), query.by, root)
    case 'native':
      throw new InvalidLocator('A { pw } locator needs the Playwright helper, and cannot be refined with locate().')
  }
}

function refine(elements: Element[], by: Refinement<Query>, root: Root): Element[] {
  const keep = (test: (element: Element) => boolean) => elements.filter(it => test(it) !== ('not' in by && !!by.not))
  switch (by.op) {
    case 'find':
      return inOrder(elements.flatMap(element => search(by.other, element)))
    case 'or':
      return inOrder([...elements, ...search(by.other, root)])
    case 'at':
      return [elements.at(by.position > 0 ? by.position - 1 : by.position) ?? []].flat()
    case 'text':
      return keep(it =>
        by.exact
          ? normalizeText(textIn(it)) === normalizeText(by.text)
          : normalizeText(textIn(it)).includes(normalizeText(by.text)),
      )
    case 'attr':
      return keep(element => hasAttribute(element.getAttribute(by.name), by.test, by.value))
    case 'predicate':
      return keep(element => evaluateXPath(`self::*[${by.xpath}]`, element).length > 0)
    default:
      return keep(related(by.op, by.other))
  }
}

function hasAttribute(actual: string | null, test: string, value: string): boolean {
  if (actual === null) return false
  if (test === 'word') return ` ${normalizeText(actual)} `.includes(` ${value} `)
  if (test === 'starts') return actual.startsWith(value)
  if (test === 'ends') return actual.endsWith(value)
  return test === 'contains' ? actual.includes(value) : actual === value
}

function related(relation: Relation, other: Query): (element: Element) => boolean {
  if (relation === 'descendant') return element => search(other, element).length > 0
  if (relation === 'child') {
    const asPath = other.kind === 'css' && !other.value.includes(',') ? `:scope > ${other.value}` : undefined
    return element =>
      search(other, element).some(match => parentOf(match) === element) || (!!asPath && !!element.querySelector(asPath))
  }
  const others = new Set(search(other, document))
  if (relation === 'inside') return element => selfAndAncestors(element).some(it => it !== element && others.has(it))
  const direction = relation === 'after' ? 'previousElementSibling' : 'nextElementSibling'
  return element => {
    let sibling = element[direction]
    while (sibling && !others.has(sibling)) sibling = sibling[direction]
    return sibling !== null
  }
}

const firstVisible = (elements: Element[]): Element | undefined => elements.find(isVisible) ?? elements[0]

/** Where a target is searched for. */
export function rootOf({ within, context }: Pick<Target, 'within' | 'context'>): Root | NotReady {
  let root: Root | undefined = document
  for (const { id, query } of within) {
    // As in CodeceptJS, steps that follow a navigation out of the element go on in the whole new page.
    const fallback: Root | undefined = query.kind !== 'ref' && isOfEarlierDocument(id) ? root : undefined
    root = byRef(id) ?? firstVisible(search(query, root)) ?? fallback
    if (!root) return { state: 'no-within' }
  }
  return context ? (firstVisible(search(context, root)) ?? { state: 'no-context' }) : root
}

let lastFound: Element | undefined

/** The element that was found last since the last call: the one that an action took, or else the first match. */
export function takeFound(): Element | undefined {
  const element = lastFound
  lastFound = undefined
  return element
}

export function findAll(target: Target): Element[] | NotReady {
  return withDomCache(() => {
    const root = rootOf(target)
    if (!(root instanceof Node)) return root
    const found = search(target.query, root, target.kind)
    lastFound = found[0] ?? lastFound
    if (found.length || !target.includeWithin || !(root instanceof Element)) return found
    return search(target.query, document, target.kind).filter(element => element === root)
  })
}

/** An open modal dialog, or a fixed layer that lies over the whole viewport. */
function modalLayer(): Element | undefined {
  const fillsViewport = (element: Element) => {
    const { width, height } = element.getBoundingClientRect()
    return getComputedStyle(element).position === 'fixed' && width >= innerWidth - 20 && height >= innerHeight - 20
  }
  const top = elementAt({ x: innerWidth / 2, y: innerHeight / 2 })
  const line = top ? selfAndAncestors(top) : []
  return line.findLast(element => element.matches('dialog:modal, [aria-modal=true]')) ?? line.find(fillsViewport)
}

const listed = (elements: Element[]): Matches => ({
  elements: elements.slice(0, 10).map(describe),
  count: elements.length,
})

let matches: Matches | undefined

/** Remembers that a step took the first of these. Parts of one thing, such as a label and its field, count once. */
export function noteChoice([taken, ...others]: Element[]): void {
  if (!taken) return
  const labels: Element[] = labelsOf(taken)
  const isRival = (it: Element) =>
    !it.contains(taken) && !taken.contains(it) && !labels.includes(it) && it !== controlOf(taken)
  const rivals = others.filter(isRival)
  if (rivals.length) matches = listed([taken, ...rivals])
}

/** The choice that was noted since the last call. */
export function takeMatches(): Matches | undefined {
  const noted = matches
  matches = undefined
  return noted
}

/** The element that an action takes: the one asked for by index, or else the first that a user could use. */
export function findOne(target: Target): Element | NotReady {
  const chosen = choose(target)
  if (chosen instanceof Element) lastFound = chosen
  return chosen
}

function choose(target: Target): Element | NotReady {
  const all = findAll(target)
  if (!Array.isArray(all)) return all
  const [first] = all
  if (!first) return { state: 'missing' }
  const { index, query } = target
  if (index) return all.at(index > 0 ? index - 1 : index) ?? { state: 'too-few', ...listed(all) }
  if (all.length === 1) return first

  let usable = all.filter(isVisible)
  if (!usable.length) usable = all.filter(element => labelsOf(element).some(isVisible))
  if (!usable.length) usable = all.filter(isLaidOut)
  if (target.strict && usable.length > 1) return { state: 'ambiguous', ...listed(usable) }
  const name = query.kind === 'role' ? query.name : undefined
  // What lies behind a modal dialog, or was positioned off screen, is only technically visible.
  const modal = modalLayer()
  const isOutOfReach = (element: Element) => {
    const { right, bottom } = element.getBoundingClientRect()
    return right + scrollX <= 0 || bottom + scrollY <= -9000 || !!element.closest('[inert], [aria-hidden=true]')
  }
  const preferences = [
    (element: Element) => !modal || isInside(element, modal),
    (element: Element) => !isOutOfReach(element),
    (element: Element) => name === undefined || hasName(element, name, true),
  ]
  for (const prefers of preferences) if (usable.some(prefers)) usable = usable.filter(prefers)
  noteChoice(usable)
  return usable[0] ?? first
}
