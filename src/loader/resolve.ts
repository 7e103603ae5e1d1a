import { existsSync, realpathSync, statSync } from 'node:fs'
import { createRequire, isBuiltin } from 'node:module'
import { dirname, isAbsolute, join, resolve, sep } from 'node:path'
import { fileURLToPath, pathToFileURL } from 'node:url'
import type { TsConfigResult } from 'get-tsconfig'
import { orUndefined, RunthroughError } from '../base/errors.js'
import { lazyPackage } from '../base/lazy.js'
import { isUserFile } from '../base/stack.js'
import { readTextLossy } from '../base/text-files.js'
import { importConditions } from './conditions.js'
import { pnpFor } from './pnp.js'

const esmResolver = lazyPackage<typeof import('import-meta-resolve')>('import-meta-resolve')
const tsconfigs = lazyPackage<typeof import('get-tsconfig')>('get-tsconfig')
const ownRequire = createRequire(import.meta.url)
const IMPORT_CONDITIONS = importConditions()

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
    const name = packageNameIn(specifier)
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
    if (/^(?:\.\.?\/|\/|file:)/.test(specifier)) return realFile(fileURLToPath(new URL(specifier, parent)))
    const pnp = pnpFor(from)
    if (pnp) return realFile(pnp.resolveRequest(specifier, from, { conditions: IMPORT_CONDITIONS }))
    if (!/^(?:#|\w+:)/.test(specifier)) {
      // The plain cases need no ES resolver, which is slow to load: no such package, and one that has only a `main`.
      const folder = findPackage(packageNameIn(specifier), dirname(from))
      if (!folder) return undefined
      const hasOnlyMain = readTextLossy(join(folder, 'package.json'))?.includes('"exports"') === false
      if (hasOnlyMain && folder.endsWith(join('node_modules', specifier)))
        return realFile(ownRequire.resolve(folder + sep))
    }
    return realFile(fileURLToPath(esmResolver().moduleResolve(specifier, parent, IMPORT_CONDITIONS)))
  } catch {
    return undefined
  }
}

const packageNameIn = (specifier: string): string => /^(?:@[^/]+\/)?[^/]+/.exec(specifier)?.[0] ?? ''

/** The folder of the package that a name means from `folder`. A package may import itself by name. */
function findPackage(name: string, folder: string): string | undefined {
  const manifest = readTextLossy(join(folder, 'package.json')) ?? ''
  if (manifest.includes('"exports"') && manifest.includes(JSON.stringify(name))) return folder
  const installed = join(folder, 'node_modules', name)
  if (existsSync(installed)) return installed
  return dirname(folder) === folder ? undefined : findPackage(name, dirname(folder))
}

function realFile(path: string): string | undefined {
  return orUndefined(() => (statSync(path).isFile() ? realpathSync(path) : undefined))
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
