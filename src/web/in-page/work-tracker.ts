import { READ_SETTLE_MS } from '../protocol/messages.js'

export interface Work {
  kind: 'timer' | 'frame' | 'message' | 'request'
  /** When it should end, on the tracker's virtual clock. */
  due: number
  /** The real time after which nobody waits for it. */
  expires: number
}

/** The page may replace its own clock. */
export const now = performance.now.bind(performance)
const microtask = queueMicrotask.bind(window)

/** Enough microtask turns for the `await`s between a timer or response and the next request of a polling loop. */
const CONTINUATIONS = 16

/**
 * The unfinished work that the last action caused; a new document counts as an action.
 *
 * Whatever starts after the action counts, unless it descends from older work, as the next turn of a polling loop
 * does. Timers are measured on a clock that only their own delays advance, so a slow machine waits for the same ones.
 */
export class WorkTracker {
  readonly #open = new Set<Work>()
  #settleMs: number
  #endedAt: number | undefined
  #clock = 0
  #lastResponse = 0
  #inBackground = false
  #backgroundEvent: Event | undefined
  #turn = 0
  #sawQuickTimer = false

  constructor(settleMs: number) {
    this.#settleMs = settleMs
  }

  get sawQuickTimer(): boolean {
    return this.#sawQuickTimer
  }

  /** Whether the action's own wait for its requests may still be going on. */
  get isSettling(): boolean {
    const time = now()
    return time < (this.#endedAt ?? time) + this.#settleMs
  }

  actionBegins(settleMs: number): void {
    this.#open.clear()
    this.#settleMs = settleMs
    this.#endedAt = undefined
    this.#clock = this.#lastResponse = 0
    this.#sawQuickTimer = false
  }

  actionEnded(): void {
    this.#endedAt ??= now()
  }

  /** Returns undefined for work that nobody will wait for. `lifetime` is for work that may never report its end. */
  start(kind: Work['kind'], delay = 0, lifetime = Number.POSITIVE_INFINITY): Work | undefined {
    if (this.inBackground) return undefined
    const due = this.#clock + delay
    if (kind !== 'request' && due > this.#lastResponse + this.#settleMs) return undefined
    if ((kind === 'timer' || kind === 'frame') && delay <= 16) this.#sawQuickTimer = true
    const work = { kind, due, expires: now() + lifetime }
    this.#open.add(work)
    return work
  }

  /** For a reply that may never come, such as one on a socket. */
  startReplyWait(): Work | undefined {
    return this.start('request', 0, this.#settleMs)
  }

  cancel(work: Work | undefined): void {
    if (work) this.#open.delete(work)
  }

  /** Whether the code that is running now descends from work that is older than the action. */
  get inBackground(): boolean {
    return this.#inBackground || Boolean(this.#backgroundEvent?.eventPhase) || this.#isOver()
  }

  /** Marks an event as descending from older work, for as long as it is being dispatched. */
  markAsBackground(event: Event): void {
    this.#backgroundEvent = event
  }

  /** Call this just before the page's own callback runs, which then inherits the cause. True if that is the action. */
  finish(work: Work | undefined): boolean {
    const isCaused = work !== undefined && this.#open.delete(work)
    if (isCaused && this.#endedAt !== undefined) {
      this.#clock = Math.max(this.#clock, work.kind === 'request' ? now() - this.#endedAt : work.due)
      if (work.kind === 'request') this.#lastResponse = this.#clock
    }
    this.#resume(isCaused)
    return isCaused
  }

  /** Records what the page's next callback, and the promise callbacks after it, descend from. */
  #resume(isCaused: boolean): void {
    const turn = ++this.#turn
    this.#inBackground = !isCaused && !this.#isOver()
    const wait = (left: number) => {
      if (turn !== this.#turn) return
      if (left) microtask(() => wait(left - 1))
      else this.#inBackground = false
    }
    if (this.#inBackground) wait(CONTINUATIONS)
  }

  isBusy(forRead: boolean): boolean {
    if (this.#isOver()) return false
    const time = now()
    const requestsCount = forRead || this.isSettling
    for (const { kind, due, expires } of this.#open) {
      if (time < expires && (kind === 'request' ? requestsCount : forRead || due <= this.#settleMs)) return true
    }
    return false
  }

  #isOver(): boolean {
    return this.#endedAt !== undefined && now() > this.#endedAt + Math.max(READ_SETTLE_MS, this.#settleMs)
  }
}
