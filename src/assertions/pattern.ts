import { isDeepStrictEqual, types } from 'node:util'
import { hasFields, refusePromises } from './arguments.js'
import { formatValue } from './format.js'

/** Where `actual` differs from `pattern`, or undefined if it matches. */
type Mismatch = string | undefined

/**
 * Matches a value against a partial description of it. An object matches if it has the pattern's keys, at any depth.
 * A regular expression tests a string or a number, and a function is a predicate.
 *
 * With `lists: 'subset'`, each item of a list in the pattern must match some item of the value's list. With `'exact'`,
 * the lists must match item by item.
 */
export function mismatch(actual: unknown, pattern: unknown, lists: 'subset' | 'exact', path = ''): Mismatch {
  const wrong = (wanted: string) => `${path || 'the value'} is ${formatValue(actual)}, not ${wanted}`

  if (types.isRegExp(pattern)) {
    const isText = typeof actual === 'string' || typeof actual === 'number'
    // Unlike test(), search() keeps no position between calls.
    return isText && String(actual).search(pattern) >= 0 ? undefined : wrong(`a match for ${pattern}`)
  }
  if (typeof pattern === 'function') {
    const verdict = pattern === actual || pattern(actual)
    refusePromises([verdict])
    return verdict === true ? undefined : wrong(`accepted by ${pattern.name || 'the check'}`)
  }
  if (Array.isArray(pattern)) {
    if (!Array.isArray(actual)) return wrong('a list')
    if (lists === 'exact') {
      if (actual.length !== pattern.length) return wrong(`a list of ${pattern.length}`)
      return first(pattern.keys(), index => mismatch(actual[index], pattern[index], lists, `${path}[${index}]`))
    }
    return first(pattern, wanted =>
      actual.some(item => !mismatch(item, wanted, lists))
        ? undefined
        : `no item of ${path || 'the list'} matches ${formatValue(wanted)}`,
    )
  }
  if (!hasFields(pattern))
    return actual === pattern || isDeepStrictEqual(actual, pattern) ? undefined : wrong(formatValue(pattern))
  if (typeof actual !== 'object' || actual === null) return wrong('an object')
  return first(Object.entries(pattern), ([key, wanted]) => {
    const where = path ? `${path}.${key}` : key
    if (!(key in actual)) return `${where} is missing`
    return mismatch((actual as Record<string, unknown>)[key], wanted, lists, where)
  })
}

function first<Item>(items: Iterable<Item>, check: (item: Item) => Mismatch): Mismatch {
  for (const item of items) {
    const found = check(item)
    if (found) return found
  }
  return undefined
}
