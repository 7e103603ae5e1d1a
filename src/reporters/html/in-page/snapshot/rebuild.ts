import { buildNodeWithSN, createCache, createMirror, createSandboxedIframe } from 'rrweb-snapshot'
import type { ReportedSnapshot, SnapshotNode } from '../../../types.js'
import { inertCopy, type Resources, walk } from './inert.js'
import type { LoadedSnapshot } from './load.js'

/** It adds to the policy of the page around the frame, which may allow more. */
const POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:; font-src data:; form-action 'none'"
const DOCTYPE = 1
const ELEMENT = 2

export interface RebuiltPage {
  frame: HTMLIFrameElement
  /** The main document, and those of its frames. */
  documents: Document[]
  elementOf(id: number): Element | undefined
}

/** Builds a stored page in a new frame inside `parent`. The frame's sandbox lets no script run. */
export function rebuildPage(
  parent: HTMLElement,
  { root, resources }: LoadedSnapshot,
  { viewport, colorScheme }: ReportedSnapshot,
): RebuiltPage {
  const iframeAttributes = { title: 'The stored page', width: `${viewport.width}`, height: `${viewport.height}` }
  const frame = createSandboxedIframe({ root: parent, iframeAttributes })
  // This decides `prefers-color-scheme` inside the frame, whatever the report's own theme is.
  frame.style.colorScheme = colorScheme === 'dark' ? 'dark' : 'light'
  const elements = new Map<number, Element>()
  const documents: Document[] = []
  try {
    fillFrame(frame, root, resources, elements, documents)
  } catch (error) {
    frame.remove()
    throw error
  }
  return { frame, documents, elementOf: id => elements.get(id) }
}

function fillFrame(
  frame: HTMLIFrameElement,
  root: SnapshotNode,
  resources: Resources,
  elements: Map<number, Element>,
  documents: Document[],
): void {
  const doc = frame.contentDocument
  const html = root.childNodes?.find(({ type }) => type === ELEMENT)
  if (!doc || !html) return
  // Only the parser can set a document's mode and its policy. Both outlast the elements that it made.
  const isQuirks =
    (root as { compatMode?: string }).compatMode === 'BackCompat' ||
    !root.childNodes?.some(({ type }) => type === DOCTYPE)
  doc.open()
  doc.write(`${isQuirks ? '' : '<!doctype html>'}<meta http-equiv="Content-Security-Policy" content="${POLICY}">`)
  doc.close()
  documents.push(doc)
  // The page stays as it was stored: no link is followed, no box is ticked and nothing is typed.
  for (const type of ['click', 'auxclick', 'beforeinput', 'dragstart'])
    doc.addEventListener(type, event => event.preventDefault(), true)

  const mirror = createMirror()
  const inert = inertCopy(html, resources)
  const built = buildNodeWithSN(inert, { doc, mirror, hackCss: false, cache: createCache() }) as Element
  doc.documentElement.replaceWith(built)

  const scrolled: [Element, ScrollToOptions][] = []
  walk(inert, ({ type, id, attributes = {}, contentDocument }) => {
    if (type !== ELEMENT) return
    const element = mirror.getNode(id) as HTMLElement | null
    if (!element) return
    elements.set(id, element)
    const { rr_scrollLeft: left = 0, rr_scrollTop: top = 0, rr_open_mode: mode } = attributes
    if (left || top)
      scrolled.push([
        element === built ? (doc.scrollingElement ?? built) : element,
        { left: Number(left), top: Number(top) },
      ])
    if (mode === 'modal' && element.localName === 'dialog') showModal(element as HTMLDialogElement)
    if (mode === 'popover' && element.popover) element.showPopover()
    if (contentDocument) fillFrame(element as HTMLIFrameElement, contentDocument, resources, elements, documents)
  })
  settle(doc, elements)
  const scroll = (): void => {
    for (const [element, to] of scrolled) element.scrollTo({ ...to, behavior: 'instant' })
  }
  scroll()
  // Images and fonts change the layout as they are decoded.
  if (scrolled.length > 0)
    void Promise.allSettled([doc.fonts.ready, ...Array.from(doc.images, image => image.decode())]).then(scroll)
}

/** An inert dialog does not take the focus as it opens. */
function showModal(dialog: HTMLDialogElement): void {
  const focused = document.activeElement as HTMLElement | null
  dialog.open = false
  dialog.inert = true
  dialog.showModal()
  dialog.inert = false
  if (document.activeElement === focused) return
  ;(document.activeElement as HTMLElement).blur()
  focused?.focus({ preventScroll: true })
}

/** CSS animations start anew in a rebuilt page, where one that fades in would hide what the test saw. */
function settle(doc: Document, elements: Map<number, Element>): void {
  const roots = [doc, ...[...elements.values()].flatMap(({ shadowRoot }) => shadowRoot ?? [])]
  for (const animation of roots.flatMap(root => root.getAnimations())) {
    if (animation.timeline !== doc.timeline) continue
    if (animation.effect?.getComputedTiming().endTime === Number.POSITIVE_INFINITY) animation.pause()
    else animation.finish()
  }
}

/** Outlines an element until the animation is cancelled. Unlike a style, that leaves the DOM as it was stored. */
export function outline(element: Element, look: 'target' | 'pointed'): Animation {
  const [line, tint] = look === 'target' ? ['4px solid #e0218a', '#e0218a26'] : ['3px dashed #1d5bd6', '#1d5bd61f']
  const style = { outline: line, outlineOffset: '1px', boxShadow: `inset 0 0 0 999px ${tint}` }
  return element.animate([style, style], { fill: 'forwards', id: look })
}
