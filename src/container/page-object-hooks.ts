import type { BoundHook, HelperHook } from './helper-registry.js'

/** Finds the hooks of support objects. `_before` and `_after` are for those that a test uses; the suite's are for all. */
export class PageObjectHooks {
  /** By the recorder of an attempt, or of work between tests. */
  readonly #used = new WeakMap<object, Map<string, object>>()

  constructor(private readonly all: () => [name: string, value: unknown][]) {}

  /** Notes that a method is about to be called. The first time for a recorder, it calls `_before` and returns the result. */
  use(recorder: object, name: string, pageObject: object): unknown {
    const used = this.#used.get(recorder) ?? new Map<string, object>()
    if (used.has(name)) return undefined
    this.#used.set(recorder, used.set(name, pageObject))
    return bind('_before', [[name, pageObject]])[0]?.call()
  }

  /** Those that the runner calls, along with the helpers' hooks of the same name. */
  hooks(hook: HelperHook, recorder: object): BoundHook[] {
    if (hook === '_after') return bind(hook, [...(this.#used.get(recorder) ?? [])])
    return hook === '_beforeSuite' || hook === '_afterSuite' ? bind(hook, this.all()) : []
  }
}

function bind(hook: HelperHook, objects: [string, unknown][]): BoundHook[] {
  return objects.flatMap(([name, object]) => {
    const method: unknown = typeof object === 'object' && object && Reflect.get(object, hook)
    if (typeof method !== 'function') return []
    return { label: `${name}.${hook}()`, call: (subject?: unknown) => method.call(object, subject) }
  })
}
