import type { Kernel, Test } from '../../../kernel/public.js'

/** The errors at which a test has paused. Two settings that both pause at failures do so once. */
export const pausedErrors = new WeakSet<Error>()

/** Calls `listener` once for each failed attempt, while its page is open. Returns a function that stops that. */
export function onFailedTest({ events, store }: Kernel, listener: (test: Test) => void): () => void {
  const check = (test: Test): void => {
    if (store.currentTest !== test || !test.err || pausedErrors.has(test.err)) return
    pausedErrors.add(test.err)
    listener(test)
  }
  // An error object may be thrown by several tests.
  const forget = (test: Test): void => void (test.err && pausedErrors.delete(test.err))
  // After the screenshot and before any clean-up; or else last, if it was the clean-up that failed.
  events.prependListener('test.finish', check).on('test.after', check).on('test.settled', forget)
  return () => events.off('test.finish', check).off('test.after', check).off('test.settled', forget)
}
