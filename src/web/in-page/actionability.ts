// Whether a pointer could use an element now, and where.
import type { Point } from '../driver.js'
import type { NotReady, Outcome } from '../protocol/messages.js'
import { twoAnimationFrames } from './animation-frames.js'
import { callTracker } from './channel.js'
import { boxOfText, composedChildren, describe, isDisabled, labelsOf, selfAndAncestors } from './dom.js'
import { isLaidOut, isVisible, reasonHidden, strokeWidthOf } from './visibility.js'

export function whyHidden(element: Element): NotReady {
  return { state: 'hidden', element: describe(element), why: reasonHidden(element) }
}

const PAINT = /color|background|opacity|shadow|outline|filter|fill|stroke|radius|visibility|offset$|easing|composite/i
const OWN_BOX = /^(transform|translate|scale|rotate)/

function animationsMoving(element: Element): Animation[] {
  const line = selfAndAncestors(element)
  const trees = new Set(line.map(node => node.getRootNode() as Document | ShadowRoot))
  return Array.from(trees)
    .flatMap(tree => tree.getAnimations())
    .filter(({ playState, playbackRate, timeline, effect }) => {
      if (playState !== 'running' || !playbackRate || !(timeline instanceof DocumentTimeline)) return false
      if (!(effect instanceof KeyframeEffect)) return false
      const isOwn = !effect.pseudoElement && line.includes(effect.target as Element)
      const properties = effect.getKeyframes().flatMap(Object.keys)
      return properties.some(name => !PAINT.test(name) && (isOwn || !OWN_BOX.test(name)))
    })
}

let scrolledAt = Number.NEGATIVE_INFINITY
let ownScroll = false
addEventListener(
  'scroll',
  () => {
    if (!ownScroll) scrolledAt = performance.now()
    ownScroll = false
  },
  { capture: true, passive: true },
)

/** Where the element was that the page replaced while it was being watched. */
let replacedAt: string | undefined

/** Frames are compared only when something could be moving the element. */
async function isMoving(element: Element): Promise<boolean> {
  const animations = animationsMoving(element)
  const fastLoopDelay = callTracker('fastLoopDelay')
  if (fastLoopDelay === undefined) return false
  if (!animations.length && !fastLoopDelay && performance.now() - scrolledAt > 100) return false
  const box = () => JSON.stringify(element.getBoundingClientRect())
  const before = box()
  // A page that re-renders all the time never keeps one element for two frames, yet its replacement stands still.
  const isReplacement = before === replacedAt
  replacedAt = undefined
  if (isReplacement) return false
  const times = animations.map(animation => Number(animation.currentTime))
  await Promise.all([twoAnimationFrames(), new Promise(resolve => setTimeout(resolve, fastLoopDelay))])
  if (!element.isConnected) replacedAt = before
  // Equal boxes prove nothing for an animation that is about to start, or whose clock stood still, as it can under load.
  const isUnproven = ({ playState, pending, currentTime, effect }: Animation, index: number) => {
    const wait = (effect?.getTiming().delay ?? 0) - Number(currentTime)
    const hasAdvanced = Math.abs(Number(currentTime) - (times[index] ?? 0)) >= 5
    return playState === 'running' && (pending || !hasAdvanced || (wait >= 0 && wait < 1000))
  }
  return box() !== before || animations.some(isUnproven)
}

export function elementAt({ x, y }: Point): Element | undefined {
  let hit = document.elementFromPoint(x, y) ?? undefined
  while (hit?.shadowRoot) {
    // Slotted text counts as its host's, so the list is what tells which inner element is under it.
    const inner = hit.shadowRoot.elementsFromPoint(x, y).find(it => it !== hit)
    if (!inner || inner.getRootNode() !== hit.shadowRoot) break
    hit = inner
  }
  return hit
}

const CONTROLS = 'a[href], button, input, select, textarea, [role=button]'

/** Whether a click that lands on `hit` counts as one on `element`. */
export function receives(element: Element, hit: Element): boolean {
  const line = selfAndAncestors(hit)
  const label = labelsOf(element).find(it => line.includes(it))
  if (line.includes(element)) return true
  // A link in a label takes the click for itself.
  if (label) return !line.slice(0, line.indexOf(label)).some(it => it.matches(CONTROLS))
  return hit === element.parentElement?.closest(`${CONTROLS}, label`)
}

function boxesOf(element: Element): DOMRect[] {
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

function pointsOn(element: Element): Point[] {
  return boxesOf(element).flatMap(box => {
    const [left, top] = [Math.max(box.left, 0), Math.max(box.top, 0)]
    const [width, height] = [Math.min(box.right, innerWidth) - left, Math.min(box.bottom, innerHeight) - top]
    return width > 0 && height > 0 ? SPOTS.map(([x, y]) => ({ x: left + width * x, y: top + height * y })) : []
  })
}

export function scrollToShow(element: Element, block: ScrollLogicalPosition = 'center'): void {
  const before = element.getBoundingClientRect()
  element.scrollIntoView({ block, inline: 'center', behavior: 'instant' })
  const after = element.getBoundingClientRect()
  ownScroll ||= before.x !== after.x || before.y !== after.y
}

function freePoint(surface: Element, element: Element): Point | undefined {
  return pointsOn(surface).find(point => {
    const hit = elementAt(point)
    return hit && (receives(element, hit) || (element === document.body && hit === document.documentElement))
  })
}

/** Editors and styled lists work through a control that is all but invisible, under what they draw. */
export function isProxyControl(element: Element): boolean {
  const { width, height } = element.getBoundingClientRect()
  return Math.min(width, height) <= 4 || getComputedStyle(element).opacity === '0'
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
  if (await isMoving(main)) return { state: 'moving', ...name() }
  if (!element.isConnected) return { state: 'missing' }

  // A sticky bar may cover one alignment and not the next. The middle comes last, for the screenshot of a failure.
  for (const block of [undefined, 'center', 'end', 'start', 'center'] as const) {
    for (const surface of surfaces) {
      if (block) scrollToShow(surface, block)
      const point = freePoint(surface, element)
      if (point) return { state: 'ready', point }
    }
  }
  const [point] = pointsOn(main)
  const cover = point && elementAt(point)
  if (!cover) return { state: 'offscreen', ...name() }
  if (!surfaces.some(isVisible) && !isProxyControl(element)) return whyHidden(element)
  if (getComputedStyle(main).pointerEvents === 'none') {
    return { state: 'disabled', ...name(), why: 'it has pointer-events: none' }
  }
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
