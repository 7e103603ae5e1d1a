// Whether a pointer could use an element now, and where.
import type { Point } from '../driver.js'
import type { NotReady, Outcome } from '../protocol/messages.js'
import { boxOfText, composedChildren, describe, isDisabled, labelsOf, selfAndAncestors } from './dom.js'
import { areaAt, areaBox, imageOf } from './image-map.js'
import { isMoving, overlap, scrollOffCenter, scrollToShow } from './motion.js'
import { isLaidOut, isVisible, reasonHidden, strokeWidthOf } from './visibility.js'

export function whyHidden(element: Element): NotReady {
  return { state: 'hidden', element: describe(element), why: reasonHidden(element) }
}

export function elementAt({ x, y }: Point): Element | undefined {
  let hit = document.elementFromPoint(x, y) ?? undefined
  while (hit?.shadowRoot) {
    // Slotted text counts as its host's, so the list is what tells which inner element is under it.
    const inner = hit.shadowRoot.elementsFromPoint(x, y).find(it => it !== hit)
    if (!inner || inner.getRootNode() !== hit.shadowRoot) break
    hit = inner
  }
  return areaAt(hit, { x, y }) ?? hit
}

const CONTROLS = 'a[href], button, input, select, textarea, [role=button]'

const ignoresPointer = (element: Element) => getComputedStyle(element).pointerEvents === 'none'
const HANDLES_CLICKS = `${CONTROLS}, [role=link], [role=option], [role=tab], [role^=menuitem], [onclick], [tabindex]`

function isDrawn(element: Element): boolean {
  const { backgroundColor, backgroundImage, borderWidth } = getComputedStyle(element)
  return backgroundColor !== 'rgba(0, 0, 0, 0)' || backgroundImage !== 'none' || borderWidth !== '0px'
}

/**
 * Whether an element is a caption that lets the pointer through to the shape, card or field that it names. A control
 * or a card that has `pointer-events: none` is turned off instead, and a click on what lies behind it does nothing.
 */
function isCaptionOf(element: Element, hit: Element): boolean {
  const line = selfAndAncestors(element)
  const depth = line.findIndex(it => !ignoresPointer(it))
  const [caption, owner] = [line.slice(0, depth), line[depth]]
  if (depth < 1 || !owner || owner.contains(document.body) || !selfAndAncestors(hit).includes(owner)) return false
  if (caption.some(it => it.matches(HANDLES_CLICKS))) return false
  if (hit instanceof SVGElement || hit.matches(HANDLES_CLICKS)) return true
  if (/pointer|move|grab/.test(getComputedStyle(hit).cursor)) return true
  const isBehind = hit.compareDocumentPosition(element) & Node.DOCUMENT_POSITION_FOLLOWING
  return Boolean(isBehind) && isDrawn(hit) && !caption.some(isDrawn)
}

/** A searchable select draws its placeholder or its value under a see-through field. */
function isTextUnder(element: Element, hit: Element): boolean {
  const field = hit.matches('input') ? hit : hit.querySelector(':scope > input')
  const isSibling = hit.parentElement === element.parentElement
  return isSibling && !!field?.matches('[type=text], [type=search], :not([type])') && !element.matches(HANDLES_CLICKS)
}

/** Whether a click that lands on `hit` counts as one on `element`. */
export function receives(element: Element, hit: Element): boolean {
  const line = selfAndAncestors(hit)
  const label = labelsOf(element).find(it => line.includes(it))
  if (line.includes(element)) return true
  // A link in a label takes the click for itself.
  if (label) return !line.slice(0, line.indexOf(label)).some(it => it.matches(CONTROLS))
  // A slider's input lies unseen in its thumb.
  if (hit === element.parentElement && element.matches('[type=range]') && isProxyControl(element)) return true
  return (
    hit === element.parentElement?.closest(`${CONTROLS}, label`) ||
    isCaptionOf(element, hit) ||
    isTextUnder(element, hit)
  )
}

/** A disabled button lets the pointer through to the wrapper that shows its tooltip. */
function isWrapperOf(element: Element, hit: Element): boolean {
  return ignoresPointer(element) && hit !== document.documentElement && selfAndAncestors(element).includes(hit)
}

function boxesOf(element: Element): DOMRect[] {
  if (element instanceof HTMLAreaElement) return [areaBox(element) ?? []].flat()
  const own = Array.from(element.getClientRects()).filter(({ width, height }) => width > 0 && height > 0)
  if (own.length) return own
  const stroke = strokeWidthOf(element)
  if (stroke) {
    const { x, y, width, height } = element.getBoundingClientRect()
    return [new DOMRect(x - stroke / 2, y - stroke / 2, width + stroke, height + stroke)]
  }
  if (element === document.body) return [new DOMRect(0, 0, innerWidth, innerHeight)]
  return composedChildren(element).flatMap(child => (child instanceof Element ? boxesOf(child) : [boxOfText(child)]))
}

const SPOTS = [
  [0.5, 0.5],
  [0.15, 0.5],
  [0.85, 0.5],
  [0.5, 0.15],
  [0.5, 0.85],
  [0.03, 0.5],
] as const

const STEPS = [0.1, 0.3, 0.5, 0.7, 0.9]
/** A shape may fill little of its box. */
const SPOTS_OF_SHAPE = [...SPOTS, ...STEPS.flatMap(x => STEPS.map(y => [x, y] as const))]

function pointsOn(element: Element): Point[] {
  const spots = element instanceof HTMLAreaElement || element instanceof SVGElement ? SPOTS_OF_SHAPE : SPOTS
  return boxesOf(element).flatMap(box => {
    const shown = overlap(box, new DOMRect(0, 0, innerWidth, innerHeight))
    return shown ? spots.map(([x, y]) => ({ x: shown.x + shown.width * x, y: shown.y + shown.height * y })) : []
  })
}

/** The browser drops a click on a disabled control, and tells none of the elements around it. */
const swallowsClick = (hit: Element) =>
  selfAndAncestors(hit).some(it => it.matches(':is(button, input, select, textarea):disabled'))

function freePoint(surface: Element, element: Element, { enabled }: Needs): Point | undefined {
  return pointsOn(surface).find(point => {
    const hit = elementAt(point)
    if (!hit || element === document.body) return hit
    if (enabled) return receives(element, hit) && !swallowsClick(hit)
    return receives(element, hit) || isWrapperOf(element, hit)
  })
}

/** Whether an element stays in place as the page scrolls, and leaves a part of the viewport free. */
function isStickyBar(cover: Element): boolean {
  const bar = selfAndAncestors(cover).find(it => /fixed|sticky|absolute/.test(getComputedStyle(it).position))
  const box = bar?.getBoundingClientRect()
  return !!box && (box.width < innerWidth * 0.95 || box.height < innerHeight * 0.95)
}

/** Scrolls an element to each place where it might be free of sticky bars, and yields at each. */
function* placings(surface: Element): Generator<void> {
  const shown = imageOf(surface) ?? surface
  yield scrollToShow(shown)
  const [point] = pointsOn(surface)
  const cover = point && elementAt(point)
  // A virtual list turns its pointer events off while it scrolls, and would never come to rest.
  if (cover?.contains(surface) && ignoresPointer(surface)) return
  for (const block of ['end', 'start'] as const) yield scrollToShow(shown, block)
  for (const axis of cover && isStickyBar(cover) ? (['top', 'left'] as const) : []) {
    for (const share of [0.1, 0.2, 0.3, 0.4]) {
      for (const sign of [-1, 1]) yield scrollOffCenter(shown, axis, share * sign)
    }
  }
  // The middle comes last, for the screenshot of a failure.
  scrollToShow(shown)
}

/** The middle of what shows of an element, whatever lies over it. */
export function middleOf(element: Element): Point | undefined {
  if (!pointsOn(element).length) scrollToShow(imageOf(element) ?? element)
  return pointsOn(element)[0]
}

/**
 * Where a person would move the pointer to get at an element that is covered or hidden: onto it, as covers leave
 * and buttons show on hover, or away from a tooltip.
 */
export function approachOf(element: Element, { state }: NotReady): Point | undefined {
  const [point] = state === 'covered' || state === 'hidden' ? pointsOn(element) : []
  const hit = point && elementAt(point)
  if (!hit) return undefined
  if (state === 'hidden') {
    // Only in its own row or card: the way to a hidden item of a menu would close the menu that is about to show it.
    const near = selfAndAncestors(element)
      .slice(1, 4)
      .filter(it => !it.contains(document.body))
    return near.includes(hit) || receives(element, hit) ? point : undefined
  }
  if (hit.closest('[role=tooltip]')) return { x: 0, y: 0 }
  const isBackdrop = selfAndAncestors(hit).some(
    it => getComputedStyle(it).position === 'fixed' && !it.contains(element),
  )
  return isBackdrop ? undefined : point
}

/** Editors and styled lists work through a control that is all but invisible, under what they draw. */
export function isProxyControl(element: Element): boolean {
  const { width, height } = element.getBoundingClientRect()
  const { opacity, clip, clipPath } = getComputedStyle(element)
  return (
    Math.min(width, height) <= 4 || opacity === '0' || clip === 'rect(0px, 0px, 0px, 0px)' || clipPath === 'inset(50%)'
  )
}

interface Needs {
  enabled: boolean
  /** Lets a label take the click for a control that is styled out of sight. */
  viaLabel?: boolean
}

export async function checkActionability(element: Element, needs: Needs): Promise<Outcome<{ point: Point }>> {
  const surfaces = [element, ...(needs.viaLabel ? labelsOf(element) : [])].filter(isLaidOut)
  const [main] = surfaces
  if (!main) return whyHidden(element)
  const name = () => ({ element: describe(element) })
  if (needs.enabled && isDisabled(element)) return { state: 'disabled', ...name() }
  if (await isMoving(imageOf(main) ?? main)) return { state: 'moving', ...name() }
  if (!element.isConnected) return { state: 'missing' }

  for (const surface of surfaces) {
    const point = freePoint(surface, element, needs)
    if (point) return { state: 'ready', point }
  }
  for (const surface of surfaces) {
    for (const _ of placings(surface)) {
      const point = freePoint(surface, element, needs)
      if (point) return { state: 'ready', point }
    }
  }
  const [point] = pointsOn(main)
  const cover = point && elementAt(point)
  if (!cover) return { state: 'offscreen', ...name() }
  if (!surfaces.some(isVisible) && !isProxyControl(element)) return whyHidden(element)
  if (receives(element, cover)) return { state: 'disabled', ...name(), why: `${describe(cover)} fills it` }
  if (ignoresPointer(main)) return { state: 'disabled', ...name(), why: 'it has pointer-events: none' }
  return { state: 'covered', ...name(), by: describe(cover) }
}

/** Moves a point in a frame's viewport into that of the document that holds the frame. */
export function throughFrame(frame: Element, { x, y }: Point): Point {
  const box = frame.getBoundingClientRect()
  const style = getComputedStyle(frame)
  const scale = box.width / ((frame as HTMLElement).offsetWidth || box.width || 1)
  return {
    x: box.left + (frame.clientLeft + Number.parseFloat(style.paddingLeft) + x) * scale,
    y: box.top + (frame.clientTop + Number.parseFloat(style.paddingTop) + y) * scale,
  }
}
