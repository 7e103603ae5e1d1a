// Whether an element is at rest, and the scrolling that we do ourselves, which does not count as motion.
import { twoAnimationFrames } from './animation-frames.js'
import { callTracker } from './channel.js'
import { selfAndAncestors } from './dom.js'

/** The part that two boxes share, if any. */
export function overlap(a: DOMRect, b: DOMRect): DOMRect | undefined {
  const [left, top] = [Math.max(a.left, b.left), Math.max(a.top, b.top)]
  const [width, height] = [Math.min(a.right, b.right) - left, Math.min(a.bottom, b.bottom) - top]
  return width > 0 && height > 0 ? new DOMRect(left, top, width, height) : undefined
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

const offsetsAround = (element: Element) =>
  selfAndAncestors(element)
    .map(({ scrollLeft, scrollTop }) => `${scrollLeft} ${scrollTop}`)
    .join()

let scrolledAt = Number.NEGATIVE_INFINITY
/** Where our own scroll left the boxes around an element. The page may scroll on before the one event for both comes. */
let ownScroll: { element: Element; offsets: string } | undefined
addEventListener(
  'scroll',
  () => {
    if (!ownScroll || offsetsAround(ownScroll.element) !== ownScroll.offsets) scrolledAt = performance.now()
    ownScroll = undefined
  },
  { capture: true, passive: true },
)

/** When the page or the user last scrolled anything. */
export const lastScroll = (): number => scrolledAt

/** Where the element was that the page replaced while it was being watched. */
let replacedAt: string | undefined

/** How long an element has to move on the spot before it counts as pulsing for ever, in milliseconds. */
const PULSE_MS = 1000

/** The part of the viewport that the element being watched has covered all the time since `since`. */
let pulse: { element: Element; since: number; seenAt: number; common: DOMRect } | undefined

function movesOnTheSpot(element: Element): boolean {
  const [box, time] = [element.getBoundingClientRect(), performance.now()]
  const earlier = pulse?.element === element && time - pulse.seenAt < 2 * PULSE_MS ? pulse : undefined
  const common = earlier && overlap(earlier.common, box)
  pulse = { element, since: common ? earlier.since : time, seenAt: time, common: common ?? box }
  return time - pulse.since >= PULSE_MS
}

const isEndless = ({ effect }: Animation): boolean => effect?.getTiming().iterations === Number.POSITIVE_INFINITY

/** Frames are compared only when something could be moving the element. */
export async function isMoving(element: Element): Promise<boolean> {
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
  if (box() === before && !animations.some(isUnproven)) return false
  return !(animations.every(isEndless) && movesOnTheSpot(element))
}

function scrollFor(element: Element, scroll: () => void): void {
  const before = element.getBoundingClientRect()
  scroll()
  const after = element.getBoundingClientRect()
  if (before.x !== after.x || before.y !== after.y) ownScroll = { element, offsets: offsetsAround(element) }
}

/** Where the last scroll left each element. Firefox scrolls a pixel to and fro when it centres one again. */
const shownAt = new WeakMap<Element, string>()

export function scrollToShow(element: Element, block: ScrollLogicalPosition = 'center'): void {
  const place = () => {
    const boxes = selfAndAncestors(element).map(it => it.getBoundingClientRect())
    return JSON.stringify([block, innerWidth, innerHeight, boxes])
  }
  if (shownAt.get(element) === place()) return
  scrollFor(element, () => element.scrollIntoView({ block, inline: 'center', behavior: 'instant' }))
  shownAt.set(element, place())
}

/** Scrolls an element to the middle, and then on by a share of the size of the nearest box that scrolls that way. */
export function scrollOffCenter(element: Element, axis: 'left' | 'top', share: number): void {
  scrollToShow(element)
  scrollFor(element, () => {
    const before = element.getBoundingClientRect()[axis]
    for (const box of selfAndAncestors(element).slice(1)) {
      const isRoot = box === document.documentElement
      if (!isRoot && !/auto|scroll/.test(getComputedStyle(box).overflow)) continue
      const size = axis === 'top' ? Math.min(box.clientHeight, innerHeight) : Math.min(box.clientWidth, innerWidth)
      ;(isRoot ? window : box).scrollBy({ [axis]: size * share, behavior: 'instant' })
      if (element.getBoundingClientRect()[axis] !== before) return
    }
  })
}
