import { READ_SETTLE_MS } from '../protocol/messages.js'
import { notify } from './channel.js'

interface Action {
  number: number
  endedAt?: number
  /** A clock that only timers' own delays and responses advance, so a slow machine waits for the same timers. */
  clock: number
  /** When, on that clock, the last response came or the last debounce timer ran. Short timers count anew from there. */
  resumedAt: number
}

/** What a piece of the page's code descends from. */
export interface Cause {
  action: Action
  /** The names of the latest timers and requests that led to it. One that follows from itself is a loop. */
  lineage: string[]
  /** Who waits for it: any step, only a negative check, or only a negative check of something that is going. */
  rank: 'prompt' | 'debounce' | 'loop'
}

export interface Work extends Cause {
  kind: 'timer' | 'interval' | 'frame' | 'message' | 'request'
  /** When it should end, on the action's clock. */
  due: number
  /** The real time after which nobody waits for it. */
  expires: number
  /** A stream, or a further turn of a loop of requests. It counts only until the next action. */
  isOngoing: boolean
}

export interface WorkDetails {
  delay?: number
  /** For work that may never report its end. */
  lifetime?: number
  /** The same for each turn of a loop: the address of a request, or the code of a timer. */
  name?: string | undefined
  isStream?: boolean
}

/** What the recent actions have left unfinished, for a negative check. */
export interface Unfinished {
  debounce: boolean
  /** How many actions have begun since the latest that has any work left, loops included. */
  actionsAgo: number | undefined
  /** When the last response came, as `performance.now()` has it. */
  answeredAt: number
}

/** The page may replace its own clock. */
export const now = performance.now.bind(performance)
const microtask = queueMicrotask.bind(window)

/** Enough microtask turns for the `await`s between a timer or response and the next request of a polling loop. */
const CONTINUATIONS = 16
const MAX_LINEAGE = 12
/** A debounce may set its timer again for the time that is left, but not this often. */
const MAX_TURNS = 3
/** After a short timer, a library may take several frames to place a popup and begin its transition. */
const OPENING_MS = 160

/** `overrun` is how long after the time for short timers the work is due. */
function rankOf(kind: Work['kind'], overrun: number, isRepeat: boolean): Work['rank'] {
  if (kind === 'request' || overrun <= 0) return 'prompt'
  const mayLeadOn = kind === 'timer' ? !isRepeat : kind !== 'interval' && overrun <= OPENING_MS
  return mayLeadOn ? 'debounce' : 'loop'
}

/**
 * The unfinished work that the actions of the last two seconds caused; a new document counts as an action.
 * Whatever starts after an action is its work, unless it descends from older work, as a turn of a polling loop does.
 */
export class WorkTracker {
  readonly #open = new Set<Work>()
  #settleMs: number
  #latest: Action = { number: 0, clock: 0, resumedAt: 0 }
  /** What the running callback descends from. `null` is work that nobody waits for. */
  #running: Cause | null | undefined
  #dispatching: { event: Event; cause: Cause | null } | undefined
  #turn = 0
  #sawQuickTimer = false
  #answeredAt = 0

  constructor(settleMs: number) {
    this.#settleMs = settleMs
  }

  /** Whether the action's own wait for its requests may still be going on. */
  get isSettling(): boolean {
    const time = now()
    return time < (this.#latest.endedAt ?? time) + this.#settleMs
  }

  actionBegins(settleMs: number): void {
    this.actionEnded()
    for (const work of this.#open) if (work.isOngoing || this.#isOver(work.action)) this.#open.delete(work)
    this.#settleMs = settleMs
    this.#latest = { number: this.#latest.number + 1, clock: 0, resumedAt: 0 }
    this.#sawQuickTimer = false
  }

  actionEnded(): void {
    this.#latest.endedAt ??= now()
  }

  /** What the code that is running now descends from, or null if nobody waits for that. */
  get cause(): Cause | null {
    const known = this.#dispatching?.event.eventPhase ? this.#dispatching.cause : this.#running
    const cause: Cause | null = known === undefined ? { action: this.#latest, lineage: [], rank: 'prompt' } : known
    return cause && !this.#isOver(cause.action) ? cause : null
  }

  /** Returns undefined for work that nobody will wait for. */
  start(kind: Work['kind'], details: WorkDetails = {}): Work | undefined {
    const { cause } = this
    if (!cause) return undefined
    const { delay = 0, lifetime = Number.POSITIVE_INFINITY, name, isStream = false } = details
    const { action } = cause
    const turn = `${name} ${delay}`
    const isRepeat =
      name !== undefined &&
      (cause.lineage.includes(turn) || cause.lineage.filter(it => it.startsWith(`${name} `)).length >= MAX_TURNS)
    const isOngoing = kind === 'request' && (isStream || isRepeat)
    if (isOngoing && action !== this.#latest) return undefined

    const due = action.clock + delay
    const rank = cause.rank === 'loop' ? 'loop' : rankOf(kind, due - action.resumedAt - this.#settleMs, isRepeat)
    // The timers of a new document answer no input, and most of them poll.
    if (rank !== 'prompt' && (action.number === 0 || now() + delay >= this.#deadline(action))) return undefined
    const isQuick =
      rank === 'prompt' && action === this.#latest && kind !== 'request' && kind !== 'message' && delay <= 16
    if (isQuick && !this.#sawQuickTimer) this.#sawQuickTimer = notify('quickTimer')
    const lineage = name === undefined ? cause.lineage : [...cause.lineage.slice(1 - MAX_LINEAGE), turn]
    const work = { kind, action, lineage, rank, due, expires: now() + lifetime, isOngoing }
    this.#open.add(work)
    return work
  }

  /** For a reply that may never come, such as one on a socket. */
  startReplyWait(): Work | undefined {
    return this.start('request', { lifetime: this.#settleMs })
  }

  cancel(work: Work | undefined): void {
    if (work && this.#open.delete(work) && work.kind === 'request' && work.rank !== 'loop') this.#answeredAt = now()
  }

  /** Gives an event its cause, for as long as it is being dispatched. */
  attribute(event: Event, cause: Cause | null): void {
    this.#dispatching = { event, cause }
  }

  /** Call this just before the page's own callback runs, which then inherits the cause that this returns. */
  finish(work: Work | undefined): Cause | null {
    const cause = work && this.#open.has(work) ? work : null
    this.cancel(work)
    if (cause && cause.rank !== 'loop' && cause.action.endedAt !== undefined) {
      const { action, kind, due, rank } = cause
      action.clock = Math.max(action.clock, kind === 'request' ? now() - cause.action.endedAt : due)
      if (kind === 'request' || (kind === 'timer' && rank === 'debounce')) action.resumedAt = action.clock
    }
    this.#resume(cause)
    return cause
  }

  /** Records what the page's next callback, and the promise callbacks after it, descend from. */
  #resume(cause: Cause | null): void {
    const turn = ++this.#turn
    this.#running = this.#isOver(this.#latest) ? undefined : cause
    const wait = (left: number) => {
      if (turn !== this.#turn) return
      if (left) microtask(() => wait(left - 1))
      else this.#running = undefined
    }
    if (this.#running !== undefined) wait(CONTINUATIONS)
  }

  /** An action waits for its own work, briefly. A read waits longer, and for that of earlier actions too. */
  isBusy(forRead: boolean): boolean {
    return this.#awaited().some(({ kind, due, rank, action }) => {
      if (rank !== 'prompt' || forRead) return rank === 'prompt'
      return action === this.#latest && (kind === 'request' ? this.isSettling : due <= this.#settleMs)
    })
  }

  unfinished(): Unfinished {
    const all = this.#awaited()
    const newest = all.reduce((most, { action }) => Math.max(most, action.number), -1)
    return {
      debounce: all.some(({ rank }) => rank === 'debounce'),
      actionsAgo: newest < 0 ? undefined : this.#latest.number - newest,
      answeredAt: this.#answeredAt,
    }
  }

  #awaited(): Work[] {
    const time = now()
    return Array.from(this.#open).filter(({ action, expires }) => time < expires && time <= this.#deadline(action))
  }

  #deadline({ endedAt }: Action): number {
    return (endedAt ?? now()) + Math.max(READ_SETTLE_MS, this.#settleMs)
  }

  #isOver(action: Action): boolean {
    return now() > this.#deadline(action)
  }
}
