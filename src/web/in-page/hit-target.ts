// The page can change between the hit test and the click. A click that would land elsewhere is cancelled and retried.

import { receives } from './actionability.js'
import { describe } from './dom.js'

const EVENTS = ['pointerdown', 'mousedown', 'pointerup', 'mouseup', 'click', 'auxclick', 'dblclick', 'contextmenu']

let hitTarget: { element: Element; checked: boolean; missed?: string; hovered: boolean } | undefined

function checkEvent(event: Event): void {
  if (!hitTarget || !event.isTrusted) return
  if (event.type === 'pointermove') {
    hitTarget.hovered = true
    return
  }
  if (!hitTarget.checked) {
    hitTarget.checked = true
    const { element } = hitTarget
    const path = event.composedPath()
    const hit = path.find(node => node instanceof Element)
    const isReplacement = (node: EventTarget) => node instanceof Element && node.outerHTML === element.outerHTML
    const wasRerendered = !element.isConnected && path.slice(0, 5).some(isReplacement)
    const isHit = !hit || wasRerendered || path.includes(element) || element === document.body || receives(element, hit)
    if (!isHit) hitTarget.missed = describe(hit)
  }
  if (!hitTarget.missed) return
  event.preventDefault()
  event.stopImmediatePropagation()
}

export function startHitTargetCheck(element: Element): void {
  hitTarget = { element, checked: false, hovered: false }
  for (const type of [...EVENTS, 'pointermove']) addEventListener(type, checkEvent, true)
}

export function pointerArrived(): boolean {
  return hitTarget?.hovered ?? false
}

/** Stops the check, and returns what the click hit if that was not its target. */
export function stopHitTargetCheck(): string | undefined {
  const missed = hitTarget?.missed
  hitTarget = undefined
  return missed
}
