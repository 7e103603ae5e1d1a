import { RunthroughError } from '../base/errors.js'
import type { Kernel } from '../kernel/kernel.js'
import { Session } from '../plugins/debug/session/session.js'
import { withHelperLifecycle } from './helper-lifecycle.js'

/** Starts the helpers as for a test, and resolves to a session that is paused there. A signal ends it, as `resume()` does. */
export function explore(kernel: Kernel, signals: AbortSignal[]): Promise<Session> {
  const signal = AbortSignal.any(signals)
  return new Promise((resolve, reject) => {
    const session = new Session(kernel, { onPause: () => resolve(session) })
    const hold = async (): Promise<void> => {
      const attached = await session.open().attach()
      await kernel.recorder
        .scope('the session', () => attached?.pause({ reason: 'request' }), undefined, signal)
        .catch(error => signal.aborted || Promise.reject(error))
        .finally(() => session.close())
    }
    const job = async (): Promise<void> => {
      await kernel.container.loadIncludes()
      await kernel.recorder.idle()
      if (!signal.aborted) await withHelperLifecycle(kernel, 'shell', hold)
      throw new RunthroughError('The session was cancelled before it began.', { code: 'CANCELLED' })
    }
    // Once the session has been handed out, this rejects nothing.
    kernel.enqueue('explore', job).catch(reject)
  })
}
