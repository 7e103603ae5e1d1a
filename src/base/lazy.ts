import { createRequire } from 'node:module'

/** Returns a function that loads a package, synchronously, at its first call. `from` is the caller's `import.meta.url`. */
export function lazyPackage<T>(name: string, from: string = import.meta.url): () => T {
  let loaded: T | undefined
  return () => {
    loaded ??= createRequire(from)(name) as T
    return loaded
  }
}
