import { createHash } from 'node:crypto'

const marks = new WeakMap<object, string>()

/**
 * Identifies a listener across threads, by who added it and by its source text. Plugins, helpers and test files load both in the host and in each worker,
 * and the host must not call again what has already heard an event where it happened.
 */
export function listenerMark(event: string, listener: object, addedBy: string): string {
  if (!marks.has(listener)) {
    const source = `${(listener as { name?: string }).name}\0${Function.prototype.toString.call(listener)}`
    marks.set(listener, createHash('sha256').update(source).digest('base64url').slice(0, 12))
  }
  return `${event} ${addedBy} ${marks.get(listener)}`
}
