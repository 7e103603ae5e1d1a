import { createRequire } from 'node:module'

const require = createRequire(import.meta.url)

/** Returns a function that loads one of Runthrough's dependencies, synchronously, when it is first needed. */
export function lazyPackage<T>(name: string): () => T {
  let loaded: T | undefined
  return () => {
    loaded ??= require(name) as T
    return loaded
  }
}
