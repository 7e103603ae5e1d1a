import { types } from 'node:util'

type Exports = Record<string, unknown>

/** An object with live views of the given exports, marked as an ES module. */
export function namespaceOf(exports: unknown, overrides: Exports = {}): Exports {
  const namespace: Exports = Object.defineProperty({}, '__esModule', { value: true })
  if (exports === Object(exports)) {
    for (const key of Object.keys(exports as Exports)) {
      if (key === '__esModule' || key in overrides) continue
      Object.defineProperty(namespace, key, { enumerable: true, get: () => (exports as Exports)[key] })
    }
  }
  return Object.assign(namespace, overrides)
}

export function isEsModule(exports: unknown): exports is Exports {
  if (types.isProxy(exports)) return false
  return types.isModuleNamespaceObject(exports) || (exports as Exports | null | undefined)?.__esModule === true
}

/** A module's default export, or the whole of a CommonJS module. */
export function defaultExport(exports: unknown): unknown {
  return isEsModule(exports) && 'default' in exports ? exports.default : exports
}
