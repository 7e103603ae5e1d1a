// The real clock and timers, taken before a project's code can replace them with fakes.
import { setTimeout as delay, setImmediate as nextTurn } from 'node:timers/promises'

/** The clock and timers as they were when Runthrough loaded. A test's fake timers do not affect them. */
export const realClock = Object.freeze({
  /** `performance.now()`, for durations and deadlines. */
  now: performance.now.bind(performance) as () => number,
  /** `Date.now()`, for timestamps. */
  dateNow: Date.now,
  Date,
  setTimeout,
  clearTimeout,
  setInterval,
  clearInterval,
  setImmediate,
  nextTick: process.nextTick,
  /** `setTimeout` of `node:timers/promises`. */
  delay,
  /** `setImmediate` of `node:timers/promises`. */
  nextTurn,
})
