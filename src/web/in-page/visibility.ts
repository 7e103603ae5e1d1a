// The one definition of visible: a person can see the element, if need be after scrolling.
import { type Concealment, concealmentOf } from './concealment.js'
import {
  boxOfText,
  composedChildren,
  describe,
  selfAndAncestors,
  shownIn,
  styleOf,
  textIn,
  withDomCache,
} from './dom.js'
import { imageOf } from './image-map.js'

export function isRendered(element: Element): boolean {
  if (element.checkVisibility()) return true
  if (styleOf(element).display !== 'contents') return false
  const parent = shownIn(element)
  return !parent || isRendered(parent)
}

/** The box of an SVG shape leaves out its stroke, so that of a level or upright line has no area. */
export function strokeWidthOf(element: Element): number {
  if (!(element instanceof SVGGeometryElement)) return 0
  const { stroke, strokeWidth } = styleOf(element)
  return stroke === 'none' ? 0 : Number.parseFloat(strokeWidth) || 0
}

function shows(element: Element, isConcealed: (element: Element) => unknown): boolean {
  const image = imageOf(element)
  if (image) return shows(image, isConcealed)
  const list = element.matches('option, optgroup') && element.closest('select')
  if (list) return shows(list, isConcealed) && styleOf(element).display !== 'none'
  if (!isRendered(element)) return false
  const { visibility, overflow } = styleOf(element)
  if (visibility !== 'visible' || isConcealed(element)) return false
  const { width, height } = element.getBoundingClientRect()
  if ((width > 0 && height > 0) || element === document.body || element === document.documentElement) return true
  if (width + height > 0 && strokeWidthOf(element) > 0) return true
  // A box with no size still shows the floats and positioned children that spill out of it.
  const spills = (child: Node) => (child instanceof Element ? shows(child, isConcealed) : boxOfText(child).width > 0)
  return overflow === 'visible' && composedChildren(element).some(spills)
}

export const isVisible = (element: Element): boolean => withDomCache(() => shows(element, concealmentOf))

/**
 * Whether an element takes room, though it may be concealed. An action may still reach such an element: a button that
 * shows under the pointer, or the control through which a widget takes its input.
 */
export const isLaidOut = (element: Element): boolean => shows(element, () => false)

/** A transparent control or bare shape catches clicks for what is drawn there. A caption has to show to be aimed at. */
export const isTransparentCaption = (element: Element): boolean =>
  !element.matches('select, textarea') && concealmentOf(element)?.how === 'transparent' && /\S/.test(textIn(element))

const CONCEALED: Record<Concealment['how'], string> = {
  transparent: 'is transparent',
  clipped: 'is clipped to nothing',
  'off-screen': 'is moved out of sight',
  'stand-in': 'is clipped to a pixel and hidden from screen readers',
  undrawn: 'is not drawn',
}

/** Why an element is not visible, for a message. */
export function reasonHidden(element: Element): string {
  const name = (culprit: Element) => (culprit === element ? 'it' : describe(culprit))
  const removed = selfAndAncestors(element).findLast(it => styleOf(it).display === 'none')
  if (removed) return `${name(removed)} has display: none`
  if (styleOf(element).visibility !== 'visible') return 'it has visibility: hidden'
  if (!isRendered(element)) return 'it is not rendered'
  const concealment = concealmentOf(element)
  return concealment ? `${name(concealment.by)} ${CONCEALED[concealment.how]}` : 'it has no size'
}
