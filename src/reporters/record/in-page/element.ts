// One element as a node of rrweb-snapshot's format, and the state of it that no mutation reports.
// rrweb's own serializer is not used, as it adds a frame to the page.
import { absolutifyURLs } from 'rrweb-snapshot'
import type { SnapshotNode } from '../../types.js'
import { nameOfCanvas, nameOfSheet } from './assets.js'
import type { Pass } from './serialize.js'

export type Description = Omit<SnapshotNode, 'id' | 'attributes'> & Required<Pick<SnapshotNode, 'attributes'>>

const MASK = '*****'
const STATEFUL = new Set('input textarea select option style link canvas iframe frame img'.split(' '))
const DROPPED_ATTRIBUTE = /^(on|srcset$|sizes$|srcdoc$|nonce$)/
const URL_ATTRIBUTE = new Set(['src', 'href', 'xlink:href', 'poster', 'background'])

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
  const node = byAttributes(element, tag)
  const { attributes } = node
  if ('popover' in attributes && element.matches(':popover-open')) attributes.rr_open_mode = 'popover'
  if (tag === 'input' || tag === 'textarea' || tag === 'select') addFieldState(element as HTMLInputElement, attributes)
  else if (tag === 'option') setFlag(attributes, 'selected', (element as HTMLOptionElement).selected)
  else if (tag === 'dialog' && 'open' in attributes)
    attributes.rr_open_mode = element.matches(':modal') ? 'modal' : 'non-modal'
  else if (isFrame(tag) && attributes.src) {
    attributes.rr_src = attributes.src
    delete attributes.src
  } else if (tag === 'meta' && /csrf|token/i.test(String(attributes.name))) attributes.content = MASK
  else if (state && (tag === 'style' || tag === 'link')) node.sheet = state
  else if (state && tag === 'canvas') attributes.rr_dataURL = state
  else if (state && tag === 'img') attributes.src = state
  return node
}

function setFlag(attributes: Description['attributes'], name: string, isOn: boolean): void {
  if (isOn) attributes[name] = true
  else delete attributes[name]
}

function addFieldState(field: HTMLInputElement, attributes: Description['attributes']): void {
  setFlag(attributes, 'checked', field.checked)
  if (!field.value) delete attributes.value
  else if (passwordFields.has(field)) attributes.value = MASK
  else if (!/^(checkbox|radio)$/.test(field.type)) attributes.value = field.value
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
