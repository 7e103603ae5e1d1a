import { entries, exportsOf, globalsOf, reachableFrom, ts } from './model.js'

/** A fault for each type that a public signature names but that no entry exports, so that users cannot name it. */
export function unexportedFaults() {
  const names = [...entries.keys()]
  const exported = new Set(names.flatMap(exportsOf).map(({ symbol }) => symbol))
  return reachableFrom(exported, names.flatMap(globalsOf))
    .filter(symbol => symbol.flags & ts.SymbolFlags.Type && !exported.has(symbol))
    .map(
      ({ name }) =>
        `The type ${name} is reachable from the API but not exported. Add it to src/sdk/signature-types.ts, or mark its use @internal.`,
    )
}
