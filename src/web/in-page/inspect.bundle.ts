// Describes elements for the debug session. A page gets this script only when a person or an agent asks.
import { describe, selfAndAncestors } from './dom.js'
import { type SuggestOptions, suggestLocator } from './suggest-locator.js'
import { isVisible } from './visibility.js'

const CONTROLS =
  'a[href], button, input, select, textarea, summary, [role=button], [role=link], [role=tab], [role=option], [role^=menuitem], [role=checkbox], [role=radio], [role=switch]'

export function inspect(element: Element, options: SuggestOptions) {
  let { x, y, width, height } = element.getBoundingClientRect()
  for (let view: Window = window; view.frameElement; view = view.parent) {
    const frame = view.frameElement
    const outer = frame.getBoundingClientRect()
    x += outer.x + frame.clientLeft
    y += outer.y + frame.clientTop
  }
  return {
    html: describe(element),
    visible: isVisible(element),
    box: element.getClientRects().length > 0 ? { x, y, width, height } : undefined,
    locator: suggestLocator(element, options).code,
  }
}

/** The element at a point, through open shadow roots. For an icon or a word inside a control, it is the control. */
export function pick({ x, y }: { x: number; y: number }, options: SuggestOptions) {
  let hit = document.elementFromPoint(x, y)
  for (let inner = hit; inner; inner = inner.shadowRoot?.elementsFromPoint(x, y).find(it => it !== hit) ?? null) {
    if (hit !== inner && inner.getRootNode() !== hit?.shadowRoot) break
    hit = inner
  }
  return hit ? inspect(selfAndAncestors(hit).find(each => each.matches(CONTROLS)) ?? hit, options) : undefined
}
