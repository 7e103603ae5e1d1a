import { stepContext } from './ambient.js'
import { LONGEST_TIMER } from './time.js'

export interface Limits {
  /** In milliseconds; 0 is no limit. */
  ms: number
  late: () => Error
  signals?: AbortSignal[]
}

/**
 * Waits for `work` until a deadline or an abort. The browser's pipes do not hold the process open, so the timer
 * here is also what keeps it alive, for exactly as long as a step waits.
 */
export function bounded<T>(work: Promise<T>, { ms, late, signals = [] }: Limits): Promise<T> {
  return new Promise((resolve, reject) => {
    const end = <Value>(settle: (value: Value) => void, value: Value) => {
      clearTimeout(timer)
      for (const signal of signals) signal.removeEventListener('abort', onAbort)
      settle(value)
    }
    const onAbort = () => end(reject, signals.find(signal => signal.aborted)?.reason)
    const timer = setTimeout(() => end(reject, late()), Math.min(ms || LONGEST_TIMER, LONGEST_TIMER))
    work.then(
      value => end(resolve, value),
      error => end(reject, error),
    )
    for (const signal of signals) signal.addEventListener('abort', onAbort)
    if (signals.some(signal => signal.aborted)) onAbort()
  })
}

/** Waits for clean-up that may hang or fail, and says whether it finished. */
export function finishes(work: Promise<unknown>, ms: number): Promise<boolean> {
  return bounded(work, { ms, late: () => new Error('late') }).then(
    () => true,
    () => false,
  )
}

/** A pause that ends with its step. */
export async function pause(ms: number): Promise<void> {
  let timer: NodeJS.Timeout | undefined
  const elapsed = new Promise(resolve => {
    timer = setTimeout(resolve, Math.min(ms, LONGEST_TIMER))
  })
  try {
    await bounded(elapsed, { ms: 0, late: () => new Error('late'), signals: [stepContext().signal] })
  } finally {
    clearTimeout(timer)
  }
}
