import { statSync } from 'node:fs'
import { extname, resolve } from 'node:path'
import type { PublicExplorerSync } from 'cosmiconfig'
import { RunthroughError } from '../base/errors.js'
import { lazyPackage } from '../base/lazy.js'
import { isPlainObject } from '../base/objects.js'
import { defaultExport } from '../loader/interop.js'
import { loadError } from '../loader/load-error.js'
import type { Loader } from '../loader/loader.js'
import type { Config } from './config.js'

// The package's entry point first looks for settings of its own, and would evaluate a `.config/config.js` to that end.
const cosmiconfig = lazyPackage<{ ExplorerSync: new (options: object) => PublicExplorerSync }>(
  'cosmiconfig/dist/ExplorerSync.js',
)

const EXTENSIONS = ['.js', '.cjs', '.mjs', '.ts', '.mts', '.cts', '.json']
const NAMES = [
  ...['runthrough.config', 'codecept.config', 'codecept.conf'].flatMap(name =>
    EXTENSIONS.map(extension => name + extension),
  ),
  'codecept.json',
]

/** The config file at a path, which is the file itself or the folder that holds it. */
export function findConfigFile(path: string): string {
  const where = resolve(path)
  const stat = statSync(where, { throwIfNoEntry: false })
  const found = stat?.isDirectory() ? search(where) : stat && where
  if (found) return found
  throw new RunthroughError(
    stat ? `There is no config file in ${where}.` : `The config file ${where} does not exist.`,
    {
      code: 'CONFIG_NOT_FOUND',
      hint: 'Create codecept.conf.js or runthrough.config.js (also .cjs, .mjs, .ts or .json), or name a file with -c.',
    },
  )
}

function search(folder: string): string | undefined {
  // cosmiconfig only finds the file. Evaluating it is the job of the kernel's loader, which knows TypeScript and aliases.
  const loaders = Object.fromEntries(EXTENSIONS.map(extension => [extension, () => true]))
  const explorer = new (cosmiconfig().ExplorerSync)({
    moduleName: 'runthrough',
    searchPlaces: NAMES,
    searchStrategy: 'none',
    loaders,
    transform: (found: unknown) => found,
    cache: false,
    ignoreEmptySearchPlaces: false,
    mergeImportArrays: false,
    mergeSearchPlaces: false,
    metaConfigFilePath: null,
  })
  return explorer.search(folder)?.filepath
}

/** A config is evaluated anew each time, as it usually reads the environment. */
export function readConfigSync(file: string, loader: Loader): Config {
  try {
    return configIn(loader.load(loader.find(file, '/') ?? file, { fresh: true }), file)
  } catch (cause) {
    throw loadError(`Config file ${file}`, 'CONFIG_LOAD', cause)
  }
}

export async function readConfig(file: string, loader: Loader): Promise<Config> {
  await loader.loadAsync(loader.find(file, '/') ?? file, { fresh: true }).catch(cause => {
    throw loadError(`Config file ${file}`, 'CONFIG_LOAD', cause)
  })
  return readConfigSync(file, loader)
}

function configIn(exports: unknown, file: string): Config {
  const named = (value: unknown): unknown => (value as { config?: unknown } | null | undefined)?.config
  const main = defaultExport(exports)
  const config = extname(file) === '.json' ? exports : (named(exports) ?? named(main) ?? main)
  if (isPlainObject(config) && (Object.keys(config).length > 0 || config !== exports)) return config
  throw new RunthroughError('It exports no config.', {
    code: 'CONFIG_LOAD',
    hint: 'Export an object as `config` or as the default.',
  })
}
