import Module from 'node:module'
import { orUndefined } from '../base/errors.js'
import { patch, sharedLease } from '../base/lease.js'
import { scopedLoader } from './context.js'
import { stopEsbuild } from './esbuild.js'
import { redirectDynamicImports } from './source.js'
import { mapStackTraces } from './stack-traces.js'

/** The parts of CommonJS that have no public hook on Node 20. Every compile-on-require tool relies on them. */
export interface CommonJs {
  _resolveFilename(request: string, parent?: Module, ...rest: unknown[]): string
  _nodeModulePaths(folder: string): string[]
  prototype: Module & {
    load(file: string): void
    _compile(content: string, file: string, ...rest: unknown[]): unknown
  }
}

export const commonJs = Module as unknown as CommonJs

/** Lets packages, which Node loads by itself, find the aliases. Code outside a kernel's scope is not affected. */
export const holdNodeHooks = sharedLease(() => {
  const undo = [
    mapStackTraces(),
    patch(commonJs, '_resolveFilename', original => (request, parent, ...rest) => {
      const aliased = scopedLoader()?.aliasFor(request, parent?.filename)
      return aliased ?? original.call(commonJs, request, parent, ...rest)
    }),
    patch(
      commonJs.prototype,
      '_compile',
      original =>
        function (this: Module, content, file, ...rest) {
          const dynamicImport = rest[0] === 'module' ? undefined : scopedLoader()?.dynamicImportFor(file, content)
          if (!dynamicImport) return original.call(this, content, file, ...rest)
          Object.defineProperty(this, '$mport', { value: dynamicImport, configurable: true })
          const declaration = '\n;function $mport(...args) { return module.$mport(...args) }'
          return original.call(this, redirectOrKeep(content) + declaration, file, ...rest)
        },
    ),
  ]
  return () => {
    for (const restore of undo) restore()
    return stopEsbuild()
  }
})

function redirectOrKeep(content: string): string {
  // Node reports the syntax error.
  return orUndefined(() => redirectDynamicImports(content)) ?? content
}
