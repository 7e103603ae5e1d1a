// The page can change between the look and the click. A click that would land elsewhere is swallowed and tried again.
import { describe } from './dom.js'
import { receives } from './reach.js'

const EVENTS = ['pointerdown', 'mousedown', 'pointerup', 'mouseup', 'click', 'auxclick', 'dblclick', 'contextmenu']

let guarded: { element: Element; judged: boolean; missed?: string; hovered: boolean } | undefined

function judge(event: Event): void {
  if (!guarded || !event.isTrusted) return
  if (event.type === 'pointermove') {
    guarded.hovered = true
    return
  }
  if (!guarded.judged) {
    guarded.judged = true
    const { element } = guarded
    const path = event.composedPath()
    const hit = path.find(node => node instanceof Element)
    const isTwin = (node: EventTarget) => node instanceof Element && node.outerHTML === element.outerHTML
    const wasRedrawn = !element.isConnected && path.slice(0, 5).some(isTwin)
    const isHit = !hit || wasRedrawn || path.includes(element) || element === document.body || receives(element, hit)
    if (!isHit) guarded.missed = describe(hit)
  }
  if (!guarded.missed) return
  event.preventDefault()
  event.stopImmediatePropagation()
}

export function guard(element: Element): void {
  guarded = { element, judged: false, hovered: false }
  for (const type of [...EVENTS, 'pointermove']) addEventListener(type, judge, true)
}

export function pointerArrived(): boolean {
  return guarded?.hovered ?? false
}

/** Ends the guard, and returns what the click hit if that was not its target. */
export function releaseGuard(): string | undefined {
  const missed = guarded?.missed
  guarded = undefined
  return missed
}
