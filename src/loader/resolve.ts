import { realpathSync, statSync } from 'node:fs'
import { createRequire, isBuiltin } from 'node:module'
import { dirname, isAbsolute, join, resolve } from 'node:path'
import { fileURLToPath, pathToFileURL } from 'node:url'
import type { TsConfigResult } from 'get-tsconfig'
import { RunthroughError } from '../base/errors.js'
import { lazyPackage } from '../base/lazy.js'
import { isUserFile } from '../base/stack.js'

const esmResolver = lazyPackage<typeof import('import-meta-resolve')>('import-meta-resolve')
const tsconfigs = lazyPackage<typeof import('get-tsconfig')>('get-tsconfig')
const ownRequire = createRequire(import.meta.url)

/** A package name that means a part of Runthrough in the code that Runthrough loads. */
export interface Alias {
  /** The specifier to load in its place. A subpath is appended. */
  target: string
  /** Use the alias only where the package itself is not installed. */
  ifMissing?: boolean
}

export type Aliases = Record<string, Alias>
export type Conditions = 'import' | 'require'

const EXTENSIONS = ['.ts', '.tsx', '.js', '.mts', '.mjs', '.cts', '.cjs', '.jsx', '.json']

/** Finds the file that a specifier means: as Node does, and failing that, as TypeScript does. */
export class Resolver {
  readonly #tsconfigCache = new Map<string, unknown>()

  constructor(readonly aliases: Aliases) {}

  /** Runthrough's own file for a specifier such as `codeceptjs/lib/helper`, if the specifier is an alias. */
  alias(specifier: string, from: string | undefined): string | undefined {
    const name = /^(?:@[^/]+\/)?[^/]+/.exec(specifier)?.[0] ?? ''
    const alias = Object.hasOwn(this.aliases, name) ? this.aliases[name] : undefined
    if (!alias || (alias.ifMissing && from && resolveAsNode(specifier, from, 'import'))) return undefined
    try {
      return ownRequire.resolve(alias.target + specifier.slice(name.length))
    } catch (cause) {
      throw new RunthroughError(
        `Cannot find module '${specifier}': Runthrough stands in for "${name}" and has no such part.`,
        {
          code: 'MODULE_NOT_FOUND',
          hint: `Import what you need from '${name}' itself.`,
          cause,
        },
      )
    }
  }

  /** A file's real path, or a built-in's name. */
  find(specifier: string, from: string, conditions: Conditions): string | undefined {
    if (isBuiltin(specifier)) return specifier
    const found = this.alias(specifier, from) ?? resolveAsNode(specifier, from, conditions)
    if (found) return found
    if (specifier.startsWith('.') || isAbsolute(specifier)) return probe(resolve(dirname(from), specifier))
    const tsconfig = isUserFile(from) ? this.tsconfig(from) : null
    const mapped = (tsconfig && tsconfigs().createPathsMatcher(tsconfig)?.(specifier)) || []
    return (
      mapped.map(probe).find(Boolean) ?? resolveAsNode(specifier, from, conditions === 'import' ? 'require' : 'import')
    )
  }

  resolve(specifier: string, from: string, conditions: Conditions): string {
    // Where nothing is found, Node's own error says it best.
    return this.find(specifier, from, conditions) ?? createRequire(from).resolve(specifier)
  }

  tsconfig(file: string): TsConfigResult | null {
    return tsconfigs().getTsconfig(dirname(file), 'tsconfig.json', this.#tsconfigCache)
  }
}

export function resolveAsNode(specifier: string, from: string, conditions: Conditions): string | undefined {
  if (isBuiltin(specifier)) return specifier
  try {
    if (conditions === 'require') return realFile(createRequire(from).resolve(specifier))
    const parent = pathToFileURL(from)
    const isPath = /^(?:\.\.?\/|\/|file:)/.test(specifier)
    return realFile(fileURLToPath(isPath ? new URL(specifier, parent) : esmResolver().moduleResolve(specifier, parent)))
  } catch {
    return undefined
  }
}

function realFile(path: string): string | undefined {
  try {
    return statSync(path).isFile() ? realpathSync(path) : undefined
  } catch {
    return undefined
  }
}

/** Tries a path with the extensions and index files that TypeScript allows to be left out. */
function probe(path: string): string | undefined {
  const candidates = [
    path,
    path.replace(/\.([cm]?)js(x?)$/, '.$1ts$2'),
    ...EXTENSIONS.map(extension => path + extension),
    ...EXTENSIONS.map(extension => join(path, `index${extension}`)),
  ]
  for (const candidate of candidates) {
    const file = realFile(candidate)
    if (file) return file
  }
  return undefined
}
