import { ambient, runIn } from '../base/ambient.js'
import { RunthroughError } from '../base/errors.js'
import { type PlainObject, toArray } from '../base/objects.js'
import { didYouMean } from '../base/suggest.js'
import { nameErrors } from '../loader/load-error.js'
import { isPluginDefinition, type PluginConfig } from './config.js'
import type { Kernel } from './kernel.js'
import type { AnyPlugin, ClassicPlugin } from './plugin.js'

interface Loaded {
  name: string
  plugin: AnyPlugin | ClassicPlugin
}

/** Finds, orders, starts and disposes a kernel's plugins. */
export class PluginRegistry {
  /** Plugins that a config can name with no `require`. Each function returns the plugin, or a module that exports it. */
  readonly types = new Map<string, () => unknown>()
  /** The plugins in the typed form that were set up, in order. */
  readonly active: { name: string; plugin: AnyPlugin; api: unknown }[] = []
  readonly #loaded = new Set<string>()
  readonly #classic: Loaded[] = []

  constructor(private readonly kernel: Kernel) {}

  /** Turns on, in the config, the plugins that the options name. `name:a:b` passes `_args: ['a', 'b']`. */
  enableFromOptions(): void {
    const { config, opts } = this.kernel
    const entries = toArray(opts.plugins).flatMap<string | AnyPlugin>(each =>
      typeof each === 'string' ? each.split(',') : each,
    )
    for (const entry of entries.filter(Boolean)) {
      const [name = '', ...args] = typeof entry === 'string' ? entry.trim().split(':') : [entry.name]
      const extra = typeof entry !== 'string' ? { require: entry } : args.length > 0 ? { _args: args } : {}
      config.plugins[name] = { ...config.plugins[name], ...extra, enabled: true }
    }
  }

  /** Sets up plugins that are always on. They take no options, and their set-up is synchronous. */
  startDefaults(defaults: readonly AnyPlugin[]): void {
    for (const plugin of defaults) this.active.push({ name: plugin.name, plugin, api: plugin.setup(this.kernel, {}) })
  }

  /** Loads the enabled plugins that are not loaded yet, and sets up those in the typed form. */
  async load(): Promise<void> {
    const { config } = this.kernel
    const waiting = (): string[] =>
      Object.keys(config.plugins).filter(name => config.plugins[name]?.enabled && !this.#loaded.has(name))
    // One plugin may register or enable another, so a name is unknown only when a round has found nothing.
    while (waiting().length > 0) {
      const round: Loaded[] = []
      for (const name of waiting()) {
        const plugin = await this.#find(name, config.plugins[name] as PluginConfig)
        if (!plugin) continue
        this.#loaded.add(name)
        round.push({ name, plugin })
      }
      if (round.length === 0) throw this.#unknown(waiting()[0] as string)
      for (const { name, plugin } of inOrder(round)) {
        if (typeof plugin === 'function') this.#classic.push({ name, plugin })
        else await this.#setUp(name, plugin)
      }
    }
  }

  /** Calls the plugins in the classic form, which expect the config to be final. */
  async startClassic(): Promise<void> {
    const { config, container } = this.kernel
    for (const { name, plugin } of this.#classic.splice(0)) {
      if (!config.plugins[name]?.enabled) continue
      container.plugins()[name] = await this.#as(name, () => (plugin as ClassicPlugin)(config.plugins[name] as never))
    }
  }

  #as<T>(name: string, fn: () => T | Promise<T>): Promise<T> {
    const context = { ...ambient(), kernel: this.kernel, plugin: name }
    return nameErrors(`Plugin "${name}"`, 'PLUGIN_LOAD', () => runIn(context, fn))
  }

  async #find(name: string, { require: given }: PluginConfig): Promise<Loaded['plugin'] | undefined> {
    const { kernel } = this
    const source = given ?? (this.types.has(name) || !kernel.loader.find(name, kernel.root) ? undefined : name)
    const load = source === undefined ? this.types.get(name) : () => kernel.importConfigured(source, `Plugin "${name}"`)
    if (!load) return undefined
    return this.#as(name, async () => {
      const exported = await load()
      const found = [exported, (exported as PlainObject | undefined)?.default].find(
        each => typeof each === 'function' || isPluginDefinition(each),
      )
      if (found) return found as Loaded['plugin']
      throw new RunthroughError(`${source} exports no plugin.`, {
        code: 'PLUGIN_LOAD',
        hint: 'Export a function, or the result of definePlugin(), as the default.',
      })
    })
  }

  #setUp(name: string, plugin: AnyPlugin): Promise<void> {
    const { kernel } = this
    const { enabled: _, require: __, ...given } = kernel.config.plugins[name] ?? {}
    return this.#as(name, async () => {
      const checked = (await plugin.options?.['~standard'].validate(given)) ?? { value: given }
      if (checked.issues) {
        const keyOf = (part: unknown): unknown => (part as { key?: unknown })?.key ?? part
        const faults = checked.issues.map(
          ({ path = [], message }) => `${['plugins', name, ...path.map(keyOf)].join('.')}: ${message}`,
        )
        throw kernel.configError(`Plugin "${name}" has invalid options. ${faults.join('; ')}.`, {
          code: 'INVALID_CONFIG',
        })
      }
      const api = await plugin.setup(kernel, checked.value)
      kernel.container.plugins()[name] = api
      this.active.push({ name, plugin, api })
      kernel.hooks.plugin.call(plugin, name)
    })
  }

  #unknown(name: string): Error {
    const known = [...this.types.keys(), ...Object.keys(this.kernel.config.plugins).filter(other => other !== name)]
    return this.kernel.configError(`Plugin "${name}" is not known.${didYouMean(name, known)}`, {
      code: 'UNKNOWN_PLUGIN',
      hint: "A plugin of your own, or from a package, needs `require: './path'` or `require: 'package'`.",
    })
  }
}

/** The config's order, changed only as far as `before` and `after` demand. */
function inOrder(plugins: Loaded[]): Loaded[] {
  const names = (of: Loaded, key: 'before' | 'after', other: Loaded): boolean =>
    typeof of.plugin !== 'function' &&
    [other.name, other.plugin.name].some(name => (of.plugin as AnyPlugin)[key]?.includes(name))
  const rest = [...plugins]
  const ordered: Loaded[] = []
  while (rest.length > 0) {
    const next = rest.findIndex(
      one => !rest.some(other => other !== one && (names(one, 'after', other) || names(other, 'before', one))),
    )
    if (next < 0) {
      const cycle = rest.map(({ name }) => `"${name}"`).join(', ')
      throw new RunthroughError(`The plugins ${cycle} cannot be ordered: their "before" and "after" form a cycle.`, {
        code: 'PLUGIN_ORDER',
      })
    }
    ordered.push(...rest.splice(next, 1))
  }
  return ordered
}
