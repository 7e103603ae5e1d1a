import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { entries, exportsOf, globalsOf, reachableFrom, root, ts } from './model.js'

const LIST = 'api/unexported.txt'

/** The types that a public signature names but that no entry exports, so that users cannot name them. */
export function unexportedTypes() {
  const names = [...entries.keys()]
  const exported = new Set(names.flatMap(exportsOf).map(({ symbol }) => symbol))
  const hidden = reachableFrom(exported, names.flatMap(globalsOf)).filter(
    symbol => symbol.flags & ts.SymbolFlags.Type && !exported.has(symbol),
  )
  return hidden.map(symbol => symbol.name).sort()
}

/** What is wrong, given the types that were released that way. A name is listed once for each type that has it. */
export function unexportedFaults(found = unexportedTypes()) {
  const known = readFileSync(join(root, LIST), 'utf8').match(/^\w+/gm) ?? []
  const added = found.filter(name => !known.includes(name) || !known.splice(known.indexOf(name), 1))
  return [
    ...added.map(
      name => `The type ${name} is reachable from the API but not exported. Export it, or mark its use @internal.`,
    ),
    ...known.map(name => `The type ${name} is no longer reachable and unexported. Remove it from ${LIST}.`),
  ]
}
