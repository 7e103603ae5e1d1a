import { AsyncLocalStorage } from 'node:async_hooks'
import { join } from 'node:path'
import { bypassFakeTimers } from './fake-timers.js'
import { escapeLogCommands } from './log-commands.js'
import type { Secrets } from './secret.js'

/** What every layer may use of a kernel. Each layer above adds what it needs, in its own `context.ts`. */
export interface KernelBase {
  readonly root: string
  readonly outputDir: string
  readonly secrets: Secrets
  readonly output: Record<'warn' | 'debug' | 'log', (message: string) => void>
  inScope<T>(fn: () => T): T
}

/** The async context of the running code. It follows the code through promises, timers and callbacks. */
export interface Ambient {
  readonly kernel: KernelBase
  /** The recorder scope that takes new steps. */
  readonly scope?: StepContext | undefined
  /** The modules whose evaluation led here, innermost last. */
  readonly modules?: readonly object[] | undefined
  /** The plugin that is being set up, or whose listener is being called. */
  readonly plugin?: string | undefined
}

interface Shared {
  storage: AsyncLocalStorage<Ambient | undefined>
  newest?: KernelBase
}

// Under a registered symbol, so that two copies of the package in one process agree on the kernel.
const KEY = Symbol.for('runthrough.ambient')
const holder = globalThis as { [KEY]?: Shared }
holder[KEY] ??= { storage: new AsyncLocalStorage() }
const shared = holder[KEY]

export function ambient(): Ambient | undefined {
  return shared.storage.getStore()
}

export function runIn<T>(context: Ambient, fn: () => T): T {
  bypassFakeTimers()
  return shared.storage.run(context, fn)
}

/** Runs `fn` as the host's own code, in no kernel's scope. */
export function outsideKernel<T>(fn: () => T): T {
  bypassFakeTimers()
  return shared.storage.run(undefined, fn)
}

export function setNewestKernel(kernel: KernelBase): void {
  shared.newest = kernel
}

/** The kernel whose scope this is, or else `fallback`, or else the newest one. */
export function findKernel(fallback?: KernelBase): KernelBase | undefined {
  return ambient()?.kernel ?? fallback ?? shared.newest
}

/** What a helper needs to know about the step that it is running. */
export interface StepContext {
  /** Aborts when the step is no longer wanted: it timed out, its test ended, or the run was cancelled. */
  readonly signal: AbortSignal
  /** False inside `tryTo`, where a step looks once and does not wait by itself. */
  readonly autoWait: boolean
  /** Says that the step will wait for up to `ms` on purpose, so that this does not count as a stall. */
  expectWait(ms: number): void
}

/** The context of the running step. Outside a step, it never aborts and waits as usual. */
export function stepContext(): StepContext {
  return ambient()?.scope ?? { signal: new AbortController().signal, autoWait: true, expectWait() {} }
}

/** Runs `fn` in the kernel's scope but outside any test. Start browsers and other long-lived things this way. */
export function outsideTest<T>(fn: () => T): T {
  const kernel = ambient()?.kernel
  return kernel ? runIn({ kernel }, fn) : fn()
}

/** The project's folder and its output folder, both absolute. The output folder may not exist yet. */
export function projectFolders(): { root: string; output: string } {
  const own = ambient()?.kernel
  if (own) return { root: own.root, output: own.outputDir }
  // People who test a helper with no kernel set these two globals.
  const globals = globalThis as { codecept_dir?: string; output_dir?: string }
  const root = globals.codecept_dir ?? process.cwd()
  return { root, output: globals.output_dir ?? join(root, 'output') }
}

/** Prints a warning. A kernel prints each message once. */
export function warn(message: string): void {
  const kernel = findKernel()
  if (kernel) kernel.output.warn(message)
  else console.warn(escapeLogCommands(message))
}
