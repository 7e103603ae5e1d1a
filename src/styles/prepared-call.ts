import type { Call, Kernel } from '../kernel/public.js'

/** Lets plugins prepare for a call, and then runs `next`. If no plugin wants to, `next` runs at once. */
export function withPrepared<T>({ hooks }: Kernel, call: Call, next: () => T): T | Promise<T> {
  return hooks.beforeCall.taps.length === 0 ? next() : hooks.beforeCall.promise(call).then(next)
}
