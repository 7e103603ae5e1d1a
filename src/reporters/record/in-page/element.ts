// One element as a node of rrweb-snapshot's format, and the state of it that no mutation reports.
import { absolutifyURLs, Mirror, serializeNodeWithId } from 'rrweb-snapshot'
import type { SnapshotNode } from '../../types.js'
import { nameOfCanvas, nameOfSheet } from './assets.js'
import type { Pass } from './serialize.js'

export type Description = Omit<SnapshotNode, 'id' | 'attributes'> & Required<Pick<SnapshotNode, 'attributes'>>

const MASK = '*****'
const STATEFUL = new Set(
  'input textarea select option style link canvas iframe frame img dialog video audio'.split(' '),
)
/** rrweb reads the state of these. Any other element has only attributes, and reading those here is several times quicker. */
const BY_RRWEB = new Set('input textarea select option dialog video audio'.split(' '))
const DROPPED_ATTRIBUTE = /^(on|srcset$|sizes$|srcdoc$|nonce$)/
const URL_ATTRIBUTE = new Set(['src', 'href', 'xlink:href', 'poster', 'background'])
const OPTIONS = {
  blockClass: '',
  blockSelector: null,
  maskTextClass: '',
  maskTextSelector: null,
  needsMask: false,
  skipChild: true,
  inlineStylesheet: false,
  newlyAddedElement: true,
  maskTextFn: undefined,
  maskInputFn: undefined,
  slimDOMOptions: {},
}

/** A field stays a password field when the page reveals its value. */
export const passwordFields = new WeakSet<Element>()

export const isFrame = (tag: string): boolean => tag === 'iframe' || tag === 'frame'

/** A custom element may yet get a shadow root. */
export const isStateful = (element: Element, tag: string): boolean =>
  STATEFUL.has(tag) || tag.includes('-') || element.shadowRoot !== null || element.hasAttribute('popover')

/** A string that changes when the element's state does. It also adds the element's part to the pass. */
export function stateOf(element: Element, pass: Pass): string {
  if (element instanceof HTMLInputElement) {
    const { type, value, checked, autocomplete } = element
    if (type === 'password' || autocomplete.endsWith('-password')) passwordFields.add(element)
    if (value && passwordFields.has(element)) pass.passwords.add(value)
    return `${checked} ${value}`
  }
  if (element instanceof HTMLOptionElement) return String(element.selected)
  if (element instanceof HTMLImageElement) {
    const { currentSrc, naturalWidth } = element
    if (naturalWidth > 0 && !currentSrc.startsWith('data:')) pass.images.set(currentSrc, element)
    return currentSrc
  }
  if (element instanceof HTMLTextAreaElement || element instanceof HTMLSelectElement) return element.value
  if (element instanceof HTMLCanvasElement) return nameOfCanvas(element, pass) ?? ''
  if (element instanceof HTMLMediaElement) return String(element.currentTime)
  const isOpen = element.hasAttribute('popover') && element.matches(':popover-open')
  if (element.shadowRoot) return `${isOpen} ${adoptedSheets(element.shadowRoot, pass)}`
  if (isOpen) return 'open'
  if (isFrame(element.localName)) pass.frames.add(element as HTMLIFrameElement)
  const { sheet } = element as HTMLStyleElement
  return (sheet && nameOfSheet(sheet, pass)) ?? ''
}

export function adoptedSheets(
  { adoptedStyleSheets: sheets }: Document | ShadowRoot,
  pass: Pass,
): (string | undefined)[] {
  // Firefox does not let an isolated world iterate over this list.
  return Array.from({ length: sheets?.length ?? 0 }, (_, index) => sheets[index] && nameOfSheet(sheets[index], pass))
}

/** `state` is what `stateOf` has returned. */
export function describe(element: Element, tag: string, state: string): Description {
  const node = BY_RRWEB.has(tag) ? byRrweb(element) : byAttributes(element, tag)
  const { attributes } = node
  if ('popover' in attributes && element.matches(':popover-open')) attributes.rr_open_mode = 'popover'
  if (tag === 'input') {
    const { checked, value } = element as HTMLInputElement
    if (!checked) delete attributes.checked
    if (!value) delete attributes.value
    else if (passwordFields.has(element)) attributes.value = MASK
  } else if (isFrame(tag) && attributes.src) {
    attributes.rr_src = attributes.src
    delete attributes.src
  } else if (tag === 'meta' && /csrf|token/i.test(String(attributes.name))) attributes.content = MASK
  else if (state && (tag === 'style' || tag === 'link')) node.sheet = state
  else if (state && tag === 'canvas') attributes.rr_dataURL = state
  else if (state && tag === 'img') attributes.src = state
  return node
}

function byRrweb(element: Element): Description {
  const node = serializeNodeWithId(element, { ...OPTIONS, doc: document, mirror: new Mirror() }) as SnapshotNode
  const kept = Object.entries(node.attributes ?? {}).filter(([name]) => !DROPPED_ATTRIBUTE.test(name))
  return { type: 2, tagName: node.tagName, attributes: Object.fromEntries(kept) }
}

function byAttributes(element: Element, tag: string): Description {
  const attributes: Description['attributes'] = {}
  for (const name of element.getAttributeNames()) {
    if (DROPPED_ATTRIBUTE.test(name)) continue
    const value = element.getAttribute(name) ?? ''
    if (URL_ATTRIBUTE.has(name)) attributes[name] = absolute(value)
    else attributes[name] = name === 'style' && value.includes('url(') ? absolutifyURLs(value, document.baseURI) : value
  }
  const node = { type: 2, tagName: /[^\w:-]/.test(tag) ? 'div' : tag.toLowerCase(), attributes }
  return element instanceof SVGElement ? Object.assign(node, { isSVG: true }) : node
}

function absolute(url: string): string {
  try {
    return /^(#|data:|$)/.test(url) ? url : new URL(url, document.baseURI).href
  } catch {
    return url
  }
}
