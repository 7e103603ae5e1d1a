import type { WebSession } from './session.js'

/** Notes that user code has been given one of the library's own objects, through which it can change anything. */
export function exposed<Native>(session: WebSession | undefined, what: string, native: Native): Native {
  session?.changes.add(`user code used the real ${what}`)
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
