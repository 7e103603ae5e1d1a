// What keeps an element that the browser has laid out from a person's eyes.
import { domCached, selfAndAncestors, shownIn, styleOf } from './dom.js'

export interface Concealment {
  /** The element itself, or an ancestor. */
  by: Element
  how: 'transparent' | 'clipped' | 'off-screen' | 'stand-in' | 'undrawn'
}

const isSet = (value: string | undefined) => !!value && value !== 'none'
const isInTopLayer = (element: Element) =>
  (element.localName === 'dialog' || element.hasAttribute('popover')) && element.matches(':modal, :popover-open')
const isMuted = (element: Element) => element.getAttribute('aria-hidden') === 'true' || element.hasAttribute('inert')

/** An element that fades in or blinks is transparent only for a moment. */
function isAppearing(element: Element): boolean {
  return element.getAnimations().some(({ playState, playbackRate, currentTime, effect }) => {
    if (playState !== 'running' || !(effect instanceof KeyframeEffect)) return false
    const { delay = 0, iterations, direction } = effect.getTiming()
    if (Number(currentTime) < delay) return false
    const values = effect.getKeyframes().flatMap(({ opacity }) => (opacity === undefined ? [] : Number(opacity)))
    const isBackwards = playbackRate < 0 !== (direction === 'reverse')
    return iterations === 1 ? Number(values.at(isBackwards ? 0 : -1)) > 0 : values.some(Boolean)
  })
}

function isTransparent(element: Element): boolean {
  const style = styleOf(element)
  return style.opacity === '0' && style.display !== 'contents' && !isAppearing(element)
}

const UNDRAWN = ['defs', 'symbol', 'clipPath', 'mask', 'pattern', 'marker']

/** Browsers lay out the content of these SVG elements, and some call it visible. */
const isUndrawn = (element: Element) =>
  element instanceof SVGElement && (UNDRAWN.includes(element.localName) || styleOf(element).display === 'none')

/** What conceals everything in an element, however it is positioned. */
const veilOn = domCached((element: Element): Concealment | undefined => {
  if (isTransparent(element)) return { by: element, how: 'transparent' }
  if (isUndrawn(element)) return { by: element, how: 'undrawn' }
  return veilAround(element)
})

function veilAround(element: Element): Concealment | undefined {
  const parent = shownIn(element)
  return parent && !isInTopLayer(element) ? veilOn(parent) : undefined
}

function holdsFixed(element: Element): boolean {
  const { transform, translate, scale, rotate, perspective, filter, backdropFilter, willChange, contain } =
    styleOf(element)
  return (
    [transform, translate, scale, rotate, perspective, filter, backdropFilter].some(isSet) ||
    /transform|filter|layout|paint|strict|content/.test(`${willChange} ${contain}`)
  )
}

/** The ancestor that an element is placed in. It escapes the clipping of those in between. */
function containerOf(element: Element): Element | null {
  const { position } = styleOf(element)
  let parent = shownIn(element)
  if (position !== 'absolute' && position !== 'fixed') return parent
  if (isInTopLayer(element)) return null
  const holds = (it: Element) => (position === 'absolute' && styleOf(it).position !== 'static') || holdsFixed(it)
  while (parent && !holds(parent)) parent = shownIn(parent)
  return parent
}

/** Whether `overflow` cuts off content on each axis. That of the root and the body belongs to the viewport. */
function cutsOff(element: Element): { x: boolean; y: boolean } | undefined {
  const style = styleOf(element)
  if (style.overflow === 'visible' || element === document.body || element === document.documentElement) return
  const hasBox =
    element instanceof SVGElement ? !element.ownerSVGElement : !/^(inline|contents|table-row.*)$/.test(style.display)
  // A section that the browser has skipped has no height until a person scrolls to it.
  if (!hasBox || style.contentVisibility === 'auto') return
  return { x: style.overflowX !== 'visible', y: style.overflowY !== 'visible' }
}

/** The smaller of the sides within which an element shows its content. */
function opening(element: Element): number {
  const { x, y } = cutsOff(element) ?? {}
  return Math.min(x ? element.clientWidth : Infinity, y ? element.clientHeight : Infinity)
}

/** Whether an element is shrunk or clipped to a pixel, which is how pages keep text for screen readers. */
function isPinpoint(element: Element): boolean {
  const style = styleOf(element)
  if (style.position === 'absolute' || style.position === 'fixed') {
    const [top, right, bottom, left] = Array.from(style.clip.match(/-?[\d.]+/g) ?? [], Number)
    if (Number(right) - Number(left) <= 1 || Number(bottom) - Number(top) <= 1) return true
  }
  if (isSet(style.clipPath)) return (element as HTMLElement).offsetHeight <= 4
  return opening(element) === 1
}

/** Whether a `clip-path` or a transform leaves nothing of an element. */
function isReducedToNothing(element: Element): boolean {
  const { clipPath, transform, scale } = styleOf(element)
  if (/^(circle|ellipse)\(0(px|%)?[ )]/.test(clipPath) || /(^| )0( |$)/.test(scale)) return true
  if (clipPath.startsWith('inset(')) {
    const sides =
      clipPath
        .slice(6)
        .split(/ round|\)/)[0]
        ?.split(' ') ?? []
    const [top = 0, right = top, bottom = top, left = right] = sides.map(it => Number(/^([\d.]+)%$/.exec(it)?.[1] ?? 0))
    if (top + bottom >= 100 || left + right >= 100) return true
  }
  if (!isSet(transform)) return false
  const { a, b, c, d } = new DOMMatrix(transform)
  return a * d === b * c
}

function liesOutside(element: Element, area: DOMRect): boolean {
  const { left, right, top, bottom, width, height } = element.getBoundingClientRect()
  const isApart =
    right <= area.left + 0.5 || left >= area.right - 0.5 || bottom <= area.top + 0.5 || top >= area.bottom - 0.5
  return width > 0 && height > 0 && isApart
}

const viewport = () => new DOMRect(0, 0, innerWidth, innerHeight)

/**
 * Whether an element lies where no scrolling brings it, as a shut drawer does. Text for screen readers is put far away
 * too, and a box may be scrolled by a script, so only a fixed layer is judged by its place alone.
 */
function isPutAway(element: Element, container: Element | null): boolean {
  if (!container && styleOf(element).position === 'fixed') return liesOutside(element, viewport())
  if (!isMuted(element)) return false
  if (liesOutside(element, new DOMRect(-scrollX, -scrollY, 1e9, 1e9)) && document.dir !== 'rtl') return true
  for (let box = container; box; box = containerOf(box)) {
    if (/auto|scroll/.test(styleOf(box).overflow)) return false
    if (cutsOff(box) && liesOutside(element, box.getBoundingClientRect())) return true
  }
  return false
}

/** A widget keeps a native control for its form, out of reach of the keyboard or of screen readers. */
const isStandIn = (element: Element) => element.matches('[aria-hidden=true], select[tabindex="-1"]')

/** What cuts an element off, or has moved it out of sight. */
const cutOf = domCached((element: Element): Concealment | undefined => {
  const container = containerOf(element)
  if (isPinpoint(element)) {
    if (isStandIn(element) || selfAndAncestors(element).some(isMuted)) return { by: element, how: 'stand-in' }
  } else if (isReducedToNothing(element)) return { by: element, how: 'clipped' }
  else if (isPutAway(element, container)) return { by: element, how: 'off-screen' }
  const cut = container ? cutInside(container) : undefined
  // The handle of a drawer sticks out of it.
  const sticksOut = cut?.how === 'off-screen' && styleOf(cut.by).position === 'fixed' && isOnScreen(element)
  return sticksOut ? undefined : cut
})

const isOnScreen = (element: Element) => element.getBoundingClientRect().height > 0 && !liesOutside(element, viewport())

const cutInside = domCached((element: Element): Concealment | undefined => {
  const isShut = opening(element) === 0 && !isPinpoint(element)
  return cutOf(element) ?? (isShut ? { by: element, how: 'clipped' } : undefined)
})

export function concealmentOf(element: Element): Concealment | undefined {
  // A styled checkbox, list or file button is a transparent control that lies over its picture.
  const isDrawnByAnother = element.matches('input, select, textarea') && !isStandIn(element)
  return cutOf(element) ?? (isDrawnByAnother ? veilAround(element) : veilOn(element))
}

/** Whether the text that an element holds directly is concealed. */
export function concealsText(element: Element): boolean {
  return !!(veilOn(element) ?? cutInside(element)) || styleOf(element).fontSize === '0px'
}
