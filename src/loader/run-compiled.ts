import type Module from 'node:module'
import { createRequire, isBuiltin } from 'node:module'
import { dirname, resolve } from 'node:path'
import { pathToFileURL } from 'node:url'
import { compile } from './compile.js'
import { commonJs } from './node-hooks.js'
import type { Resolver } from './resolve.js'
import type { Source } from './source.js'

const toUrl = (path: string): string => (isBuiltin(path) ? path : pathToFileURL(path).href)

/** Evaluates an ES module or a TypeScript file into `module`. If it has top-level await, returns the part still to run. */
export function runCompiled(
  module: Module,
  source: Source,
  resolver: Resolver,
  dynamicImport: (specifier: unknown) => Promise<unknown>,
): (() => Promise<void>) | undefined {
  const { file } = source
  const { run, topLevelAwait } = compile(source, resolver)
  Object.assign(module, { filename: file, paths: commonJs._nodeModulePaths(dirname(file)) })
  const { cache, main, extensions, resolve: asNode } = createRequire(file)
  const resolveFile = (specifier: string, options?: { paths?: string[] }): string => {
    if (!Array.isArray(options?.paths)) return resolver.resolve(specifier, file, 'require')
    const found = options.paths.map(folder => resolver.find(specifier, resolve(folder, '_'), 'require'))
    return found.find(Boolean) ?? asNode(specifier, options)
  }
  const require = Object.assign((specifier: string) => module.require(specifier), {
    resolve: Object.assign(resolveFile, { paths: asNode.paths }),
    extensions,
    cache,
    main,
  })
  const $mport = Object.assign(dynamicImport, {
    meta: {
      url: toUrl(file),
      filename: file,
      dirname: dirname(file),
      resolve: (specifier: string) => toUrl(resolver.resolve(specifier, file, 'import')),
    },
    export(getters: Record<string, () => unknown>): void {
      Object.defineProperty(module.exports, '__esModule', { value: true })
      for (const [name, get] of Object.entries(getters))
        Object.defineProperty(module.exports, name, { enumerable: true, get })
    },
    body: async (): Promise<void> => {},
  })
  run.call(module.exports, module.exports, require, module, file, dirname(file), $mport)
  module.loaded = true
  return topLevelAwait ? $mport.body : undefined
}
