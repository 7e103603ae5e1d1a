import { isBuiltin } from 'node:module'
import { isOwnFile, isUserFile } from '../base/stack.js'
import { givenToNode, retired } from './modules.js'
import { REQUIRE_MISSES_PNP } from './pnp.js'
import { type Resolver, resolveAsNode } from './resolve.js'
import type { Sources } from './source.js'

/**
 * Decides which ES modules Node may evaluate itself. That is the first choice, since a module that the host also
 * imports then stays one instance. It is ruled out when Node would get any import below the module wrong:
 * an alias, TypeScript, a path with no extension, or a file that has changed since Node read it.
 */
export class NativeGraphs {
  readonly #edges = new Map<string, string[] | undefined>()

  constructor(
    private readonly sources: Sources,
    private readonly resolver: Resolver,
    /** Whether the loader has an evaluation of the file that Node does not know of. */
    private readonly isTaken: (file: string) => boolean,
  ) {}

  /** Each file that Node would load for `root`, with its imports, or nothing if Node cannot be trusted with it. */
  graph(root: string): Map<string, string[]> | undefined {
    const graph = new Map<string, string[]>([[root, []]])
    for (const file of graph.keys()) {
      if (!this.#edges.has(file)) this.#edges.set(file, this.#scan(file))
      const edges = this.#edges.get(file)
      if (!edges || this.isTaken(file) || this.#isOutdated(file)) return undefined
      graph.set(file, edges)
      for (const edge of edges) if (!graph.has(edge)) graph.set(edge, [])
    }
    return graph
  }

  #isOutdated(file: string): boolean {
    return retired.has(file) || (givenToNode.has(file) && givenToNode.get(file) !== this.sources.text(file))
  }

  #scan(file: string): string[] | undefined {
    const source = this.sources.get(file)
    if (source.format === 'compiled') return undefined
    if (source.format !== 'module') return []
    if (REQUIRE_MISSES_PNP) return undefined
    if (!file.endsWith('.mjs') && this.sources.packageOf(file)?.type === 'commonjs') return undefined

    const edges: string[] = []
    for (const specifier of [...source.imports, ...source.dynamicImports]) {
      if (isBuiltin(specifier)) continue
      const asNode = resolveAsNode(specifier, file, 'import')
      const asMeant = this.#find(specifier, file)
      if (asNode !== asMeant) return undefined
      if (asNode === undefined) {
        if (source.imports.includes(specifier) && isUserFile(file) && !/^\w+:/.test(specifier)) return undefined
      } else if (asNode.endsWith('.json') && !/\bwith\s*[:{]/.test(source.text)) return undefined
      else if (this.#follows(file, asNode)) edges.push(asNode)
    }
    return edges
  }

  #find(specifier: string, file: string): string | undefined {
    try {
      return this.resolver.find(specifier, file, 'import')
    } catch {
      return ''
    }
  }

  /** Packages are read to find their imports of an alias. A package's dependency is, if its manifest names one. */
  #follows(from: string, to: string): boolean {
    if (isOwnFile(to)) return false
    if (isUserFile(from) || isUserFile(to)) return true
    const target = this.sources.packageOf(to)
    if (!target || target === this.sources.packageOf(from)) return true
    return Object.keys(this.resolver.aliases).some(name => target.text.includes(name))
  }
}
