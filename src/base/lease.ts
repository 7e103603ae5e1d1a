/**
 * Shares one change to the process among any number of holders: `install` runs for the first, and the function
 * that it returns runs when the last lets go.
 */
export function sharedLease(install: () => () => unknown): () => () => unknown {
  let holders = 0
  let uninstall: () => unknown
  return () => {
    if (holders++ === 0) uninstall = install()
    let held = true
    return () => {
      if (!held) return undefined
      held = false
      return --holders === 0 ? uninstall() : undefined
    }
  }
}

/** Replaces a property and returns the undo, which leaves alone whatever someone else has put there since. */
export function patch<T extends object, K extends keyof T>(
  target: T,
  key: K,
  wrap: (original: T[K]) => T[K],
): () => void {
  const original = target[key]
  const existed = Object.hasOwn(target, key)
  const replacement = wrap(original)
  target[key] = replacement
  return () => {
    if (target[key] !== replacement) return
    if (existed) target[key] = original
    else delete target[key]
  }
}
