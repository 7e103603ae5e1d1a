import { ambient, type KernelBase } from '../base/ambient.js'
import type { Store } from '../model/store.js'
import type { Scope } from './scope.js'

/** What the recorder needs from a kernel. */
export interface KernelForRecorder extends KernelBase {
  readonly store: Store
  reportError(error: unknown, source?: string): void
}

/** The recorder scope that the running code belongs to. */
export function currentScope(): Scope | undefined {
  return ambient()?.scope as Scope | undefined
}
