// A document as JSON in rrweb-snapshot's format. The JSON of each subtree is kept until something in it changes.
// A long one becomes a chunk, which is sent once, and stands in its parent as `["chunk",N]`.
import { adoptedSheets, describe, isFrame, isStateful, passwordFields, stateOf } from './element.js'

/** What one pass over the document has come upon, besides its nodes. */
export interface Pass {
  /** The resources that Node has, and those that this pass adds, by name. */
  known: Set<string>
  assets: Record<string, string>
  images: Map<string, HTMLImageElement>
  frames: Set<HTMLIFrameElement>
  passwords: Set<string>
  /** The new chunks, each after those inside it. */
  chunks: [id: number, json: string][]
  /** Whether to read even what is slow to read. */
  isThorough: boolean
}

/** What is known of a node from earlier passes. */
interface Entry {
  id: number
  /** What stands for it in its parent. It is unset once something in it has changed. */
  json?: string | undefined
  chunk?: { id: number; json: string } | undefined
  /** The ids of the `style` nodes for its adopted sheets. */
  adopted?: number[]
  generation: number
}

const CHUNK_LENGTH = 600
const LEFT_OUT = new Set(['script', 'noscript', 'base'])

const entries = new WeakMap<Node, Entry>()
const states = new Map<Element, string>()
/** Asking an element for its scroll position is slow, so only these are asked after a root's first pass. */
const scrollers = new Set<Element>()
const observed = new WeakSet<Node>()
const observer = new MutationObserver(onMutations)
let lastId = 0
let chunkCount = 0
let generation = 0

function entryOf(node: Node): Entry {
  let entry = entries.get(node)
  if (entry?.generation !== generation) {
    entry = { id: entry?.id ?? ++lastId, generation }
    entries.set(node, entry)
  }
  return entry
}

export const idOf = (node: Node): number => entryOf(node).id

/** Makes the next pass send every chunk. */
export function forgetChunks(): void {
  generation++
}

function onMutations(records: MutationRecord[]): void {
  for (const record of records) {
    if (record.type === 'childList') {
      // Nothing reports what happens to a node while it is out of the document.
      const { removedNodes } = record
      for (let index = 0; index < removedNodes.length; index++) forget(removedNodes[index] as Node)
    } else if (record.attributeName === 'type' && record.oldValue === 'password')
      passwordFields.add(record.target as Element)
    invalidate(record.target)
  }
}

function forget(node: Node): void {
  const entry = entries.get(node)
  if (entry) entry.json = undefined
  // A known node inside a new one was forgotten when it left its former place.
  else if (!(node instanceof ShadowRoot)) return
  for (let child = node.firstChild; child; child = child.nextSibling) forget(child)
  const { shadowRoot } = node as Element
  if (shadowRoot) forget(shadowRoot)
}

const parentOf = (node: Node): Node | null => node.parentNode ?? (node instanceof ShadowRoot ? node.host : null)

function invalidate(node: Node): void {
  for (let at: Node | null = node; at; at = parentOf(at)) {
    const entry = entries.get(at)
    if (entry) entry.json = undefined
  }
}

/** Notes that an element, and each one around it, may have scrolled. */
export function mayHaveScrolled(node: Node): void {
  for (let at: Node | null = node; at; at = parentOf(at))
    if (at instanceof Element && (at.scrollTop || at.scrollLeft)) scrollers.add(at)
}

/** Returns whether this is the root's first pass. */
function observe(root: Document | ShadowRoot): boolean {
  if (observed.has(root)) return false
  observed.add(root)
  observer.observe(root, {
    subtree: true,
    childList: true,
    attributes: true,
    attributeOldValue: true,
    characterData: true,
  })
  const onScroll = ({ target }: Event): unknown => target instanceof Element && scrollers.add(target)
  root.addEventListener('scroll', onScroll, { capture: true, passive: true })
  return true
}

/** Returns the id of the document's chunk. The ids of nodes count up from the `firstId` of a document's first call. */
export function serializeDocument(pass: Pass, firstId: number): number {
  lastId ||= firstId
  const isFirst = observe(document)
  onMutations(observer.takeRecords())
  for (const [element, state] of states) {
    if (!element.isConnected) states.delete(element)
    else if (stateOf(element, pass) !== state) invalidate(element)
  }
  if (document.documentElement) scrollers.add(document.documentElement)
  if (document.scrollingElement) scrollers.add(document.scrollingElement)
  for (const element of scrollers) {
    if (element.isConnected) invalidate(element)
    else scrollers.delete(element)
  }
  const entry = entryOf(document)
  const mode = document.compatMode === 'CSS1Compat' ? '' : `"compatMode":"${document.compatMode}",`
  return chunkOf(
    entry,
    `{"type":0,"id":${entry.id},${mode}"childNodes":[${childrenOf(document, pass, isFirst)}]}`,
    pass,
  )
}

function chunkOf(entry: Entry, json: string, pass: Pass): number {
  if (entry.chunk?.json === json) return entry.chunk.id
  entry.chunk = { id: ++chunkCount, json }
  pass.chunks.push([chunkCount, json])
  return chunkCount
}

const join = (first: string, second: string): string => (first && second ? `${first},${second}` : first || second)

function childrenOf(parent: Node, pass: Pass, isFirst: boolean, shadow = ''): string {
  let all = ''
  for (let child = parent.firstChild; child; child = child.nextSibling) {
    const entry = entryOf(child)
    if (entry.json === undefined) {
      const json = jsonOf(child, entry, pass, isFirst, shadow)
      entry.json = json.length > CHUNK_LENGTH ? `["chunk",${chunkOf(entry, json, pass)}]` : json
    }
    all = join(all, entry.json)
  }
  return all
}

function jsonOf(node: Node, entry: Entry, pass: Pass, isFirst: boolean, shadow: string): string {
  const { nodeType } = node
  const { id } = entry
  if (nodeType === Node.TEXT_NODE)
    return `{"type":3,"id":${id},"textContent":${JSON.stringify(node.nodeValue)}${shadow}}`
  if (nodeType === Node.DOCUMENT_TYPE_NODE) {
    const { name, publicId, systemId } = node as DocumentType
    return JSON.stringify({ type: 1, id, name, publicId, systemId })
  }
  const element = node as Element
  const tag = element.localName
  if (nodeType !== Node.ELEMENT_NODE || LEFT_OUT.has(tag)) return ''
  const state = isStateful(element, tag) ? stateOf(element, pass) : undefined
  if (state !== undefined) states.set(element, state)
  const description = describe(element, tag, state ?? '')
  let children = isFrame(tag) || tag === 'style' || tag === 'textarea' ? '' : childrenOf(element, pass, isFirst)
  if (scrollers.has(element) || (isFirst && element.firstElementChild && !('isSVG' in description))) {
    const { scrollTop, scrollLeft } = element
    if (scrollTop || scrollLeft) {
      scrollers.add(element)
      Object.assign(description.attributes, { rr_scrollTop: scrollTop, rr_scrollLeft: scrollLeft })
    }
  }
  const root = state === undefined ? null : element.shadowRoot
  if (root) {
    description.isShadowHost = true
    const inShadow = ',"isShadow":true'
    children = join(
      join(children, childrenOf(root, pass, observe(root), inShadow)),
      adoptedBy(root, entry, pass, inShadow),
    )
  } else if (tag === 'html') children = join(children, adoptedBy(document, entry, pass, ''))
  const frame = isFrame(tag) ? `,"contentDocument":["frame",${id}]` : ''
  return `${JSON.stringify(description).slice(0, -1)},"id":${id}${shadow}${frame},"childNodes":[${children}]}`
}

function adoptedBy(root: Document | ShadowRoot, entry: Entry, pass: Pass, shadow: string): string {
  const ids = entry.adopted ?? []
  entry.adopted = ids
  const styles = adoptedSheets(root, pass).map((sheet, index) => {
    ids[index] ??= ++lastId
    const node = { type: 2, id: ids[index], tagName: 'style', attributes: {}, childNodes: [], sheet }
    return `${JSON.stringify(node).slice(0, -1)}${shadow}}`
  })
  return styles.join()
}
