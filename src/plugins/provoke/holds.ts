// The two faults that keep answers from the page. Both let go before a step that waits properly would give up.
import { realClock, type Step } from '../../kernel/public.js'
import type { PageRequest, Route } from '../../web/api/types.js'

/** How long a step may wait for a held answer that has no successor, before it is taken to need that answer. */
const NEEDED_AFTER = 400
/** How long a check is put off for a request that a debounced field is about to send. */
const DEBOUNCE = 700
/** Less than a read waits for an action's requests, so that holding an answer for a successor is no fault in itself. */
const ORDER_LIMIT = 1800
/** The page's time to show an answer. */
const GAP = 60

const now = () => realClock.dateNow()

/** Polls on the real clock, and in no step's scope. */
export async function until(isDone: () => unknown, ms = Number.POSITIVE_INFINITY): Promise<void> {
  const end = now() + ms
  while (!isDone() && now() < end) await new Promise(resolve => realClock.setTimeout(resolve, 15))
}

interface Ordered {
  request: PageRequest
  next?: PageRequest
  isReleased: boolean
}

/** The answers that one attempt holds. */
export class Holds {
  /** The step that is running, and since when. */
  #step: { name: string; since: number } | undefined
  /** Once set, nothing is held any more. */
  isOver = false
  readonly #delayed = new Set<PageRequest>()
  readonly #endedAt = new WeakMap<PageRequest, number>()
  readonly #ordered = new Map<string, Ordered[]>()
  #previous: Step | undefined
  #isFlushing = false

  constructor(private readonly autoWait: number) {}

  ended(request: PageRequest): void {
    this.#endedAt.set(request, now())
    this.#delayed.delete(request)
  }

  #hasLanded(request: PageRequest): boolean {
    return now() - (this.#endedAt.get(request) ?? now()) >= GAP
  }

  get #stepTime(): number {
    return this.#step ? now() - this.#step.since : 0
  }

  get isDelaying(): boolean {
    return this.#delayed.size > 0
  }

  /** Delays in a row must not add up to more than one step may wait, or they would break a sound test. */
  delay(route: Route, ms: number): void {
    const { request, signal } = route
    const mostPerStep = ms + Math.max(0, Math.min(400, (this.autoWait - ms) / 3))
    // Settling counts from the end of the action, which a page's load can put off.
    const isDue = () => now() >= Math.max(request.time, request.step ? request.step.endTime || now() : 0) + ms
    this.#delayed.add(request)
    route.holdResponse(() =>
      until(() => this.isOver || signal.aborted || isDue() || this.#stepTime >= mostPerStep, 2 * ms),
    )
  }

  /** Holds each of an endpoint's first `count` answers but the last until the next has arrived. */
  reorder(route: Route, endpoint: string, count: number, onSwap: () => void): void {
    const { request, signal } = route
    const key = `${request.session.name} ${request.tab} ${endpoint}`
    const line = this.#ordered.get(key) ?? []
    const last = line.at(-1)
    if (last && !last.isReleased) last.next = request
    const own: Ordered = { request, isReleased: line.length + 1 >= count }
    this.#ordered.set(key, [...line, own])
    if (own.isReleased) return
    const isNeeded = () =>
      this.#isFlushing ||
      now() - request.time >= ORDER_LIMIT ||
      (this.#step?.name !== 'wait' && Math.min(this.#stepTime, now() - request.time) >= NEEDED_AFTER)
    route.holdResponse(async () => {
      const isFree = () => (own.next ? this.#hasLanded(own.next) : isNeeded())
      await until(() => this.isOver || signal.aborted || isFree(), 2 * ORDER_LIMIT)
      own.isReleased = true
      if (own.next && this.#hasLanded(own.next)) onSwap()
    })
  }

  async during<T>(step: Step, perform: () => Promise<T>): Promise<T> {
    const outer = this.#step
    if (!outer) await this.#beforeStep(step)
    this.#step ??= { name: step.name, since: now() }
    try {
      return await perform()
    } finally {
      this.#step = outer
    }
  }

  /** A check would pass in the moment between the newer answer and the older one. So it starts when both are there. */
  async #beforeStep(step: Step): Promise<void> {
    const previous = this.#previous
    this.#previous = step
    if (this.#ordered.size === 0 || !/^(see|dontSee|grab|wait[A-Z])/.test(step.name)) return
    const all = () => [...this.#ordered.values()].flat()
    const held = () => all().filter(({ isReleased, request }) => !isReleased && !this.#endedAt.has(request))
    const isSwapping = () => all().some(({ next, request }) => next && !this.#hasLanded(request))
    if (held().some(({ request }) => request.step !== previous)) await until(isSwapping, DEBOUNCE)
    this.#isFlushing = isSwapping()
    await until(() => !isSwapping(), 2 * ORDER_LIMIT)
    this.#isFlushing = false
  }
}
