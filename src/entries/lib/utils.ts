// The functions of CodeceptJS's lib/utils that plugins and helpers commonly import.
import { existsSync, readdirSync, readFileSync, rmSync } from 'node:fs'
import { createRequire } from 'node:module'
import { join, relative, resolve, sep } from 'node:path'
import { projectFolders } from '../../base/ambient.js'
import { codeOf, RunthroughError } from '../../base/errors.js'
import { deepCopy, deepMerge as mergeInto, type PlainObject } from '../../base/objects.js'

const REPLACEMENTS: Record<string, string> = { '<': '(', '>': ')', '?': '.', '*': '^', '"': '', "'": '' }

/** A string as a file name. */
export const clearString = (text = ''): string =>
  text.replace(/\.$/, '').replace(/[ "'/\\<>:|?*]/g, character => REPLACEMENTS[character] ?? '_')

/** Fills the `{{name}}` placeholders of a string. */
export const template = (text: string, values: PlainObject): string =>
  text.replace(/{{([^{}]*)}}/g, (_, name: string) => String(values[name] ?? ''))

/** A bare file name is in the output folder, and a path is in the project. */
export function screenshotOutputFolder(name: string): string {
  const { root, output } = projectFolders()
  return resolve(name.includes(sep) && !name.includes('record_') ? root : output, name)
}

/** The first of the packages that the project has. */
export function requireWithFallback(...names: string[]): unknown {
  const require = createRequire(join(projectFolders().root, 'package.json'))
  for (const name of names) {
    try {
      require.resolve(name)
    } catch (error) {
      if (codeOf(error) === 'MODULE_NOT_FOUND') continue
    }
    return require(name)
  }
  throw new RunthroughError(`Cannot find modules ${names.join(',')}`, { code: 'MODULE_NOT_FOUND' })
}

export function tryOrDefault<T>(fn: () => T, fallback: T): T {
  try {
    return fn()
  } catch {
    return fallback
  }
}

export function emptyFolder(folder: string): void {
  for (const name of existsSync(folder) ? readdirSync(folder) : []) deleteDir(join(folder, name))
}

export const deleteDir = (path: string): void => rmSync(path, { recursive: true, force: true })
export const fileExists = (path: string): boolean => existsSync(path)
export { isFile } from '../../base/files.js'
export const relativeDir = (path: string): string => relative(projectFolders().root, path)
export const base64EncodeFile = (path: string): string => readFileSync(path, 'base64')
export const deepClone = <T>(value: T): T => deepCopy(value)
export const deepMerge = <T extends object>(target: T, source: object): T => mergeInto(target, source)
export const isFunction = (value: unknown): boolean => typeof value === 'function'
export const isAsyncFunction = (value: unknown): boolean => Object(value)[Symbol.toStringTag] === 'AsyncFunction'
export const isGenerator = (value: unknown): boolean => Object(value)[Symbol.toStringTag] === 'GeneratorFunction'
export const ucfirst = (text: string): string => text.charAt(0).toUpperCase() + text.slice(1)
export const lcfirst = (text: string): string => text.charAt(0).toLowerCase() + text.slice(1)
export const normalizeSpacesInString = (text: string): string => text.replace(/\s/g, ' ')
export const chunkArray = <T>(items: T[], size: number): T[][] =>
  Array.from({ length: Math.ceil(items.length / size) }, (_, index) => items.slice(index * size, (index + 1) * size))
