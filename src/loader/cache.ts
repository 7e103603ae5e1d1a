import { type KernelBase, runIn } from '../base/ambient.js'
import { isUserFile } from '../base/stack.js'
import { adopt, forget, type LoadedModule, reachableFrom, requireCache, sharedModules } from './modules.js'
import { Sources } from './source.js'

/** Tells one kernel which evaluations it can use: its own, and those of the shared ones that are up to date. */
export class ModuleCache {
  readonly #id = Symbol('kernel')
  readonly #own = new Map<string, LoadedModule>()
  /** Modules whose effects the kernel has had. */
  readonly #seen = new WeakSet<LoadedModule>()
  #verified = new WeakSet<LoadedModule>()
  #sources = new Sources()

  constructor(private readonly kernel: KernelBase) {}

  /** Forgets what it knows of the disk, and returns the new reader. */
  refresh(): Sources {
    this.#verified = new WeakSet()
    this.#sources = new Sources()
    return this.#sources
  }

  /** The last evaluation of a file, up to date or not. */
  peek(file: string): LoadedModule | undefined {
    return this.#own.get(file) ?? sharedModules.get(file)
  }

  /** The evaluation to use, if there is one. An outdated one is dropped. */
  current(file: string): LoadedModule | undefined {
    const own = this.ownCurrent(file)
    if (own) return own
    const cached = requireCache[file]
    const shared = sharedModules.get(file)
    if (shared && (!shared.module || shared.module === cached || !isUserFile(file))) return this.#reuse(shared)
    const isHosts = cached && isUserFile(file) && this.#sources.get(file).format !== 'module'
    return isHosts ? this.#reuse(adopt(cached)) : undefined
  }

  ownCurrent(file: string): LoadedModule | undefined {
    return this.#reuse(this.#own.get(file))
  }

  isStale(root: LoadedModule): boolean {
    const isAnothers = ({ owner }: LoadedModule): boolean => owner !== undefined && owner !== this.#id
    const isEdited = ({ file, text }: LoadedModule): boolean =>
      isUserFile(file) && text !== undefined && text !== this.#sources.text(file)
    return [...reachableFrom(root)].some(each => isAnothers(each) || isEdited(each))
  }

  add(loaded: LoadedModule, own: boolean): LoadedModule {
    if (own) this.own(loaded)
    else sharedModules.set(loaded.file, loaded)
    this.#seen.add(loaded)
    this.#verified.add(loaded)
    return loaded
  }

  /** Keeps other kernels from using an evaluation. */
  own(loaded: LoadedModule): void {
    loaded.owner = this.#id
    this.#own.set(loaded.file, loaded)
  }

  /** Drops an evaluation that failed. */
  discard(loaded: LoadedModule): void {
    this.#own.delete(loaded.file)
    if (sharedModules.get(loaded.file) === loaded) sharedModules.delete(loaded.file)
    if (loaded.module && requireCache[loaded.file] === loaded.module) delete requireCache[loaded.file]
  }

  unload(file: string): void {
    const loaded = this.#own.get(file)
    for (const each of loaded ? reachableFrom(loaded) : []) {
      if (this.#own.delete(each.file) && sharedModules.get(each.file) === each) forget(each)
    }
  }

  #reuse(loaded: LoadedModule | undefined): LoadedModule | undefined {
    if (!loaded || this.#verified.has(loaded)) return loaded
    if (!loaded.evaluating && this.isStale(loaded)) {
      if (!this.#own.delete(loaded.file) || sharedModules.get(loaded.file) === loaded) forget(loaded)
      return undefined
    }
    for (const each of [...reachableFrom(loaded)].reverse()) {
      this.#verified.add(each)
      if (this.#seen.has(each)) continue
      this.#seen.add(each)
      for (const effect of each.effects) runIn({ kernel: this.kernel }, effect)
    }
    return loaded
  }
}
