// Widgets work through a native control that is all but invisible. A person sees and points at what is drawn for it.
import type { Point } from '../../driver.js'
import type { Outcome } from '../../protocol/messages.js'
import { checkActionability, isProxyControl } from '../actionability.js'
import { describe, isDisabled, selfAndAncestors } from '../dom.js'

function isClipped(element: Element): boolean {
  const { clip, clipPath, overflow } = getComputedStyle(element)
  const { width, height } = element.getBoundingClientRect()
  return clip !== 'auto' || clipPath === 'inset(50%)' || (overflow !== 'visible' && Math.min(width, height) <= 4)
}

/** The ancestor that is drawn for a stand-in, or undefined for a control that draws itself or is not there at all. */
export function surfaceOf(control: Element): Element | undefined {
  if (!control.checkVisibility({ visibilityProperty: true })) return undefined
  const line = selfAndAncestors(control).slice(0, 6)
  const clipped = line.slice(0, 3).findLastIndex(isClipped)
  if (clipped < 0 && !isProxyControl(control)) return undefined
  const surface = line.slice(Math.max(clipped, 0) + 1).find(it => !isProxyControl(it))
  return surface?.contains(document.body) ? undefined : surface
}

/** Whether a person could use a control, by itself or through its surface. */
export async function checkControl(control: Element, viaLabel = false): Promise<Outcome<{ point: Point }>> {
  const outcome = await checkActionability(control, { enabled: true, viaLabel })
  if (outcome.state === 'ready' || outcome.state === 'moving') return outcome
  if (isDisabled(control)) return { state: 'disabled', element: describe(control) }
  const surface = surfaceOf(control)
  if (surface) return checkActionability(surface, { enabled: true })
  return outcome.state === 'covered' && isProxyControl(control) ? { state: 'ready', point: { x: 0, y: 0 } } : outcome
}
