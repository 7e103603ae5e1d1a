import type { AriaNode, AriaTree, AriaTreeOptions } from '../../protocol/aria.js'
import { isElement, normalizeText, withDomCache } from '../dom.js'
import {
  childrenOf,
  fieldValue,
  gapAround,
  isExcluded,
  isHidden,
  reading,
  showsOwnText,
  textAfter,
  textBefore,
} from './content.js'
import { ariaName } from './name.js'
import { ariaRole } from './role.js'
import { statesOf } from './states.js'

/** The tree as a page can read it. Its texts keep their inner white space, so that a secret can still be recognised. */
export interface PartialTree {
  tree: AriaTree
  /** The frames of other origins. The node of each has its index here as `frame`. */
  frames: Element[]
}

interface Walk {
  seen: Set<Node>
  frames: Element[]
}

/** Joins each run of strings into one, and drops those that are blank. */
function joinTexts(parts: AriaTree): AriaTree {
  const joined: AriaTree = []
  for (const part of parts) {
    const last = joined.at(-1)
    if (typeof part === 'string' && typeof last === 'string') joined[joined.length - 1] = last + part
    else joined.push(part)
  }
  return joined.flatMap<AriaTree[number]>(part =>
    typeof part !== 'string' ? part : /[^\s\u00ad\u200b]/.test(part) ? part.trim() : [],
  )
}

function addContent(element: Element, into: AriaTree, walk: Walk, isInTextbox: boolean): void {
  const hasText = !isInTextbox && showsOwnText(element)
  into.push(textBefore(element))
  for (const child of childrenOf(element)) {
    if (isElement(child)) add(child, into, walk, isInTextbox)
    else if (hasText && child.nodeType === Node.TEXT_NODE) into.push(child.nodeValue ?? '')
  }
  into.push(textAfter(element))
}

function frameNode(element: HTMLIFrameElement, walk: Walk): AriaNode & { frame?: number } {
  const inner = element.contentDocument
  if (!inner) return { role: 'iframe', frame: walk.frames.push(element) - 1 }
  const children = treeOf(inner.body ?? inner.documentElement, walk)
  return children.length ? { role: 'iframe', children } : { role: 'iframe' }
}

function nodeOf(element: Element, role: string, walk: Walk): AriaNode {
  const name = ariaName(element)
  const node: AriaNode = { role, ...(name && { name }), ...statesOf(element, role) }
  const url = role === 'link' ? element.getAttribute('href') : null
  if (url !== null) node.url = url.replace(/^(data:[^,]*,).*/s, '$1…')
  const placeholder = role === 'textbox' ? element.getAttribute('placeholder') : null
  if (placeholder !== null && placeholder !== normalizeText(name)) node.placeholder = placeholder

  const parts: AriaTree = []
  const isField = element.matches('input, textarea')
  if (isField && !element.matches('[type=checkbox], [type=radio], [type=file]')) parts.push(fieldValue(element))
  addContent(element, parts, walk, isField || role === 'textbox')
  const children = joinTexts(parts)
  const [first] = children
  const repeatsName = children.length === 1 && typeof first === 'string' && normalizeText(first) === normalizeText(name)
  if (children.length && !repeatsName) node.children = children
  return node
}

function add(element: Element, into: AriaTree, walk: Walk, isInTextbox = false): void {
  if (walk.seen.has(element) || isExcluded(element)) return
  walk.seen.add(element)
  const isFrame = element.localName === 'iframe' || element.localName === 'frame'
  const role = isHidden(element) ? undefined : isFrame ? 'iframe' : ariaRole(element)
  if (role === 'iframe') into.push(frameNode(element as HTMLIFrameElement, walk))
  else if (role && role !== 'none') into.push(nodeOf(element, role, walk))
  else if (!isFrame) {
    const gap = gapAround(element)
    into.push(gap)
    addContent(element, into, walk, isInTextbox)
    into.push(gap)
  }
}

function treeOf(root: Element | null, walk: Walk): AriaTree {
  const parts: AriaTree = []
  if (root) add(root, parts, walk)
  return joinTexts(parts)
}

export function ariaTreeOf(root: Element | null, { cssText = true }: AriaTreeOptions = {}): PartialTree {
  const frames: Element[] = []
  reading.cssText = cssText
  try {
    return { tree: withDomCache(() => treeOf(root, { seen: new Set(), frames })), frames }
  } finally {
    reading.cssText = true
  }
}
