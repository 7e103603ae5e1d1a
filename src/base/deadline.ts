// Every way to wait with a limit.

import { stepContext } from './ambient.js'
import { realClock } from './clock.js'

/** A timer that is set for longer fires at once. */
export const MAX_TIMER_MS = 2 ** 31 - 1

/** The options of `withDeadline`. */
export interface DeadlineOptions {
  /** Milliseconds. 0, the default, is no limit. */
  ms?: number
  /** Makes the error for when the time is up. */
  error?: () => Error
  /** The wait rejects with the reason of the first of these that aborts. */
  signals?: AbortSignal[]
}

const timedOut = (): Error => new Error('The time is up.')

/**
 * Waits for `work`, and rejects at a deadline or an abort. The wait keeps the process alive, which a browser's
 * pipes do not.
 */
export function withDeadline<T>(
  work: Promise<T>,
  { ms = 0, error = timedOut, signals = [] }: DeadlineOptions = {},
): Promise<T> {
  return new Promise((resolve, reject) => {
    const end = <Value>(settle: (value: Value) => void, value: Value) => {
      realClock.clearTimeout(timer)
      for (const signal of signals) signal.removeEventListener('abort', onAbort)
      settle(value)
    }
    const onAbort = () => end(reject, signals.find(signal => signal.aborted)?.reason)
    const timer = realClock.setTimeout(() => end(reject, error()), Math.min(ms || MAX_TIMER_MS, MAX_TIMER_MS))
    work.then(
      value => end(resolve, value),
      thrown => end(reject, thrown),
    )
    for (const signal of signals) signal.addEventListener('abort', onAbort)
    if (signals.some(signal => signal.aborted)) onAbort()
  })
}

/** The value of `work`, or `undefined` if it takes longer than `ms`. A rejection is passed on. */
export function valueWithin<T>(work: Promise<T>, ms: number): Promise<T | undefined> {
  const late = timedOut()
  return withDeadline(work, { ms, error: () => late }).catch(thrown =>
    thrown === late ? undefined : Promise.reject(thrown),
  )
}

/** Waits for clean-up that may hang or fail, and resolves to whether it succeeded within `ms`. */
export function succeedsWithin(work: Promise<unknown>, ms: number): Promise<boolean> {
  return withDeadline(work, { ms }).then(
    () => true,
    () => false,
  )
}

/** Waits for `ms`, and rejects if the running step is aborted first. */
export function sleep(ms: number): Promise<void> {
  let timer: NodeJS.Timeout | undefined
  const elapsed = new Promise<void>(resolve => {
    timer = realClock.setTimeout(resolve, Math.min(ms, MAX_TIMER_MS))
  })
  return withDeadline(elapsed, { signals: [stepContext().signal] }).finally(() => realClock.clearTimeout(timer))
}

/** Calls `check` until it returns true, or until the milliseconds that `limit` returns have passed. Resolves to which. */
export async function poll(check: () => boolean | Promise<boolean>, limit: () => number): Promise<boolean> {
  const started = realClock.now()
  for (;;) {
    const isLast = realClock.now() - started >= limit()
    if (await check()) return true
    if (isLast) return false
    await sleep(25)
  }
}

/**
 * Calls `expire` once `remaining` returns 0 or less, for a deadline that can move. Returns a function that cancels it.
 * Without `keepAlive`, the timer does not keep the process alive.
 */
export function onDeadline(remaining: () => number, expire: () => void, keepAlive = true): () => void {
  let timer: NodeJS.Timeout
  const arm = (ms: number): void => {
    timer = realClock.setTimeout(check, Math.min(ms, MAX_TIMER_MS))
    if (!keepAlive) timer.unref()
  }
  const check = (): void => {
    const ms = remaining()
    if (ms > 0) arm(ms)
    else expire()
  }
  arm(remaining())
  return () => realClock.clearTimeout(timer)
}
