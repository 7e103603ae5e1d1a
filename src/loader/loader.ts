import Module, { createRequire, isBuiltin } from 'node:module'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { ambient, type KernelBase, runIn } from '../base/ambient.js'
import { codeOf, RunthroughError } from '../base/errors.js'
import { captureStack, isOwnFile, isUserFile, userFrames } from '../base/stack.js'
import { ModuleCache } from './cache.js'
import { compile } from './compile.js'
import { evaluatingModules, scopedLoader } from './context.js'
import { defaultExport, isEsModule, namespaceOf } from './interop.js'
import type { LoadedModule } from './modules.js'
import { createModule, describeModule, givenToNode, reachableFrom, requireCache, sharedModules } from './modules.js'
import { NativeGraphs } from './native.js'
import type { CommonJs } from './node-hooks.js'
import { type Aliases, Resolver } from './resolve.js'
import { runCompiled } from './run-compiled.js'
import { LOOKS_ASYNC, type Source, type Sources } from './source.js'

const nodeRequire = createRequire(import.meta.url)
const ROOT_MODULE = new Module(import.meta.filename)

/** How to load a module. */
export interface LoadOptions {
  /** Evaluate the file for this kernel even if it is unchanged, as for a test file. */
  fresh?: boolean
}

/** `kernel.modules`: loads a project's files as its tests are loaded, TypeScript and package aliases included. */
export interface Modules {
  /** The file that a path or a package name means, seen from a folder. */
  find(specifier: string, folder: string): string | undefined
  /** Loads a file. Its exports come in an array, in case they are a promise. */
  loadAsync(file: string, options?: LoadOptions): Promise<[unknown]>
  /** The project files that a loaded file is made of: itself and all that it imports. */
  filesOf(file: string): string[]
  /** Whether a loaded file, or one that it imports, differs from what `refresh` last saw on disk. */
  hasChanged(file: string): boolean
  /** Forgets what was read from the disk, so that edits are seen from now on. */
  refresh(): void
  /** Makes the next load evaluate the file again, with any of its imports that serve this kernel alone. */
  unload(file: string): void
  /** Records what the module being evaluated did to this kernel, to repeat it for each kernel that reuses the module. */
  repeatOnReuse(effect: () => void): void
}

/** Thrown by a synchronous load that meets top-level await. */
class NeedsAsync extends RunthroughError {
  constructor(readonly loaded: LoadedModule) {
    super(`${loaded.file} uses top-level await, itself or in an import, so it cannot be loaded synchronously.`, {
      code: 'ASYNC_MODULE',
    })
  }
}

/**
 * Loads a project's CommonJS, ES module and TypeScript files for one kernel, synchronously unless a file has
 * top-level await. A file is evaluated again only when it or one of its imports has changed on disk.
 */
export class Loader implements Modules {
  readonly #cache: ModuleCache
  #sources!: Sources
  #resolver!: Resolver
  #native!: NativeGraphs

  /** @internal */
  constructor(
    private readonly kernel: KernelBase,
    private readonly aliases: Aliases,
  ) {
    this.#cache = new ModuleCache(kernel)
    this.refresh()
  }

  refresh(): void {
    this.#sources = this.#cache.refresh()
    this.#resolver = new Resolver(this.aliases)
    this.#native = new NativeGraphs(this.#sources, this.#resolver, file => this.#isTaken(file))
  }

  find(specifier: string, folder: string): string | undefined {
    const conditions = this.#sources.packageOf(join(folder, '_'))?.type === 'module' ? 'import' : 'require'
    return this.#resolver.find(specifier, join(folder, '_'), conditions)
  }

  /** Returns a file's exports, unless it has top-level await. */
  load(file: string, { fresh = false }: LoadOptions = {}): unknown {
    return this.#load(file, undefined, fresh)
  }

  /** @internal Returns a file's default export, or all of its exports if it has none. */
  loadDefault(file: string): unknown {
    return defaultExport(this.load(file))
  }

  loadAsync(file: string, options: LoadOptions = {}): Promise<[unknown]> {
    return untilLoaded(() => this.load(file, options))
  }

  /** @internal Whether the file or one of its imports has top-level await. Nothing is evaluated. */
  needsAsync(root: string): boolean {
    const files = new Set([root])
    for (const file of files) {
      const source = this.#sources.get(file)
      if (source.format === 'commonjs' || source.format === 'other') continue
      if (!isUserFile(file)) {
        if (LOOKS_ASYNC.test(source.text)) return true
        continue
      }
      if (/\bawait\b/.test(source.text) && compile(source, this.#resolver).topLevelAwait) return true
      for (const specifier of source.imports) {
        const found = this.#resolver.find(specifier, file, 'import')
        if (found && !isBuiltin(found) && !isOwnFile(found)) files.add(found)
      }
    }
    return false
  }

  filesOf(file: string): string[] {
    const loaded = this.#cache.peek(file)
    return loaded ? [...reachableFrom(loaded)].map(each => each.file) : []
  }

  hasChanged(file: string): boolean {
    const loaded = this.#cache.peek(file)
    return loaded === undefined || this.#cache.isStale(loaded)
  }

  unload(file: string): void {
    this.#cache.unload(file)
  }

  /** @internal Says that the module being evaluated declares tests or the like, so each kernel must evaluate it for itself. */
  evaluateForEachKernel(): void {
    const loaded = evaluatingModules().at(-1)
    if (!loaded?.evaluating || loaded.owner || !isUserFile(loaded.file)) return
    // Node evaluates a whole graph in one call, and only the stack tells which of its files is running.
    const frames = loaded.module ? [] : userFrames(captureStack(this.evaluateForEachKernel, 30).stack)
    for (const each of reachableFrom(loaded)) {
      if (each === loaded || (each.evaluating && frames.some(frame => frame.file === each.file))) this.#cache.own(each)
    }
  }

  repeatOnReuse(effect: () => void): void {
    const loaded = evaluatingModules().at(-1)
    if (loaded?.evaluating) loaded.effects.push(effect)
  }

  /** @internal */
  aliasFor(request: string, from: string | undefined): string | undefined {
    return from && isOwnFile(from) ? undefined : this.#resolver.alias(request, from)
  }

  /** @internal The `import()` for a CommonJS file that needs another than Node's. */
  dynamicImportFor(file: string, content: string): ((specifier: unknown) => Promise<unknown>) | undefined {
    if (!content.includes('import(') || isOwnFile(file)) return undefined
    const namesAlias = Object.keys(this.aliases).some(name => content.includes(name))
    const loaded = evaluatingModules().at(-1)
    if (loaded?.file === file && isUserFile(file)) return this.#dynamicImport(loaded)
    return namesAlias ? this.#dynamicImport(describeModule(file, content)) : undefined
  }

  #load(file: string, parent: LoadedModule | undefined, fresh = false): unknown {
    if (isBuiltin(file) || isOwnFile(file)) return nodeRequire(file)
    const loaded =
      (fresh ? this.#cache.ownCurrent(file) : this.#cache.current(file)) ?? this.#evaluate(file, parent, fresh)
    parent?.imports.add(loaded)
    if (loaded.finish) throw new NeedsAsync(loaded)
    return loaded.module ? loaded.module.exports : this.#requireNative(loaded)
  }

  #isTaken(file: string): boolean {
    const loaded = this.#cache.current(file)
    return loaded?.module !== undefined && (loaded.owner !== undefined || this.#sources.get(file).format === 'module')
  }

  #evaluate(file: string, parent: LoadedModule | undefined, fresh: boolean): LoadedModule {
    const source = this.#sources.get(file)
    const graph = source.format === 'module' && !fresh ? this.#native.graph(file) : undefined
    if (graph) return this.#evaluateInNode(file, graph)
    const loaded = this.#cache.add(describeModule(file, file.endsWith('.node') ? undefined : source.text), fresh)
    const isScript = source.format === 'commonjs' || source.format === 'other'
    try {
      this.#evaluating([loaded], () => {
        if (isScript && !isUserFile(file) && !fresh) return void nodeRequire(file)
        const module = createModule(file, parent?.module ?? ROOT_MODULE) as CommonJs['prototype']
        loaded.module = module
        if (!fresh) requireCache[file] = module
        module.require = (specifier: string) => this.#active().#require(specifier, loaded, source)
        if (isScript) return module.load(file)
        const rest = runCompiled(module, source, this.#resolver, this.#dynamicImport(loaded))
        if (rest) this.#defer([loaded], rest)
      })
    } catch (error) {
      this.#cache.discard(loaded)
      throw error
    }
    return loaded
  }

  /** Runs the evaluation of the first of `modules`, which for Node takes the others along. */
  #evaluating<T>(modules: LoadedModule[], fn: () => T): T {
    const mark = (evaluating: boolean): void => {
      for (const loaded of modules) loaded.evaluating = evaluating
      if (modules[0]?.failure) throw modules[0].failure
    }
    const outer = ambient()?.kernel === this.kernel ? ambient() : undefined
    let result: T | undefined
    mark(true)
    try {
      result = runIn(
        { ...outer, kernel: this.kernel, modules: [...(outer?.modules ?? []), ...modules.slice(0, 1)] },
        fn,
      )
      return result instanceof Promise ? (result.finally(() => mark(false)) as T) : result
    } finally {
      if (!(result instanceof Promise)) mark(false)
    }
  }

  /** Leaves the asynchronous part of an evaluation for `loadAsync` to run, once. */
  #defer(modules: LoadedModule[], rest: () => Promise<unknown>): void {
    const [loaded] = modules as [LoadedModule]
    const context = ambient() ?? { kernel: this.kernel }
    let running: Promise<void> | undefined
    loaded.finish = () => {
      running ??= runIn(context, () => this.#evaluating(modules, rest)).then(
        () => {
          loaded.finish = undefined
        },
        error => {
          for (const each of modules) this.#cache.discard(each)
          throw error
        },
      )
      return running
    }
  }

  #evaluateInNode(root: string, graph: Map<string, string[]>): LoadedModule {
    const files = [...graph.keys()].filter(file => file === root || isUserFile(file))
    for (const file of files) if (!givenToNode.has(file)) givenToNode.set(file, this.#sources.text(file))
    const added = files
      .filter(file => this.#sources.get(file).format === 'module' && !sharedModules.has(file))
      .map(file => this.#cache.add(describeModule(file, this.#sources.text(file)), false))
    const link = (): void => {
      for (const loaded of added) {
        for (const edge of graph.get(loaded.file) ?? []) {
          const imported = isUserFile(edge)
            ? (this.#cache.current(edge) ?? describeModule(edge, this.#sources.text(edge)))
            : undefined
          if (imported) loaded.imports.add(imported)
        }
      }
    }
    const [loaded] = added as [LoadedModule]
    link()
    try {
      this.#evaluating(added, () => void this.#requireNative(loaded))
    } catch (error) {
      if (error instanceof NeedsAsync) return loaded
      for (const each of added) this.#cache.discard(each)
      // Node's syntax error names no file, and the compiler's does.
      if (error instanceof SyntaxError) for (const each of added) compile(this.#sources.get(each.file), this.#resolver)
      throw error
    }
    link()
    return loaded
  }

  #requireNative(loaded: LoadedModule): unknown {
    try {
      return nodeRequire(loaded.file)
    } catch (error) {
      if (codeOf(error) !== 'ERR_REQUIRE_ASYNC_MODULE') throw error
      this.#defer([loaded], async () => {
        const namespace: unknown = await import(pathToFileURL(loaded.file).href)
        // `require` goes on refusing such a module after it has been evaluated.
        asyncNamespaces.set(loaded.file, namespaceOf(namespace))
      })
      if (!asyncNamespaces.has(loaded.file)) throw new NeedsAsync(loaded)
      loaded.finish = undefined
      return asyncNamespaces.get(loaded.file)
    }
  }

  /** A shared module may ask for more long after the kernel that evaluated it has gone. */
  #active(): Loader {
    return scopedLoader() ?? this
  }

  #require(specifier: string, from: LoadedModule, source: Source): unknown {
    // The compiler turns imports into calls of `require`. TypeScript in a CommonJS package means just that.
    const isImport = source.imports.includes(specifier)
    const inModule =
      source.format === 'module' || from.file.endsWith('.mts') || this.#sources.packageOf(from.file)?.type === 'module'
    const file = this.#resolver.resolve(specifier, from.file, isImport && inModule ? 'import' : 'require')
    try {
      const exports = this.#load(file, from)
      return isImport ? this.#asImported(exports, file, source.format === 'compiled') : exports
    } catch (error) {
      if (isImport || !(error instanceof NeedsAsync)) throw error
      throw new RunthroughError(error.message, {
        code: 'REQUIRE_ASYNC_MODULE',
        hint: `Use import in ${from.file}, not require.`,
      })
    }
  }

  /** The default import of CommonJS is all of its exports, except that TypeScript honours `__esModule`. */
  #asImported(exports: unknown, file: string, typescript: boolean): unknown {
    if (!isEsModule(exports) || isBuiltin(file) || isOwnFile(file) || this.#sources.get(file).format !== 'commonjs')
      return exports
    return typescript && 'default' in exports ? exports : namespaceOf(exports, { default: exports })
  }

  #dynamicImport(from: LoadedModule): (specifier: unknown) => Promise<unknown> {
    return async given => {
      const specifier = String(given)
      // A query asks Node for a new evaluation, and other schemes are Node's business too.
      if (/^(?:data|https?):/.test(specifier)) return import(specifier)
      if (/^(?:\.|\/|file:).*\?/.test(specifier)) return import(new URL(specifier, pathToFileURL(from.file)).href)
      const loader = this.#active()
      const file = loader.#resolver.find(specifier, from.file, 'import')
      if (!file) {
        const message = `Cannot find module '${specifier}' imported from ${from.file}`
        throw new RunthroughError(message, { code: 'ERR_MODULE_NOT_FOUND' })
      }
      if (isBuiltin(file) || isOwnFile(file)) return import(isBuiltin(file) ? file : pathToFileURL(file).href)
      const [exports] = await untilLoaded(() => loader.#load(file, from))
      const imported = loader.#asImported(exports, file, !from.file.endsWith('js'))
      return isEsModule(imported) ? imported : namespaceOf(imported, { default: imported })
    }
  }
}

const asyncNamespaces = new Map<string, unknown>()

/** Imports come first in a module, so one that stopped at an asynchronous import has done nothing and can start over. */
async function untilLoaded(load: () => unknown): Promise<[unknown]> {
  for (;;) {
    try {
      return [load()]
    } catch (error) {
      if (!(error instanceof NeedsAsync)) throw error
      await error.loaded.finish?.()
    }
  }
}
