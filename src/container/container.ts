import { types } from 'node:util'
import { ambient } from '../base/ambient.js'
import { orUndefined, RunthroughError, toError } from '../base/errors.js'
import { deepMerge, type PlainObject } from '../base/objects.js'
import { evaluatingModules } from '../loader/context.js'
import { nameErrors } from '../loader/load-error.js'
import type { Result } from '../model/result.js'
import { type Actor, ActorBuilder, type LazySteps, type StepSet } from './actor.js'
import type { KernelForContainer } from './context.js'
import { type BoundHook, type HelperHook, HelperRegistry } from './helper-registry.js'
import { inject, isPageObject, type SupportObjects, supportView } from './inject.js'
import { PageObjectHooks } from './page-object-hooks.js'

/** Helpers, support objects and plugins, each by name. */
export interface ContainerContents {
  helpers?: Record<string, object>
  support?: PlainObject
  plugins?: PlainObject
}

/** A kernel's helpers, support objects and plugins. */
export class Container {
  /** @internal */
  readonly helperRegistry: HelperRegistry
  /** @internal */
  readonly pageObjectHooks = new PageObjectHooks(() =>
    [...this.#support].filter(([name]) => !this.#isActor(name) && !this.#shared.has(name)),
  )
  /** @internal A second name of `I`, as a translation gives it. */
  actorAlias = 'I'
  readonly #kernel: KernelForContainer
  readonly #actor: ActorBuilder
  readonly #plugins: PlainObject = {}
  /** @internal What a pool's running job has shared with its own tests. It hides other values of the same names. */
  jobData: PlainObject = {}
  readonly #support = new Map<string, unknown>()
  /** Names whose values were shared, and so are data. */
  readonly #shared = new Set<string>()
  /** The files of the objects that came from `include`, and what each exported then. */
  readonly #included = new Map<string, { file: string; exports: unknown } | undefined>()
  readonly #provided = new Map<string, () => unknown>()
  readonly #building = new Set<string>()
  #hasHelpers = false

  /** @internal */
  constructor(kernel: KernelForContainer) {
    this.#kernel = kernel
    this.helperRegistry = new HelperRegistry(kernel)
    this.#actor = new ActorBuilder(kernel)
  }

  /** All helpers by name, or the one that is named. */
  helpers(): Record<string, object>
  helpers<T extends object = object>(name: string): T | undefined
  helpers(name?: string): unknown {
    return name === undefined ? this.helperRegistry.all : this.helperRegistry.all[name]
  }

  /** What each plugin's function returned. */
  plugins(): PlainObject
  plugins<T = unknown>(name: string): T | undefined
  plugins(name?: string): unknown {
    return name === undefined ? this.#plugins : this.#plugins[name]
  }

  /** With no name, the same as `inject()`. With one, the object itself. */
  support(): SupportObjects & PlainObject
  support<T = unknown>(name: string): T | undefined
  support(name?: string): unknown {
    if (name === undefined) return inject()
    if (this.#isActor(name)) return this.actor()
    if (this.#provided.has(name)) return this.#provided.get(name)?.()
    if (Object.hasOwn(this.jobData, name)) return this.jobData[name]
    if (!this.#support.has(name) && Object.hasOwn(this.#kernel.config.include, name)) this.#include(name)
    return this.#support.get(name)
  }

  /** The names of `I` and the page objects. */
  supportNames(): string[] {
    const configured = Object.keys({ ...this.#kernel.config.include, ...this.jobData })
    return [...new Set(['I', this.actorAlias, ...configured, ...this.#support.keys()])]
  }

  /** @internal What `inject()` gives for a name. */
  injectable(name: string): unknown {
    if (this.#isActor(name)) return supportView('I')
    if (this.#isGone(name)) return supportView(name)
    if (Object.hasOwn(this.jobData, name)) return this.jobData[name]
    if (!this.#support.has(name) && name !== 'then' && this.#mustWaitFor(name)) {
      return supportView(name, !Object.hasOwn(this.#kernel.config.include, name))
    }
    const value = this.support(name)
    return isPageObject(value) && !this.#shared.has(name) && !this.#provided.has(name) ? supportView(name) : value
  }

  /** This kernel's `I`. It works outside tests too. */
  actor(): Actor {
    return this.#actor.actor
  }

  /** Adds custom steps to `I`. */
  addSteps(steps: object): void {
    this.#actor.addCustomSteps(steps)
  }

  /** @internal */
  addStepSet(set: StepSet<Record<string, unknown>>): void {
    this.#actor.addStepSet(set)
    // While the kernel starts, the steps come with those of the helpers.
    if (this.#hasHelpers) this.#actor.addHelperSteps(this.helperRegistry.all)
  }

  /** @internal The plugin's steps that gave `I` the step of this name, if it has that from a plugin. */
  stepSetOf(name: string): LazySteps | undefined {
    return this.#actor.setOf(name)
  }

  /** Adds or replaces helpers, support objects and plugins. A new helper's steps are on `I` at once. */
  append({ helpers, support = {}, plugins }: ContainerContents): void {
    Object.assign(this.helperRegistry.all, helpers)
    Object.assign(this.#plugins, plugins)
    if (helpers) this.#actor.addHelperSteps(this.helperRegistry.all)
    for (const [name, value] of Object.entries(support)) {
      if (!this.#isActor(name)) this.#support.set(name, value)
      else if (value !== this.actor() && value !== supportView('I')) this.addSteps(value as object)
    }
  }

  /** Makes `inject()` call `get` each time for the value of a name. The name is not listed, as `get` may throw. */
  provide(name: string, get: () => unknown): void {
    this.#provided.set(name, get)
  }

  /** The names that were given to `provide`, such as those of fixtures. */
  providedNames(): string[] {
    return [...this.#provided.keys()]
  }

  /** Replaces all that the container holds. */
  clear(helpers: Record<string, object> = {}, support: PlainObject = {}, plugins: PlainObject = {}): void {
    for (const held of [this.helperRegistry.all, this.#plugins]) for (const name of Object.keys(held)) delete held[name]
    this.#support.clear()
    this.#shared.clear()
    this.append({ helpers, support, plugins })
  }

  /** Makes data readable through `inject()`, in every worker unless `local` is set. */
  share(data: PlainObject, { local = false }: { local?: boolean } = {}): void {
    for (const [name, value] of Object.entries(data)) {
      this.#support.set(name, value)
      this.#shared.add(name)
    }
    if (local) return
    for (const name of Object.keys(data)) delete this.jobData[name]
    this.#kernel.hooks.share.call(data)
  }

  /** The results of all of the kernel's runs. */
  result(): Result {
    return this.#kernel.runner.result
  }

  /** Resolves when the kernel is initialised, after calling `fn`. */
  async started(fn?: () => unknown): Promise<unknown> {
    // A helper or a plugin that waited for the start from within the start would wait for ever.
    if (ambient()?.kernel !== this.#kernel) await this.#kernel.init()
    return fn?.()
  }

  /** Starts `init()`, for scripts that do not call it. */
  create(config: object = {}, _options?: object): Promise<void> {
    if (this.#kernel.state === 'new') deepMerge(this.#kernel.config, config)
    return this.#kernel.init()
  }

  /** @internal Makes the helpers and puts their steps on `I`. */
  async createHelpers(final: boolean): Promise<void> {
    await this.helperRegistry.create(final)
    this.#hasHelpers = true
    this.#actor.addHelperSteps(this.helperRegistry.all)
  }

  /** @internal The hooks of one name that are due, in order: page objects need the helpers, so theirs are inside. */
  hooks(hook: HelperHook, recorder: object): BoundHook[] {
    const outer = this.helperRegistry.hooks(hook)
    const inner = this.#kernel.store.dryRun ? [] : this.pageObjectHooks.hooks(hook, recorder)
    return hook.startsWith('_after') ? [...inner, ...outer] : [...outer, ...inner]
  }

  /** Loads the named objects of `include`, anew where their files have changed. One whose file is gone fails when it is used. */
  async loadIncludes(names: string[] = Object.keys(this.#kernel.config.include)): Promise<void> {
    const { loader, config } = this.#kernel
    for (const name of names.filter(name => name in config.include)) {
      const before = this.#included.get(name)
      // A test file that imports it may have loaded the edit already.
      const isEdited = before && (loader.hasChanged(before.file) || loader.load(before.file) !== before.exports)
      if (this.#support.has(name) && !isEdited) continue
      await nameErrors(`Support object "${name}"`, 'SUPPORT_LOAD', async () => {
        if (this.#isGone(name)) return this.#warnOfGone(name)
        const file = this.#fileOf(name)
        if (file) await loader.loadAsync(file)
        if (before || !this.#support.has(name)) this.#include(name)
        if (types.isPromise(this.#support.get(name))) this.#support.set(name, await this.#support.get(name))
        if (this.#isActor(name)) this.append({ support: { I: this.#support.get(name) ?? {} } })
      })
    }
  }

  #isActor(name: string): boolean {
    return name === 'I' || name === this.actorAlias
  }

  #isGone(name: string): boolean {
    if (this.#support.has(name) || this.#isActor(name)) return false
    return typeof this.#kernel.config.include[name] === 'string' && !orUndefined(() => this.#fileOf(name))
  }

  #warnOfGone(name: string): void {
    try {
      this.#fileOf(name)
    } catch (error) {
      this.#kernel.output.warn(toError(error).message)
    }
  }

  /** What a module asks for as it loads may be appended later, or may be a page object that is loading too. */
  #mustWaitFor(name: string): boolean {
    const asking = evaluatingModules().at(-1)
    if (!asking?.evaluating) return false
    const source = this.#kernel.config.include[name]
    const isTestFile = asking.owner !== undefined && this.#building.size === 0
    return source === undefined || (typeof source === 'string' && !source.endsWith('.json') && !isTestFile)
  }

  #fileOf(name: string): string | undefined {
    const source = this.#kernel.config.include[name]
    return typeof source === 'string' ? this.#kernel.findConfigured(source, `Support object "${name}"`) : undefined
  }

  #include(name: string): void {
    if (this.#building.has(name)) {
      throw new RunthroughError(`Support object "${name}" is used while it is still loading.`, {
        code: 'SUPPORT_CYCLE',
        hint: 'Page objects that inject each other may use each other in methods, but not at the top of the file.',
      })
    }
    this.#building.add(name)
    try {
      const file = this.#fileOf(name)
      const exported = file ? this.#kernel.loader.loadDefault(file) : this.#kernel.config.include[name]
      const value = instantiate(exported) as { _init?: unknown } | undefined
      this.#support.set(name, value)
      this.#included.set(name, file ? { file, exports: this.#kernel.loader.load(file) } : undefined)
      if (!this.#isActor(name) && typeof value?._init === 'function') value._init()
    } finally {
      this.#building.delete(name)
    }
  }
}

/** A class is constructed and a function is called; anything else is the support object itself. */
function instantiate(exported: unknown): unknown {
  if (typeof exported !== 'function') return exported
  return exported.prototype?.constructor === exported ? Reflect.construct(exported, []) : exported()
}
