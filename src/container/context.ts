import { findKernel, type KernelBase } from '../base/ambient.js'
import type { RunthroughErrorOptions } from '../base/errors.js'
import type { PlainObject } from '../base/objects.js'
import type { Loader } from '../loader/loader.js'
import type { Result } from '../model/result.js'
import type { Store } from '../model/store.js'
import type { Container } from './container.js'

/** What the container needs from a kernel. */
export interface KernelForContainer extends KernelBase {
  readonly state: string
  readonly config: { helpers: Record<string, PlainObject>; include: PlainObject }
  readonly output: KernelBase['output'] & { debug(message: unknown): void }
  readonly store: Store
  readonly loader: Loader
  readonly recorder: { current: object | undefined }
  readonly container: Container
  readonly hooks: { share: { call(data: PlainObject): void } }
  readonly runner: {
    result: Result
    steps: {
      call(helper: object, name: string, args: unknown[], trace: { stack?: string }): Promise<unknown>
      parent<T>(actor: string, name: string, args: unknown[], fn: () => T): T
      say(message: unknown, color?: string): Promise<void>
    }
  }
  init(): Promise<void>
  findConfigured(name: string, what: string): string
  importConfigured(source: unknown, what: string): Promise<unknown>
  configError(message: string, options: RunthroughErrorOptions): Error
}

/** The kernel whose scope this is, or else `fallback`, or else the newest one. */
export function containerKernel(fallback?: KernelBase): KernelForContainer | undefined {
  return findKernel(fallback) as KernelForContainer | undefined
}
