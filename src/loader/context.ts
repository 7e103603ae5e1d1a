import { ambient } from '../base/ambient.js'
import type { Loader } from './loader.js'
import type { LoadedModule } from './modules.js'

/** The modules whose evaluation led to the running code, innermost last. */
export function evaluatingModules(): readonly LoadedModule[] {
  return (ambient()?.modules ?? []) as readonly LoadedModule[]
}

/** The loader of the kernel whose scope this is. */
export function scopedLoader(): Loader | undefined {
  return (ambient()?.kernel as { loader?: Loader } | undefined)?.loader
}
