import { existingKernel, realClock } from '../../kernel/public.js'
import type { WebSession } from './session.js'

const HOLD_MS = 30_000
const holds = new WeakMap<WebSession, NodeJS.Timeout>()

/**
 * A browser's pipe does not keep the process alive. So a test that waits for one of the library's events, as
 * `page.close()` does, would leave the event loop empty and be taken for stalled.
 */
export function holdProcess(session: WebSession | undefined): void {
  const store = existingKernel()?.store
  if (!session || !(store?.currentTest || store?.currentSuite)) return
  holds.set(session, holds.get(session)?.refresh() ?? realClock.setTimeout(() => {}, HOLD_MS))
}

export function releaseProcess(session: WebSession): void {
  realClock.clearTimeout(holds.get(session))
  holds.delete(session)
}

/** Notes that user code has been given one of the library's own objects, through which it can change anything. */
export function exposed<Native>(session: WebSession | undefined, what: string, native: Native): Native {
  session?.changes.add(`user code used the real ${what}`)
  holdProcess(session)
  return native
}

/**
 * For the library's route, request, response or console message. These change nothing that lasts, but they lead to the
 * frame and the page, so taking that path counts as using them.
 */
export function guarded<Native>(session: WebSession, native: Native): Native {
  const given = native as { request?: unknown } | undefined
  const owner = (typeof given?.request === 'function' ? given.request() : given) as Record<string, unknown> | undefined
  for (const name of ['frame', 'page']) {
    const method = owner?.[name]
    if (!owner || typeof method !== 'function' || Object.hasOwn(owner, name)) continue
    const value = () => exposed(session, name, method.call(owner))
    Object.defineProperty(owner, name, { value, configurable: true, writable: true })
  }
  return native
}
