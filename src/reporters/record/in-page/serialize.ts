// A document as JSON in rrweb-snapshot's format. The JSON of each subtree is kept until something in it changes.
import { type Mirror, serializeNodeWithId } from 'rrweb-snapshot'
import type { SnapshotNode } from '../../types.js'
import { nameOfCanvas, nameOfSheet } from './assets.js'

/** What one pass over the document has come upon, besides its nodes. */
export interface Pass {
  /** The resources that Node has, and those that this pass adds, by name. */
  known: Set<string>
  assets: Record<string, string>
  images: Map<string, HTMLImageElement>
  frames: HTMLIFrameElement[]
  passwords: Set<string>
  mirror: Mirror
}

const MASK = '*****'
const LEFT_OUT = new Set(['script', 'noscript', 'base'])
/** Their state can change with no mutation of the DOM. */
const STATEFUL = new Set(
  'html input textarea select option style link canvas iframe frame img dialog video audio'.split(' '),
)
const DROPPED_ATTRIBUTE = /^(on|srcset$|sizes$|srcdoc$|nonce$)/
const OPTIONS = {
  blockClass: '',
  blockSelector: null,
  maskTextClass: '',
  maskTextSelector: null,
  needsMask: false,
  skipChild: true,
  inlineStylesheet: false,
  maskTextFn: undefined,
  maskInputFn: undefined,
  slimDOMOptions: {},
}

const ids = new WeakMap<Node, number>()
const subtrees = new WeakMap<Node, string>()
/** A field stays a password field when the page reveals its value. */
const passwordFields = new WeakSet<Element>()
const observed = new WeakSet<Node>()
const observer = new MutationObserver(onMutations)
let lastId: number | undefined
let statefulCount = 0

function onMutations(records: MutationRecord[]): void {
  for (const { target, addedNodes, attributeName, oldValue } of records) {
    if (attributeName === 'type' && oldValue === 'password') passwordFields.add(target as Element)
    invalidate(target)
    // Nothing reports what happens to a node while it is out of the document.
    for (const node of addedNodes) forget(node)
  }
}

function forget(node: Node): void {
  if (!ids.has(node)) return
  subtrees.delete(node)
  for (let child = node.firstChild; child; child = child.nextSibling) forget(child)
}

export function invalidate(node: Node): void {
  for (let at: Node | null = node; at; at = at instanceof ShadowRoot ? at.host : at.parentNode) subtrees.delete(at)
}

function observe(root: Document | ShadowRoot): void {
  if (observed.has(root)) return
  observed.add(root)
  observer.observe(root, {
    subtree: true,
    childList: true,
    attributes: true,
    attributeOldValue: true,
    characterData: true,
  })
  root.addEventListener('scroll', ({ target }) => invalidate(target as Node), { capture: true, passive: true })
}

export function idOf(node: Node): number {
  if (!ids.has(node)) ids.set(node, nextId())
  return ids.get(node) as number
}

function nextId(): number {
  lastId = (lastId ?? 0) + 1
  return lastId
}

/** Ids count up from the `firstId` of a document's first call. */
export function serializeDocument(pass: Pass, firstId: number): string {
  lastId ??= firstId
  observe(document)
  onMutations(observer.takeRecords())
  const mode = document.compatMode === 'CSS1Compat' ? '' : `"compatMode":"${document.compatMode}",`
  return `{"type":0,"id":${idOf(document)},${mode}"childNodes":[${childrenOf(document, pass)}]}`
}

function childrenOf(parent: Node, pass: Pass): string {
  let json = ''
  for (let child = parent.firstChild; child; child = child.nextSibling) json = join(json, jsonOf(child, pass))
  return json
}

const join = (first: string, second: string): string => (first && second ? `${first},${second}` : first || second)

function jsonOf(node: Node, pass: Pass): string {
  const kept = subtrees.get(node)
  if (kept !== undefined) return kept
  const before = statefulCount
  const shadow = node.parentNode instanceof ShadowRoot ? ',"isShadow":true' : ''
  let json = ''
  if (node instanceof Text) json = `{"type":3,"id":${idOf(node)},"textContent":${JSON.stringify(node.data)}${shadow}}`
  else if (node instanceof Element) json = LEFT_OUT.has(node.localName) ? '' : elementJson(node, pass, shadow)
  else if (node instanceof DocumentType) json = JSON.stringify(byRrweb(node, pass))
  if (statefulCount === before) subtrees.set(node, json)
  return json
}

function byRrweb(node: Node, { mirror }: Pass): SnapshotNode {
  const serialized = serializeNodeWithId(node, { ...OPTIONS, doc: document, mirror }) as SnapshotNode
  return Object.assign(serialized, { id: idOf(node), childNodes: undefined })
}

function elementJson(element: Element, pass: Pass, shadow: string): string {
  const { localName: tag, shadowRoot } = element
  const node = describe(element, pass)
  const { rr_scrollTop, rr_scrollLeft } = node.attributes ?? {}
  // A custom element may yet get a shadow root, or adopt another sheet.
  if (STATEFUL.has(tag) || tag.includes('-') || shadowRoot || rr_scrollTop || rr_scrollLeft) statefulCount++
  if (element.hasAttribute('popover')) statefulCount++
  const isFrame = tag === 'iframe' || tag === 'frame'
  let children = isFrame || tag === 'style' || tag === 'textarea' ? '' : childrenOf(element, pass)
  if (shadowRoot) {
    observe(shadowRoot)
    node.isShadowHost = true
    children = join(children, join(childrenOf(shadowRoot, pass), adoptedBy(shadowRoot, pass)))
  }
  if (element === document.documentElement) children = join(children, adoptedBy(document, pass))
  const frame = isFrame ? `,"contentDocument":["frame",${pass.frames.push(element as HTMLIFrameElement) - 1}]` : ''
  return `${JSON.stringify(node).slice(0, -1)}${shadow}${frame},"childNodes":[${children}]}`
}

function describe(element: Element, pass: Pass): SnapshotNode {
  // For these rrweb would write out the CSS each time, or add listeners and timers.
  const node = /^(style|link|i?frame)$/.test(element.localName) ? plain(element) : byRrweb(element, pass)
  const attributes = node.attributes ?? {}
  for (const name in attributes) if (DROPPED_ATTRIBUTE.test(name)) delete attributes[name]
  if ('popover' in attributes && element.matches(':popover-open')) attributes.rr_open_mode = 'popover'
  if ('sheet' in element && element.sheet) node.sheet = nameOfSheet(element.sheet as CSSStyleSheet, pass)
  else if (element instanceof HTMLInputElement) describeInput(element, attributes, pass)
  else if (element instanceof HTMLCanvasElement) attributes.rr_dataURL = nameOfCanvas(element, pass) ?? null
  else if (element instanceof HTMLImageElement && element.currentSrc) {
    attributes.src = element.currentSrc
    if (!element.currentSrc.startsWith('data:') && element.naturalWidth > 0)
      pass.images.set(element.currentSrc, element)
  } else if (element.localName === 'meta' && /csrf|token/i.test(String(attributes.name))) attributes.content = MASK
  return node
}

function plain(element: Element): SnapshotNode {
  const attributes = Object.fromEntries(Array.from(element.attributes, ({ name, value }) => [name, value]))
  if (attributes.src) attributes.rr_src = (element as HTMLIFrameElement).src
  delete attributes.src
  const isSVG = element instanceof SVGElement ? { isSVG: true } : {}
  return { type: 2, id: idOf(element), tagName: element.localName, attributes, ...isSVG }
}

function describeInput(input: HTMLInputElement, attributes: NonNullable<SnapshotNode['attributes']>, pass: Pass): void {
  const { type, value, checked, autocomplete } = input
  if (type === 'password' || /-password\b/.test(autocomplete)) passwordFields.add(input)
  if (!checked) delete attributes.checked
  if (!value) delete attributes.value
  if (!value || !passwordFields.has(input)) return
  attributes.value = MASK
  pass.passwords.add(value)
}

const adoptedIds = new WeakMap<Node, number[]>()

function adoptedBy(root: Document | ShadowRoot, pass: Pass): string {
  const own = adoptedIds.get(root) ?? []
  adoptedIds.set(root, own)
  const styles: string[] = []
  // Firefox does not let an isolated world iterate over this list.
  for (let index = 0; index < (root.adoptedStyleSheets?.length ?? 0); index++) {
    own[index] ??= nextId()
    const sheet = root.adoptedStyleSheets[index]
    const node = { type: 2, id: own[index], tagName: 'style', attributes: {}, childNodes: [] }
    styles.push(
      JSON.stringify({ ...node, sheet: sheet && nameOfSheet(sheet, pass), isShadow: root !== document || undefined }),
    )
  }
  return styles.join()
}
