import type { Kernel, Test } from '../../../kernel/public.js'
import { session } from '../../../web/blocks.js'
import { findHelpers } from '../../../web/browser-helper.js'

/** For each error at which a test has paused, the attempt in which it did. */
const pausedIn = new WeakMap<Error, object>()

/** True only at the first call for an error in an attempt, so that two settings which both pause at failures do so once. */
export function claimFailure({ recorder }: Kernel, error: Error): boolean {
  const isNew = pausedIn.get(error) !== recorder.attempt
  pausedIn.set(error, recorder.attempt)
  return isNew
}

/** Calls `listener` once for each failed attempt, while its page is open. Returns a function that stops that. */
export function onFailedTest(kernel: Kernel, listener: (test: Test) => void): () => void {
  const { events, store } = kernel
  const check = (test: Test): void => {
    if (store.currentTest === test && test.err && claimFailure(kernel, test.err)) listener(test)
  }
  // After the screenshot and before any clean-up; or else last, if it was the clean-up that failed.
  events.prependListener('test.finish', check).on('test.after', check)
  return () => events.off('test.finish', check).off('test.after', check)
}

interface SessionHelper {
  _session: unknown
  activeSessionName?: string
  _sessions?: Map<string, unknown>
}

/** A failure has left its `session()` block by the time that the test pauses. This takes the pause back to that page. */
export class FailedSessions {
  readonly #names = new WeakMap<Error, string>()

  constructor(private readonly kernel: Kernel) {}

  /** Call it when a step has failed. */
  note(error: Error): void {
    const name = this.#helper?.activeSessionName
    if (name) this.#names.set(error, name)
  }

  /** Queues `fn` in the session in which the error came about, if that is still open. */
  enter<T>(error: Error | undefined, fn: () => Promise<T>): Promise<T> {
    const name = error && this.#names.get(error)
    return name && this.#helper?._sessions?.has(name) ? session(name, fn) : fn()
  }

  get #helper(): SessionHelper | undefined {
    return findHelpers<SessionHelper>(this.kernel, '_session')[0]
  }
}
