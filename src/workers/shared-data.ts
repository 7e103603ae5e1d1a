import { types } from 'node:util'
import { warn } from '../base/ambient.js'
import { RunthroughError } from '../base/errors.js'
import { deepCopy, isPlainObject, type PlainObject } from '../base/objects.js'
import { Secret } from '../base/secret.js'

const SECRET = 'runthrough.secret'

/** The path of the first part of a value that would not survive cloning to another thread. */
export function findUncloneable(value: unknown, path: string, seen = new Set<unknown>()): string | undefined {
  if (typeof value === 'symbol') return path
  if (Object(value) !== value || seen.has(value)) return undefined
  seen.add(value)
  if (types.isRegExp(value) || types.isDate(value) || types.isUint8Array(value)) return undefined
  const parts = types.isMap(value) || types.isSet(value) ? [...value] : value
  if (!isPlainObject(parts) && !Array.isArray(parts)) return path
  for (const [key, part] of Object.entries(parts)) {
    const found = findUncloneable(part, `${path}.${key}`, seen)
    if (found) return found
  }
  return undefined
}

/** Copies the data passed to `share()` for other threads. A value that cannot be cloned is left out. */
export function pack(data: PlainObject, onlyWhole = false): PlainObject {
  const packed: PlainObject = {}
  for (const [name, value] of Object.entries(data)) {
    const copy = deepCopy(value, leaf => (leaf instanceof Secret ? { [SECRET]: leaf.unwrap() } : leaf))
    if (onlyWhole && findUncloneable(copy, name)) continue
    try {
      packed[name] = structuredClone(copy)
    } catch {
      warn(`The shared value "${name}" holds a function or the like, so other workers do not get it.`)
    }
  }
  return packed
}

/** As `pack`, but refuses a value that would not arrive as it is. `call` is what it was given to. */
export function packWhole(data: PlainObject, call: string): PlainObject {
  const packed = pack(data, true)
  const lost = Object.keys(data).find(name => !Object.hasOwn(packed, name))
  if (lost === undefined) return packed
  throw new RunthroughError(`"${lost}" of ${call} is not plain data, so it cannot be sent to a worker.`, {
    code: 'NOT_CLONEABLE',
    hint: 'Leave out functions and instances of classes.',
  })
}

export function unpack(packed: PlainObject): PlainObject {
  const seen = new Set<unknown>()
  const visit = (value: unknown): unknown => {
    if ((!isPlainObject(value) && !Array.isArray(value)) || seen.has(value)) return value
    if (SECRET in value) return new Secret(value[SECRET])
    seen.add(value)
    for (const [key, part] of Object.entries(value)) Reflect.set(value, key, visit(part))
    return value
  }
  return visit(structuredClone(packed)) as PlainObject
}
