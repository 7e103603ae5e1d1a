import { existingKernel } from '../../kernel/public.js'
import type { LocatorStrategy } from '../options.js'
import type { Locator } from './locator.js'

/** Receives each new locator, and may rewrite its `type`, `value` and `output`. */
export type LocatorFilter = (input: unknown, locator: Locator) => void

interface LocatorExtensions {
  filters: LocatorFilter[]
  strategies: Map<string, LocatorStrategy>
}

/** Those that were added before there was a kernel. Each kernel starts with a copy. */
const standalone: LocatorExtensions = { filters: [], strategies: new Map() }
const ofKernel = new WeakMap<object, LocatorExtensions>()

/** The custom locators of the current kernel. */
export function locatorExtensions(): LocatorExtensions {
  const kernel = existingKernel()
  if (!kernel) return standalone
  const own = ofKernel.get(kernel) ?? { filters: [...standalone.filters], strategies: new Map(standalone.strategies) }
  ofKernel.set(kernel, own)
  return own
}
