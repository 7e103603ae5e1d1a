import Module, { createRequire } from 'node:module'
import { isUserFile } from '../base/stack.js'
import { readTextLossy } from '../base/text-files.js'

/** One evaluation of one file. */
export interface LoadedModule {
  readonly file: string
  /** The text that was evaluated. */
  readonly text: string | undefined
  /** The project's files that it imported. */
  readonly imports: Set<LoadedModule>
  /** What its evaluation did to a kernel, to be done again for each kernel that reuses it. */
  readonly effects: (() => void)[]
  /** Holds the exports. An ES module that Node evaluated has none: Node holds it. */
  module?: Module
  evaluating: boolean
  /** Fails the evaluation, whatever the module's code catches. */
  failure?: Error
  /** Set when the evaluation serves one loader only, as a test file's does. */
  owner?: symbol
  /** Runs the part with top-level await. Set until that has finished. */
  finish?: (() => Promise<void>) | undefined
}

export const requireCache = createRequire(import.meta.url).cache

// These three are process-wide, like the module caches of Node that they describe.

/** The current evaluation of each file that kernels share. */
export const sharedModules = new Map<string, LoadedModule>()
/** The text of each project file when Node's ES module loader, which never forgets, first got it. */
export const givenToNode = new Map<string, string | undefined>()
/** Files whose evaluation has been replaced, so that any which Node's ES module loader holds is outdated. */
export const retired = new Set<string>()

export function describeModule(file: string, text: string | undefined): LoadedModule {
  return { file, text, imports: new Set(), effects: [], evaluating: false }
}

export function createModule(file: string, parent: Module): Module {
  const module = new Module(file)
  // Passing the parent to the constructor would also list the module in `parent.children`, for good.
  Object.defineProperty(module, 'parent', { value: parent, configurable: true, writable: true })
  return module
}

/** Takes over a CommonJS module that the host or Node loaded, so that it stays one instance and is watched. */
export function adopt(module: Module): LoadedModule {
  const known = sharedModules.get(module.filename)
  if (known?.module === module) return known
  const loaded = { ...describeModule(module.filename, readTextLossy(module.filename)), module }
  sharedModules.set(loaded.file, loaded)
  for (const child of module.children) {
    if (child.filename && isUserFile(child.filename)) loaded.imports.add(adopt(child))
  }
  return loaded
}

export function forget(loaded: LoadedModule): void {
  if (sharedModules.get(loaded.file) === loaded) sharedModules.delete(loaded.file)
  if (!loaded.module || requireCache[loaded.file] === loaded.module) delete requireCache[loaded.file]
  retired.add(loaded.file)
}

/** A module and all that it imports, directly or not. */
export function reachableFrom(root: LoadedModule): Set<LoadedModule> {
  const found = new Set([root])
  for (const loaded of found) for (const imported of loaded.imports) found.add(imported)
  return found
}
