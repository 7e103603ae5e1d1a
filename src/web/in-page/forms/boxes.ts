// Checkboxes, radio buttons and switches.
import type { Point } from '../../driver.js'
import type { Target } from '../../protocol/messages.js'
import { checkActionability, elementAt } from '../actionability.js'
import { controlOf, deepAll, isChecked, isDisabled, labelsOf, selfAndAncestors } from '../dom.js'
import { findOne } from '../find.js'
import { scrollToShow } from '../motion.js'
import { CANDIDATES, namesOf } from '../semantic.js'
import { expectEffect, noEffect } from './effect.js'
import { surfaceOf } from './surface.js'

const STATEFUL = `${CANDIDATES.checkable}, [aria-checked]`

/** The element that holds the state, for a locator that matched its label, its wrapper or a web component. */
export function boxOf(found: Element): Element {
  if (found.matches(STATEFUL)) return found
  const inside = deepAll(found, CANDIDATES.checkable).filter(it => !it.matches('[aria-hidden=true]'))
  const around = controlOf(found.closest(`label, ${STATEFUL}`) ?? found)
  return around.matches(STATEFUL) ? around : inside.length === 1 ? (inside[0] as Element) : found
}

const isMixed = (box: Element) => box.matches('[type=checkbox]:indeterminate, [aria-checked=mixed]')

export const hasState = (box: Element, checked: boolean): boolean => !isMixed(box) && isChecked(box) === checked

/** A label with no size of its own may draw the box with `::before` or `::after`. */
function pointOnEmptyLabel(label: HTMLElement): Point | undefined {
  const frames = [label, label.parentElement, label.offsetParent].flatMap(it => it?.getBoundingClientRect() ?? [])
  const points = frames.flatMap(({ x, y, width, height }) => [
    { x: x + width / 2, y: y + height / 2 },
    ...[8, -8, -16].map(offset => ({ x: x + offset, y: y + 8 })),
  ])
  return points.find(point => elementAt(point) === label)
}

/** Where to click a box that neither it nor the text of a label gives a place to. */
export async function drawnBox(box: Element): Promise<{ surface: Element; point: Point } | undefined> {
  if (isDisabled(box)) return undefined
  for (const label of labelsOf(box).filter(it => it.checkVisibility())) {
    if (!pointOnEmptyLabel(label)) scrollToShow(label)
    const point = pointOnEmptyLabel(label)
    if (point) return { surface: label, point }
  }
  const surface = surfaceOf(box) ?? selfAndAncestors(box).find(it => it !== box && it.shadowRoot)
  if (!surface || deepAll(surface, 'input, button, a[href]').some(it => it !== box)) return undefined
  const outcome = await checkActionability(surface, { enabled: true })
  return outcome.state === 'ready' ? { surface, point: outcome.point } : undefined
}

const identityOf = (box: Element) => [box.id, box.getAttribute('value'), ...namesOf(box, 'checkable')].join('\n').trim()

export function expectChecked(box: Element, checked: boolean, target: Target): void {
  if (!box.matches(STATEFUL)) return
  const [identity, wasMixed] = [identityOf(box), isMixed(box)]
  expectEffect(() => {
    // A page may draw the box anew, or take it away with its row or menu. The locator may then match another.
    const found = box.isConnected ? box : findOne(target)
    const now = found instanceof Element ? boxOf(found) : undefined
    const isSame = now && (identity ? identityOf(now) === identity : now === box)
    if (!now || hasState(now, checked) || !(isSame || (now === box && isStillMatch(box, target)))) return undefined
    const state = isMixed(now) ? 'partly checked' : checked ? 'not checked' : 'checked'
    return noEffect(now, `it is ${state} after the click`, wasMixed && !isMixed(now) ? 'again' : undefined)
  })
}

/** A label may change with the state. A list may also reuse the element for its next row. */
function isStillMatch(box: Element, target: Target): boolean {
  const found = findOne(target)
  return target.query.kind === 'text' && found instanceof Element && boxOf(found) === box
}
