/** A page's clock. Each document gets it as it opens, and again whenever it changes. */
export interface ClockState {
  /** Grows with each change, so that a document can tell one that it already has. */
  version: number
  /** What is added to the real time. */
  offset: number
  /** The time at which the clock stands, if it does. */
  frozenAt: number | null
  /** While it stands, timers of this many milliseconds or more wait for it. `null` is none. */
  holdFrom: number | null
}

/** A move of the clock through time, which fires the timers on the way. */
export interface Advance {
  ms: number
  /** Fires each timer that is due only once. */
  once: boolean
}

export interface ClockOutcome {
  /** The timers fired more often than `MAX_CALLBACKS`, and the rest of the time was skipped. */
  isCutShort: boolean
  /** The document's scripts had run before it got the clock. */
  isLate: boolean
}

export const MAX_CALLBACKS = 500_000
