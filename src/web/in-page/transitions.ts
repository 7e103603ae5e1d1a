// The transitions and animations that recent actions have set off, and that will end soon enough to wait for.
import { READ_SETTLE_MS } from '../protocol/messages.js'
import { twoAnimationFrames } from './animation-frames.js'
import { beforeRecentActions } from './before-actions.js'
import { shadowRoots } from './dom.js'

export interface Transition {
  /** How many actions have begun since the one that set it off. */
  actionsAgo: number
  /** A change of colour, or a further turn of a loop. Nothing is expected to follow from it. */
  isIdle: boolean
}

/** An animation's start is that of the frame in which it began. */
const FRAME_MS = 17
const DECORATION = /color|background|shadow|outline|fill|stroke|radius|^(computedOffset|offset|easing|composite)$/i

/** An animation stays here until the page has had its end event, on which it may show or remove something. */
const watched = new Map<Animation, { startedAt: number; deadline: number; isIdle: boolean }>()
const lastRun = new WeakMap<Element, Map<string, number>>()

/** When the load of the document, which counts as an action, ended. */
function loadedAt(): number {
  const [entry] = performance.getEntriesByType('navigation') as PerformanceNavigationTiming[]
  return entry?.loadEventEnd || performance.now()
}

function watch(animation: Animation): void {
  const { playState, playbackRate, timeline, effect, currentTime, startTime } = animation
  if (playState !== 'running' || !playbackRate || !(timeline instanceof DocumentTimeline)) return
  if (!(effect instanceof KeyframeEffect) || !effect.target) return
  const time = performance.now()
  const startedAt = startTime === null ? time : Number(startTime)
  const actions = beforeRecentActions()
  const action = actions.find(({ at }) => at <= startedAt + FRAME_MS)
  const deadline = (action ? (action.endedAt ?? time) : loadedAt()) + READ_SETTLE_MS
  const end = playbackRate > 0 ? Number(effect.getComputedTiming().endTime) : 0
  if (time + (end - Number(currentTime)) / playbackRate > deadline) return

  const properties = effect.getKeyframes().flatMap(Object.keys)
  const runs = lastRun.get(effect.target) ?? new Map<string, number>()
  const isRepeat = runs.get(properties.join()) === deadline
  lastRun.set(effect.target, runs.set(properties.join(), deadline))
  watched.set(animation, { startedAt, deadline, isIdle: isRepeat || properties.every(name => DECORATION.test(name)) })
  const forget = () => twoAnimationFrames().then(() => watched.delete(animation))
  animation.finished.then(forget, forget)
}

export function runningTransitions(): Transition[] {
  for (const tree of [document, ...shadowRoots(document)]) {
    for (const animation of tree.getAnimations()) if (!watched.has(animation)) watch(animation)
  }
  const time = performance.now()
  const actions = beforeRecentActions()
  for (const [animation, { deadline }] of watched) if (time > deadline) watched.delete(animation)
  return Array.from(watched.values(), ({ startedAt, isIdle }) => ({
    isIdle,
    actionsAgo: actions.filter(({ at }) => at > startedAt + FRAME_MS).length,
  }))
}
