import { statSync } from 'node:fs'
import { basename, extname, join, resolve } from 'node:path'
import type { PublicExplorerSync } from 'cosmiconfig'
import { RunthroughError } from '../base/errors.js'
import { isFile } from '../base/files.js'
import { lazyPackage } from '../base/lazy.js'
import { patch } from '../base/lease.js'
import { isPlainObject } from '../base/objects.js'
import { readJsonFile } from '../base/text-files.js'
import { defaultExport } from '../loader/interop.js'
import { loadError } from '../loader/load-error.js'
import type { Loader } from '../loader/loader.js'
import type { Config } from './config.js'

const cosmiconfig = lazyPackage<typeof import('cosmiconfig')>('cosmiconfig')

const MANIFEST = 'package.json'
const EXTENSIONS = ['.js', '.cjs', '.mjs', '.ts', '.mts', '.cts', '.json']
const NAMES = [
  ...['runthrough.config', 'codecept.config', 'codecept.conf'].flatMap(name =>
    EXTENSIONS.map(extension => name + extension),
  ),
  'codecept.json',
  MANIFEST,
  // Last, as a project with any other config may have a script of this name.
  'codecept.js',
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
      hint: 'Create codecept.conf.js or runthrough.config.js (also .cjs, .mjs, .ts or .json), add a "runthrough" key to package.json, or name a file with -c.',
    },
  )
}

function search(folder: string): string | undefined {
  // Loading cosmiconfig would take a thirtieth of a short run.
  const usual = NAMES.slice(0, NAMES.indexOf(MANIFEST)).find(name => isFile(join(folder, name)))
  if (usual) return join(folder, usual)
  try {
    return explorer().search(folder)?.filepath
  } catch (cause) {
    throw loadError(`Config file ${join(folder, MANIFEST)}`, 'CONFIG_LOAD', cause)
  }
}

/** Finds the config and reads `package.json`. Other files are left to the kernel's loader, which knows TypeScript and aliases. */
function explorer(): PublicExplorerSync {
  const { cosmiconfigSync } = cosmiconfig()
  const read = (file: string): unknown => basename(file) !== MANIFEST || readJsonFile(file)
  // cosmiconfig first looks for settings of its own in the working folder, and would evaluate a `.config/config.js` there.
  const restore = patch(process, 'cwd', () => () => import.meta.dirname)
  try {
    return cosmiconfigSync('runthrough', {
      searchPlaces: NAMES,
      loaders: Object.fromEntries(EXTENSIONS.map(extension => [extension, read])),
      ignoreEmptySearchPlaces: false,
    })
  } finally {
    restore()
  }
}

/** A config is evaluated anew each time, as it usually reads the environment. */
export function readConfigSync(file: string, loader: Loader): Config {
  try {
    if (basename(file) === MANIFEST) return configIn(explorer().load(file)?.config, file)
    if (isJson(file)) return configIn(readJsonFile(file), file)
    return configIn(loader.load(loader.find(file, '/') ?? file, { fresh: true }), file)
  } catch (cause) {
    throw loadError(`Config file ${file}`, 'CONFIG_LOAD', cause)
  }
}

export async function readConfig(file: string, loader: Loader): Promise<Config> {
  if (isJson(file)) return readConfigSync(file, loader)
  await loader.loadAsync(loader.find(file, '/') ?? file, { fresh: true }).catch(cause => {
    throw loadError(`Config file ${file}`, 'CONFIG_LOAD', cause)
  })
  return readConfigSync(file, loader)
}

const isJson = (file: string): boolean => extname(file).toLowerCase() === '.json'

function configIn(exports: unknown, file: string): Config {
  const named = (value: unknown): unknown => (value as { config?: unknown } | null | undefined)?.config
  const main = defaultExport(exports)
  const config = isJson(file) ? exports : (named(exports) ?? named(main) ?? main)
  if (isPlainObject(config) && (Object.keys(config).length > 0 || config !== exports)) return config
  throw new RunthroughError('It exports no config.', {
    code: 'CONFIG_LOAD',
    hint:
      basename(file) === MANIFEST
        ? 'Put the config, as an object, under the key "runthrough".'
        : 'Export an object as `config` or as the default.',
  })
}
