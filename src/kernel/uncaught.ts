import { patch } from '../base/lease.js'
import type { Kernel } from './kernel.js'

/**
 * Keeps the uncaught errors of a host and of its kernels apart, and returns the undo. A test runner that is the host
 * fails its own test for any error that it hears, and Vitest ignores its own errors while there is a second listener.
 */
export function shareUncaught(
  guards: Record<string, (error: unknown) => void>,
  ownerOf: (error: unknown) => Kernel | undefined,
): () => void {
  const emitter: NodeJS.EventEmitter = process
  const hosts = new Set(Object.keys(guards).flatMap(name => emitter.rawListeners(name)))
  return patch(emitter, 'emit', emit => (name, ...args) => {
    const guard = Object.hasOwn(guards, name) ? guards[name as string] : undefined
    const listeners = guard ? emitter.rawListeners(name) : []
    if (!guard || !listeners.includes(guard) || listeners.length === 1) return emit.call(process, name, ...args)
    const owner = ownerOf(args[0])
    if (owner?.opts.commandLine || owner?.store.workerMode) return emit.call(process, name, ...args)
    if (owner) {
      for (const listener of listeners) if (!hosts.has(listener)) Reflect.apply(listener, process, args)
      return true
    }
    emitter.off(name, guard)
    try {
      return emit.call(process, name, ...args)
    } finally {
      emitter.on(name, guard)
    }
  })
}
