import { createHash } from 'node:crypto'

const marks = new WeakMap<object, string>()

/**
 * Names a listener alike in every thread. Plugins, helpers and test files load both in the host and in each worker,
 * and the host must not call again what has already heard an event where it happened.
 */
export function listenerMark(event: string, listener: object): string {
  if (!marks.has(listener)) {
    const source = `${(listener as { name?: string }).name}\0${Function.prototype.toString.call(listener)}`
    marks.set(listener, createHash('sha256').update(source).digest('base64url').slice(0, 12))
  }
  return `${event} ${marks.get(listener)}`
}
