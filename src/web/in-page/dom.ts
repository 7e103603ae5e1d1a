// Reading the DOM as a user sees it: through open shadow roots.
import { normalizeText } from '../protocol/normalize-text.js'
import { findShadowRoots } from './shadow-roots.js'

export { normalizeText }

export type Root = Document | Element

/** A locator that can never match, as opposed to one that does not match yet. */
export class InvalidLocator extends Error {}

/** The memos that the running search has filled. */
let memos: Map<unknown, unknown>[] | undefined

/** Runs a search during which the DOM cannot change, so that the tree is walked once. */
export function withDomCache<T>(search: () => T): T {
  if (memos) return search()
  memos = []
  try {
    return search()
  } finally {
    for (const memo of memos) memo.clear()
    memos = undefined
  }
}

/** Memoises a function for the duration of one `withDomCache` call. */
export function domCached<Key, Value>(compute: (key: Key) => Value): (key: Key) => Value {
  const memo = new Map<Key, Value>()
  return key => {
    if (!memos) return compute(key)
    const known = memo.get(key)
    if (known !== undefined || memo.has(key)) return known as Value
    const value = compute(key)
    if (memo.set(key, value).size === 1) memos.push(memo)
    return value
  }
}

/** Unlike `instanceof`, this also holds for an element of another window. */
export const isElement = (node: Node): node is Element => node.nodeType === Node.ELEMENT_NODE

export const shadowRoots = domCached(findShadowRoots)

export const styleOf = domCached((element: Element) => getComputedStyle(element))

export function deepAll(root: Root, css: string): Element[] {
  const light = Array.from(root.querySelectorAll(css))
  const shadowed = shadowRoots(root).flatMap(shadow => Array.from(shadow.querySelectorAll(css)))
  return shadowed.length ? inOrder([...light, ...shadowed]) : light
}

/** The parent, or the host at the top of a shadow root. */
export function parentOf(node: Node): Element | null {
  return node.parentElement ?? (node.parentNode as ShadowRoot | null)?.host ?? null
}

/** The parent in the composed tree, in which slotted content sits in its slot. */
export const shownIn = (node: Element | Text): Element | null => node.assignedSlot ?? parentOf(node)

/** The element and its ancestors in the composed tree. */
export function selfAndAncestors(element: Element): Element[] {
  const line = []
  for (let node: Element | null = element; node; node = shownIn(node)) line.push(node)
  return line
}

export function isInside(element: Element, root: Root): boolean {
  return root === document || (element !== root && selfAndAncestors(element).includes(root as Element))
}

/** Drops repeats and sorts into document order, where a shadow root's content comes right after its host. */
export function inOrder(elements: Element[]): Element[] {
  const hosts = (element: Element): Element[] => {
    const { host } = element.getRootNode() as ShadowRoot
    return host ? [...hosts(host), element] : [element]
  }
  const compare = (a: Element[], b: Element[]) => {
    const level = a.findIndex((element, index) => element !== b[index])
    const [mine, theirs] = [a[level], b[level]]
    if (!mine || !theirs) return a.length - b.length
    return mine.compareDocumentPosition(theirs) & Node.DOCUMENT_POSITION_FOLLOWING ? -1 : 1
  }
  return Array.from(new Set(elements), hosts)
    .sort(compare)
    .flatMap(chain => chain.slice(-1))
}

export function composedChildren(node: Node): Node[] {
  const children = (node as Element).localName === 'slot' ? ((node as HTMLSlotElement).assignedNodes?.() ?? []) : []
  if (children.length) return children
  // This is several times as quick as iterating over `childNodes`.
  for (let it = ((node as Element).shadowRoot ?? node).firstChild; it; it = it.nextSibling) children.push(it)
  return children
}

const NO_TEXT = 'script, style, noscript, template, head'

/** The text in an element, shown or not. `skip` selects descendants to leave out. */
export function textIn(node: Node, skip = NO_TEXT): string {
  if (!isElement(node)) return node.nodeType === Node.TEXT_NODE ? (node as Text).data : ''
  if (node.matches(skip)) return ''
  if (!shadowRoots(node.ownerDocument).length && !node.querySelector(skip)) return node.textContent ?? ''
  return composedChildren(node)
    .map(child => textIn(child, skip))
    .join('')
}

export function labelText(label: Element): string {
  return normalizeText(textIn(label, `${NO_TEXT}, select, textarea`))
}

export function innerText(element: Element): string {
  // biome-ignore lint/performance/useDomNodeTextContent: the text as it is rendered is what is wanted
  return (element as HTMLElement).innerText ?? textIn(element)
}

export function boxOfText(node: Node): DOMRect {
  const range = document.createRange()
  range.selectNodeContents(node)
  return range.getBoundingClientRect()
}

const NATIVE_CONTROLS = 'button, input, select, textarea, option'

/** The control in a web component that makes up the whole of it. */
function controlIn(host: Element): Element | undefined {
  const controls = host.shadowRoot ? deepAll(host, `${NATIVE_CONTROLS}, a, [role]`) : []
  const [only, other] = controls.filter(it => !controls.some(outer => outer !== it && outer.contains(it)))
  if (!only || other) return undefined
  const sameText = normalizeText(textIn(host)) === normalizeText(textIn(only))
  return sameText || only.closest('label') ? only : undefined
}

export function isDisabled(element: Element): boolean {
  const line = selfAndAncestors(controlIn(element) ?? controlOf(element))
  const control = line.find(it => it.matches(NATIVE_CONTROLS)) ?? element
  return control.matches(':disabled') || line.some(it => it.matches('[aria-disabled="true"]'))
}

/** A label's control, or else the element itself. */
export const controlOf = (element: Element): Element =>
  (element instanceof HTMLLabelElement && element.control) || element

export function isChecked(element: Element): boolean {
  const control = controlOf(element)
  return (control as HTMLInputElement).checked === true || control.getAttribute('aria-checked') === 'true'
}

export function labelsOf(element: Element): HTMLLabelElement[] {
  return Array.from((element as HTMLInputElement).labels ?? [])
}

/** The elements that an attribute names by their ids. */
export function referencedBy(element: Element, attribute: string): Element[] {
  const ids = element.getAttribute(attribute)?.match(/\S+/g)
  return ids?.flatMap(id => (element.getRootNode() as Document).getElementById(id) ?? []) ?? []
}

export function focused(): Element | null {
  let element = document.activeElement
  while (element?.shadowRoot?.activeElement) element = element.shadowRoot.activeElement
  return element
}

/** A short form of an element for messages. No text is cut, as half of a secret could not be masked. */
export function describe(element: Element): string {
  const attributes = ['id', 'class', 'name', 'type', 'role', 'aria-label', 'placeholder'].flatMap(name => {
    const value = element.getAttribute(name)
    return value && value.length <= 60 ? [` ${name}="${value}"`] : []
  })
  const text = element.matches('input[type=submit], input[type=button]')
    ? (element as HTMLInputElement).value
    : textIn(element, `${NO_TEXT}, textarea`).trim()
  const tag = element.localName
  return `<${tag}${attributes.join('')}>${text && text.length <= 80 ? `${text}</${tag}>` : ''}`
}
