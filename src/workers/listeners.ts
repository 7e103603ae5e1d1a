import { createHash } from 'node:crypto'

const hashes = new WeakMap<object, string>()

/**
 * Identifies a listener across threads, by who added it and by its source text. Plugins, helpers and test files load
 * in the host and in each worker, and the host must not call a listener that has received the event in a worker.
 */
export function listenerId(event: string, listener: object, addedBy: string): string {
  if (!hashes.has(listener)) {
    const source = `${(listener as { name?: string }).name}\0${Function.prototype.toString.call(listener)}`
    hashes.set(listener, createHash('sha256').update(source).digest('base64url').slice(0, 12))
  }
  return `${event} ${addedBy} ${hashes.get(listener)}`
}
