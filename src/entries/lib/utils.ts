// The functions of CodeceptJS's lib/utils that plugins and helpers commonly import.
import { createHash } from 'node:crypto'
import { existsSync, readdirSync, readFileSync, rmSync } from 'node:fs'
import { createRequire } from 'node:module'
import { isAbsolute, join, relative, resolve, sep } from 'node:path'
import { pathToFileURL } from 'node:url'
import { projectFolders } from '../../base/ambient.js'
import { codeOf, RunthroughError } from '../../base/errors.js'
import { deepCopy, deepMerge as mergeInto, type PlainObject } from '../../base/objects.js'
import { isInside } from '../../base/paths.js'
import { parameterList } from '../../styles/scenario/arguments.js'
import { xpathLiteral } from '../../web/locators/xpath.js'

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

/** A hash of a test's full title, fit for a file name. */
export const genTestId = (test: { fullTitle(): string }): string =>
  clearString(createHash('sha256').update(test.fullTitle()).digest('base64').slice(0, -2))

/** The names of an object's public methods, own and inherited, up to the class of the given name. */
export function methodsOfObject(object: object, className?: string): string[] {
  const names = new Set<string>()
  for (let level = object; level && level !== Object.prototype; level = Object.getPrototypeOf(level)) {
    if (className && level.constructor?.name === className) break
    for (const [name, { value }] of Object.entries(Object.getOwnPropertyDescriptors(level)))
      if (typeof value === 'function' && !name.startsWith('_') && !(name in Object.prototype)) names.add(name)
  }
  return [...names]
}

/** The names of a function's parameters, or of what it destructures. */
export const getParamNames = (fn: (...args: never[]) => unknown): string[] =>
  parameterList(fn).match(/(?<=(?:^|[,{])\s*(?:\.\.\.)?)[\p{L}_$][\p{L}\d_$]*/gu) ?? []

/** Puts a base before each URL that has no scheme. */
export function appendBaseUrl<Urls extends string | string[]>(
  base: string | undefined,
  urls: Urls,
): Urls extends string ? string : string[] {
  const complete = (url: string): string =>
    /^\w+:\/\//.test(url) ? url : `${(base ?? '').replace(/\/$/, '')}/${url.replace(/^\//, '')}`
  return (Array.isArray(urls) ? urls.map(complete) : complete(urls)) as never
}

/** Sets a key wherever it is in nested objects and arrays, in place. */
export function replaceValueDeep<T>(object: T, key: string, value: unknown): T {
  const pending = new Set<unknown>([object])
  for (const each of pending) {
    if (typeof each !== 'object' || each === null) continue
    for (const [name, child] of Object.entries(each)) {
      if (name === key) Reflect.set(each, key, value)
      else pending.add(child)
    }
  }
  return object
}

/** JSON of anything. It leaves out the given keys and those that lead from a test to its suite, and marks repeats. */
export function safeStringify(object: unknown, skip: string[] = [], indent = 0): string {
  const skipped = new Set(['parent', 'tests', 'suite', 'root', 'runner', 'ctx', ...skip])
  const seen = new Set<object>()
  const replace = (key: string, value: unknown): unknown => {
    if (skipped.has(key)) return undefined
    if (typeof value === 'function') return `[Function: ${value.name || 'anonymous'}]`
    if (typeof value === 'bigint') return `${value}n`
    if (typeof value === 'symbol') return String(value)
    if (value instanceof Error) return { name: value.name, message: value.message, stack: value.stack }
    if (typeof value !== 'object' || value === null) return value
    if (seen.has(value)) return `[Circular Reference to ${value.constructor?.name || 'Object'}]`
    seen.add(value)
    return value
  }
  return JSON.stringify(object, replace, indent)
}

export function serializeError(error: Error | null | undefined): PlainObject | null {
  const keys = ['stack', 'uncaught', 'message', 'actual', 'expected']
  return error ? Object.fromEntries(keys.map(key => [key, Reflect.get(error, key)])) : null
}

export const xpathLocator = {
  /** A string as an XPath expression, whatever quotes it holds. */
  literal: (text: string): string => xpathLiteral(text),
  combine: (expressions: string[]): string => expressions.join(' | '),
}

/** `amOnPage` as `am on page`. */
export const humanizeString = (text: string): string =>
  text
    .replace(/(?<=[a-z])(?=[A-Z])/g, ' ')
    .toLowerCase()
    .replace(/^i(?= |$)/, 'I')
    .trim()

/** Matches a terminal's colour codes and links. */
export const ansiRegExp = ({ onlyFirst = false } = {}): RegExp =>
  new RegExp(String.raw`(?:\x1b\[|\x9b)[0-?]*[ -/]*[@-~]|\x1b\][^\x07\x1b]*(?:\x07|\x1b\\)`, onlyFirst ? '' : 'g')

export const modifierKeys = [
  'AltGraph',
  ...['Alt', 'Control', 'Meta', 'Shift'].flatMap(key => [key, `${key}Left`, `${key}Right`]),
].sort()
export const isModifierKey = (key: string): boolean => modifierKeys.includes(key)
export const toCamelCase = (name: string): string => name.replace(/-(\w)/g, (_, letter: string) => letter.toUpperCase())
/** Undoes up to three rounds of encoding. */
export const decodeUrl = (url: string): string => [1, 2, 3].reduce(text => decodeURIComponent(text), url)
export const printObjectProperties = (value: unknown): unknown =>
  typeof value === 'object' && value !== null
    ? `{${Object.entries(value)
        .map(([key, each]) => `${key}: "${each}"; `)
        .join('')}}`
    : value
export const resolveImportModulePath = (path: string): string => (isAbsolute(path) ? pathToFileURL(path).href : path)
export const isNotSet = (value: unknown): value is null | undefined => value === null || value === undefined
export const isWindows = (): boolean => process.platform === 'win32'
/** Whether Runthrough is installed below the working folder. */
export const installedLocally = (): boolean => isInside(process.cwd(), import.meta.dirname)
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
