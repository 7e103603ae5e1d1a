/** An object with any keys. */
export type PlainObject = Record<string, unknown>

/** Whether a value is an object literal, and not an array or an instance of a class. */
export function isPlainObject(value: unknown): value is PlainObject {
  if (typeof value !== 'object' || value === null) return false
  const prototype: unknown = Object.getPrototypeOf(value)
  return prototype === null || isObjectPrototype(prototype as object)
}

/** Whether this is `Object.prototype`, also that of another realm, such as a Jest test's. */
export function isObjectPrototype(object: object): boolean {
  if (object === Object.prototype) return true
  return Object.getPrototypeOf(object) === null && Object.hasOwn(object, 'isPrototypeOf')
}

/** Copies nested plain objects and arrays. Anything else is passed through `leaf`, and so by default is shared. */
export function deepCopy<T>(value: T, leaf: (value: unknown) => unknown = same => same): T {
  if (typeof value !== 'object') return leaf(value) as T
  const copies = new Map<unknown, unknown>()
  const visit = (item: unknown): unknown => {
    if (!isPlainObject(item) && !Array.isArray(item)) return leaf(item)
    if (copies.has(item)) return copies.get(item)
    const copy = (Array.isArray(item) ? [...item] : { ...item }) as PlainObject
    copies.set(item, copy)
    for (const key of Object.keys(copy)) copy[key] = visit(copy[key])
    return copy
  }
  return visit(value) as T
}

/** Merges `source` into `target`: plain objects key by key, while arrays and everything else replace. */
export function deepMerge<T extends object>(target: T, source: object): T {
  const into = target as PlainObject
  for (const [key, value] of Object.entries(source)) {
    if (key === '__proto__') continue
    const present = into[key]
    into[key] = isPlainObject(present) && isPlainObject(value) ? deepMerge(present, value) : deepCopy(value)
  }
  return target
}

/** A list as a copy, a single value as a list of one, and `null` or `undefined` as an empty list. */
export function toArray<T>(value: T | readonly T[] | null | undefined): T[] {
  if (value === undefined || value === null) return []
  return Array.isArray(value) ? [...value] : [value as T]
}

/** Groups in the order of their first items. */
export function groupBy<T>(items: Iterable<T>, keyOf: (item: T) => unknown): T[][] {
  const groups = new Map<unknown, T[]>()
  for (const item of items) {
    const key = keyOf(item)
    if (!groups.has(key)) groups.set(key, [])
    groups.get(key)?.push(item)
  }
  return [...groups.values()]
}
