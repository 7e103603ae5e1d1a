// The page's half of each action. Each either returns `NotReady` and changes nothing, or does its part.

import type { Point } from '../driver.js'
import type { Outcome } from '../protocol/messages.js'
import { approachOf, checkActionability, elementAt, middleOf, throughFrame, whyHidden } from './actionability.js'
import { twoAnimationFrames } from './animation-frames.js'
import { noteActionStart } from './before-actions.js'
import { callTracker } from './channel.js'
import { describe, focused, isDisabled, labelsOf } from './dom.js'
import { undoDisplacement } from './drop-point.js'
import { boxOf, drawnBox, expectChecked, hasState } from './forms/boxes.js'
import { effect, expectEffect } from './forms/effect.js'
import { stopGuardingKeys } from './forms/key-guard.js'
import { startHitTargetCheck, stopHitTargetCheck } from './hit-target.js'
import { scrollToShow } from './motion.js'
import { byRef } from './refs.js'
import { type ActionArgs, withTarget } from './target.js'
import { isLaidOut, isTransparentCaption, isVisible } from './visibility.js'

/** What the engine knows of the call in progress. */
export const current = { settleMs: 0, actionBeganAt: 0, knownUrl: '' }

/** From here on, work that the page starts is attributed to the action. */
export function beginAction(): null {
  stopHitTargetCheck()
  stopGuardingKeys()
  expectEffect(undefined)
  noteActionStart()
  current.actionBeganAt = performance.now()
  current.knownUrl = location.href
  callTracker('beginAction', current.settleMs)
  return null
}

const isBox = (element: Element) => element.matches('input[type=checkbox], input[type=radio]')

export interface PointArgs extends ActionArgs {
  /** `click` needs an enabled target and checks the hit. `drop` belongs to an action that has begun. `check` is no action. */
  purpose: 'click' | 'hover' | 'drop' | 'check'
  /** The state that a checkbox should have. If it has, there is no point to click. */
  checked?: boolean
  /** The point's offset from the element's top left corner. */
  offset?: Point
  /** Lets the answer be an `approach`. */
  mayApproach?: boolean
}

export interface PointFound {
  point?: Point
  /** The target is not ready, but may become so once the pointer is here. */
  approach?: Point
}

export function clickablePoint(args: PointArgs): Promise<Outcome<PointFound>> {
  const { purpose, checked, offset } = args
  return withTarget<PointFound>(args, async found => {
    const element = checked === undefined ? found : boxOf(found)
    if (checked !== undefined && hasState(element, checked)) {
      expectEffect(undefined)
      return { state: 'ready' }
    }
    const begin = () => {
      beginAction()
      if (checked !== undefined) expectChecked(element, checked, args.target)
    }
    const toDropAt = purpose === 'drop' && undoDisplacement(element)
    const enabled = purpose === 'click' || purpose === 'check'
    let outcome = await checkActionability(element, { enabled, viaLabel: isBox(element) })
    if (outcome.state === 'ready' && purpose === 'click' && isTransparentCaption(element)) outcome = whyHidden(element)
    if (outcome.state !== 'ready') {
      const drawn = isBox(element) && purpose === 'click' && outcome.state !== 'moving' && (await drawnBox(element))
      if (drawn) {
        begin()
        startHitTargetCheck(drawn.surface)
        return { state: 'ready', point: drawn.point }
      }
      // During a drag, libraries lay what is dragged over the page, or turn its pointer events off.
      const point = toDropAt && ['covered', 'disabled'].includes(outcome.state) && middleOf(element)
      if (point) return { state: 'ready', point: toDropAt(point) }
      const approach = args.mayApproach && approachOf(element, outcome)
      return approach ? { state: 'ready', approach } : outcome
    }
    if (toDropAt) return { state: 'ready', point: toDropAt(outcome.point) }
    if (purpose === 'check') return outcome
    begin()
    if (!offset) {
      startHitTargetCheck(element)
      return outcome
    }
    const { left, top } = element.getBoundingClientRect()
    return { state: 'ready', point: { x: left + offset.x, y: top + offset.y } }
  })
}

/** Converts a point of a child frame to this document, and checks that nothing here covers it. */
export function pointInParentFrame({ id, point: inner }: { id: string; point: Point }): Outcome<{ point: Point }> {
  const frame = byRef(id)
  if (!frame) return { state: 'missing' }
  if (!isVisible(frame)) return whyHidden(frame)
  if (elementAt(throughFrame(frame, inner)) !== frame) {
    scrollToShow(frame)
    const { y } = throughFrame(frame, inner)
    if (y < 0 || y > innerHeight) scrollBy({ top: y - innerHeight / 2, behavior: 'instant' })
  }
  const point = throughFrame(frame, inner)
  const hit = elementAt(point)
  if (hit === frame) return { state: 'ready', point }
  return hit ? { state: 'covered', element: describe(frame), by: describe(hit) } : whyHidden(frame)
}

/** A lazy frame stays blank until a person scrolls near it. */
export function revealFrame({ id }: { id: string }): null {
  const frame = byRef(id)
  const inner = frame instanceof HTMLIFrameElement && frame.contentDocument
  const isBlank = inner ? inner.URL === 'about:blank' && !inner.body?.firstChild : frame?.matches('[loading=lazy]')
  if (frame && isBlank) scrollToShow(frame, 'nearest')
  return null
}

export function frameOrigin({ id }: { id: string }): Point {
  const frame = byRef(id)
  return frame ? throughFrame(frame, { x: 0, y: 0 }) : { x: 0, y: 0 }
}

export { pointerArrived } from './hit-target.js'

export function actByScript(
  args: ActionArgs & { how: 'click' | 'contextmenu' | 'focus' | 'blur' | 'show' },
): Promise<Outcome> {
  return withTarget<object>(args, found => {
    const element = found as HTMLElement
    if (args.how === 'focus' || args.how === 'show') {
      if (![element, ...labelsOf(element)].some(isLaidOut)) return whyHidden(element)
      if (args.how === 'focus' && isDisabled(element)) return { state: 'disabled', element: describe(element) }
    }
    beginAction()
    if (args.how === 'show') scrollToShow(element)
    else if (args.how === 'focus' || args.how === 'blur') element[args.how]()
    else {
      ;(focused() as HTMLElement | null)?.blur()
      const button = args.how === 'click' ? 0 : 2
      if (args.how === 'click' && element.click) element.click()
      else element.dispatchEvent(new MouseEvent(args.how, { button, bubbles: true, cancelable: true, composed: true }))
    }
    return { state: 'ready' }
  })
}

export function scrollToElement(args: ActionArgs & { offset: Point }): Promise<Outcome> {
  return withTarget<object>(args, element => {
    if (!element.getClientRects().length && !isVisible(element)) return whyHidden(element)
    beginAction()
    element.scrollIntoView({ behavior: 'instant' })
    const { left, top } = element.getBoundingClientRect()
    const { x, y } = args.offset
    // An element near the end cannot reach the corner, and the offset counts from the element all the same.
    if (x || y) scrollBy({ left: x && left + x, top: y && top + y, behavior: 'instant' })
    return afterScroll({ state: 'ready' } as const)
  })
}

export function scrollPage({ x, y }: { x: number; y: number | 'bottom' }): Promise<null> {
  beginAction()
  const top = y === 'bottom' ? Math.max(document.documentElement.scrollHeight, document.body?.scrollHeight ?? 0) : y
  scrollTo({ left: x, top, behavior: 'instant' })
  return afterScroll(null)
}

/** Scroll listeners and intersection observers are notified of a scroll only with the next animation frame. */
async function afterScroll<T>(result: T): Promise<T> {
  if (callTracker('fastLoopDelay') !== undefined) await twoAnimationFrames()
  return result
}

export const afterPaint = (): Promise<null> => afterScroll(null)

export interface Ending {
  /** What a click hit in place of its target. */
  missed?: string | undefined
  /** The page does not show the effect that the action expects. */
  isUnproven: boolean
}

/** The last call of an action. */
export function endAction({ arrived }: { arrived: boolean }): Ending {
  if (arrived) current.knownUrl = location.href
  stopGuardingKeys()
  return { missed: stopHitTargetCheck(), isUnproven: effect().state !== 'ready' }
}

/** Whether the document or URL has changed since the last action began, or since a step last ended with `arrived`. */
export const hasNavigated = (): boolean => current.knownUrl !== location.href
