// The pauses of a drag and of a turn of the wheel. They run on the page's own queue of timers and frames, so that a
// busy machine delays them as much as it delays the page.
import { twoAnimationFrames } from './animation-frames.js'
import { callTracker } from './channel.js'
import { aimedAt, forgetDestination } from './drop-point.js'
import { stopHitTargetCheck } from './hit-target.js'
import { lastScroll } from './motion.js'

/** The longest wait for the page to stop moving, in milliseconds. */
const REST_LIMIT = 1000
/** Some lists begin a drag only after a delay. A press that is held longer than this would be a long press. */
const PRESS_LIMIT = 400

const delay = (ms: number) => new Promise(resolve => setTimeout(resolve, ms))
const runsScripts = () => callTracker('fastLoopDelay') !== undefined

const awaitsTimer = () =>
  callTracker('status', { forRead: false, navigationCancelled: false })?.busy || callTracker('unfinished')?.debounce

/** Returns what the press hit in place of its target. If it hit, this holds it for as long as the page asks. */
export async function holdPress(): Promise<string | null> {
  forgetDestination()
  const missed = stopHitTargetCheck()
  if (missed) return missed
  if (!runsScripts()) return null
  const end = performance.now() + PRESS_LIMIT
  await twoAnimationFrames()
  while (performance.now() < end && awaitsTimer()) await delay(10)
  return null
}

const endsSoon = ({ playState, effect, currentTime }: Animation) =>
  playState === 'running' && Number(effect?.getComputedTiming().endTime) - Number(currentTime) <= REST_LIMIT

/** Waits for a frame, for `holdMs`, and then for the short animations that are running. */
export async function afterPointerMove({ holdMs }: { holdMs: number }): Promise<{ scrolled: boolean }> {
  if (!runsScripts()) return { scrolled: false }
  const begun = aimedAt() ?? performance.now()
  await Promise.all([twoAnimationFrames(), delay(holdMs)])
  const running = document.getAnimations().filter(endsSoon)
  if (running.length) {
    await Promise.race([Promise.allSettled(running.map(({ finished }) => finished)), delay(REST_LIMIT)])
    await twoAnimationFrames()
  }
  return { scrolled: lastScroll() > begun }
}

/** A browser may draw the scroll of one turn over many frames. */
export async function afterWheel(): Promise<null> {
  const end = performance.now() + REST_LIMIT
  while ((await afterPointerMove({ holdMs: 50 })).scrolled && performance.now() < end);
  return null
}
