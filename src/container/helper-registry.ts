import { isDeepStrictEqual } from 'node:util'
import { RunthroughError } from '../base/errors.js'
import { deepCopy, isObjectPrototype, type PlainObject } from '../base/objects.js'
import { didYouMean } from '../base/suggest.js'
import { nameErrors } from '../loader/load-error.js'
import type { KernelForContainer } from './context.js'
import { Helper } from './helper.js'

/** A class that can be a helper. */
export type HelperClass = (new (config: never) => object) & { _checkRequirements?(): string[] | undefined }
export type HelperHook =
  | `_${'init' | 'finishTest' | 'cleanup' | 'test' | 'passed' | 'failed'}`
  | `_${'before' | 'after'}${'' | 'Suite' | 'Step'}`

/** One helper's hook, ready to call. */
export interface BoundHook {
  label: string
  call(subject?: unknown): unknown
}

/** Makes a kernel's helpers from its config, and finds their hooks. */
export class HelperRegistry {
  readonly all: Record<string, object> = {}
  /** Helpers that a config can name with no `require`. Each function returns the class, or a module that exports it. */
  readonly types = new Map<string, () => unknown>()
  readonly #madeFrom = new Map<string, unknown>()
  readonly #started = new WeakSet<object>()

  constructor(private readonly kernel: KernelForContainer) {}

  /**
   * Makes the helpers that are missing or whose config has changed. This happens before plugins load, since
   * they may look helpers up, and again with `final`, since they may add types and change the config.
   */
  async create(final: boolean): Promise<void> {
    const configured = this.kernel.config.helpers
    for (const name of this.#madeFrom.keys()) if (!(name in configured)) delete this.all[name]
    for (const name of Object.keys(configured)) {
      configured[name] ??= {}
      const config = configured[name] as PlainObject
      if (this.#madeFrom.has(name) && isDeepStrictEqual(this.#madeFrom.get(name), config)) continue
      const helperClass = await this.#findClass(name, config)
      if (!helperClass && !final) continue
      if (!helperClass) {
        throw this.kernel.configError(`Helper "${name}" is not known.${didYouMean(name, this.types.keys())}`, {
          code: 'UNKNOWN_HELPER',
          hint: `Built-in helpers: ${[...this.types.keys()].join(', ')}. A helper of your own needs \`require: './path'\`.`,
        })
      }
      this.all[name] = await nameErrors(`Helper "${name}"`, 'HELPER_LOAD', () => construct(helperClass, config))
      this.#madeFrom.set(name, deepCopy(config))
    }
    // The first helper with a step of some name gives it, so the config's order is kept.
    if (isDeepStrictEqual(Object.keys(this.all), Object.keys(configured))) return
    for (const name of Object.keys(configured)) {
      const helper = this.all[name]
      delete this.all[name]
      if (helper) this.all[name] = helper
    }
  }

  async #findClass(name: string, config: PlainObject): Promise<HelperClass | undefined> {
    const { kernel } = this
    const source = config.require ?? (this.types.has(name) || !kernel.loader.find(name, kernel.root) ? undefined : name)
    const load = source === undefined ? this.types.get(name) : () => kernel.importConfigured(source, `Helper "${name}"`)
    if (!load) return undefined
    return nameErrors(`Helper "${name}"`, 'HELPER_LOAD', async () => {
      const exported = (await load()) as PlainObject | undefined
      let found = typeof exported === 'function' ? exported : (exported?.default ?? exported?.[name])
      // A CommonJS helper that needs ES modules exports an async function that gives its class.
      if (typeof found === 'function' && !found.prototype) found = await found()
      if (typeof found === 'function') return found as HelperClass
      throw new RunthroughError(`${source} exports no class.`, {
        code: 'HELPER_LOAD',
        hint: 'Export the class as the default.',
      })
    })
  }

  /** The hooks of this name that do something, in the config's order. `_init` is given out once for each helper. */
  hooks(hook: HelperHook): BoundHook[] {
    const found: BoundHook[] = []
    if (this.kernel.store.dryRun) return found
    for (const name in this.all) {
      const helper = this.all[name] as Record<HelperHook, unknown>
      const method = helper[hook]
      if (hook === '_init') {
        if (this.#started.has(helper)) continue
        this.#started.add(helper)
      } else if ((hook === '_finishTest' || hook === '_cleanup') && !this.#started.has(helper)) continue
      if (typeof method !== 'function' || method === Helper.prototype[hook]) continue
      found.push({ label: `${name}.${hook}()`, call: subject => method.call(helper, subject) })
    }
    return found
  }
}

function construct(helperClass: HelperClass, config: PlainObject): object {
  const missing = helperClass._checkRequirements?.()
  if (!missing?.length) return new helperClass(config as never)
  throw new RunthroughError('It needs packages that are not installed.', {
    code: 'MISSING_PACKAGE',
    hint: `Run: npm install --save-dev ${missing.join(' ')}`,
  })
}

/** The names of an object's public methods, inherited ones included. Getters are not run. */
export function publicMethods(object: object): string[] {
  const names = new Set<string>()
  for (let level = object; level && !isObjectPrototype(level); level = Object.getPrototypeOf(level)) {
    // The base class may also be the one of the package @codeceptjs/helper.
    if (Object.hasOwn(level, 'debugSection') && Object.hasOwn(level, '_useTo')) continue
    for (const [name, { value }] of Object.entries(Object.getOwnPropertyDescriptors(level))) {
      if (typeof value === 'function' && name !== 'constructor' && !name.startsWith('_')) names.add(name)
    }
  }
  return [...names]
}
