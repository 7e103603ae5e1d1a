import { inspect, types } from 'node:util'
import type { Duration } from '../base/duration.js'
import { deepCopy, isPlainObject, type PlainObject } from '../base/objects.js'
import type { HelperClass } from '../container/helper-registry.js'
import type { HookName } from '../model/test.js'
import type { AnyPlugin, ClassicPlugin } from './plugin.js'

/** A function, which may be async or take a `done` callback, or the path of a file that exports one. */
export type Script = string | ((done: (error?: unknown) => void) => unknown) | null | false

/** One helper's section of the config. */
export interface HelperConfig extends PlainObject {
  /** A path relative to the config file, a package, or the class itself. */
  require?: string | HelperClass
}

/** One plugin's section of the config. */
export interface PluginConfig extends PlainObject {
  enabled?: boolean
  /** A path relative to the config file, a package, or the plugin itself. */
  require?: string | AnyPlugin | ClassicPlugin
}

/** One rule of the config's `retry`. */
export interface RetryRule extends Partial<Record<'Feature' | 'Scenario' | HookName, number>> {
  grep?: string | RegExp
}

/** One rule of the config's `timeout`. */
export interface TimeoutRule {
  grep?: string | RegExp
  /** For each test of a feature that matches. */
  Feature?: Duration
  Scenario?: Duration
}

/** A project's config. Keys of your own are kept, and are readable through `config.get()`. */
export interface Config extends PlainObject {
  /** The title of reports. The default is the name of the project's folder. */
  name?: string
  /** Glob patterns, relative to the config file. */
  tests?: string | readonly string[]
  /** The folder for screenshots and reports. The default is `./output`. */
  output?: string
  /** The helpers that give `I` its steps, with their options. */
  helpers?: Record<string, HelperConfig | null | undefined>
  /** The plugins by name, with their options. */
  plugins?: Record<string, PluginConfig | AnyPlugin | ClassicPlugin | null | undefined> | readonly AnyPlugin[]
  /** Page objects and the custom steps of `I`, as paths or as values. */
  include?: PlainObject
  /** Runs only the tests whose title or tags match. */
  grep?: string | RegExp
  /** Seconds for each test, or rules. There is no limit by default. */
  timeout?: Duration | TimeoutRule | readonly (Duration | TimeoutRule)[] | null
  /** Seconds without a step starting or ending after which a test fails. The default is 300; 0 turns it off. */
  stallTimeout?: Duration
  /** How often to retry a failed test, or rules that say so. */
  retry?: number | RetryRule | readonly (number | RetryRule)[]
  /** Runs before the tests, in each worker. */
  bootstrap?: Script
  /** Runs after the tests, in each worker, even if they failed. */
  teardown?: Script
  /** Modules to load first. */
  require?: readonly string[]
  /** Functions or files to call at the start, like plugins with no options. */
  hooks?: readonly Script[]
}

/** The config with its defaults filled in. */
export interface ResolvedConfig extends Config {
  output: string
  helpers: Record<string, HelperConfig>
  plugins: Record<string, PluginConfig>
  include: PlainObject
}

/** What the command line's flags give. A plugin may add keys by merging into this interface. */
export interface Options extends PlainObject {
  /** Prints each step. */
  steps?: boolean
  /** Prints steps and debug messages. */
  debug?: boolean
  /** Prints internal messages too. */
  verbose?: boolean
  /** Runs only the tests whose title or tags match. */
  grep?: string | RegExp
  /** A string that titles must contain. */
  fgrep?: string
  /** Runs the tests that `grep` does not match. */
  invert?: boolean
  /** Stop at the first failed test. */
  bail?: boolean
  /** A selection with no test is no error. */
  passWithNoTests?: boolean
  /** Plugins to turn on: names, which one string may list with commas, or plugins themselves. */
  plugins?: string | readonly (string | AnyPlugin)[]
  /** Merged over the config. */
  override?: Config
  /** False turns all timeouts off. */
  timeouts?: boolean
  /** Report steps without performing them. */
  dryRun?: boolean
  /** False keeps a failed `run()` from setting `process.exitCode`. */
  exitCode?: boolean
  /** Milliseconds that clean-up may take after a cancel. The default is 1500. */
  cancelGrace?: number
  /**
   * Set by the command line, where the process and the terminal are the kernel's own. `projectFlags` are the flags
   * that load the same project again.
   */
  commandLine?: { projectFlags: string[] }
  /** False keeps `init()` from looking for files with top-level await, which only `getSuites()` needs. */
  preload?: boolean
  /** Takes, in place of the terminal, each line that the kernel prints or that its tests, helpers and plugins log. */
  print?: (line: string) => void
  /** Drops all that `print` would take. */
  silent?: boolean
}

/** A function that changes the config before it is used. */
export type ConfigHook = (config: ResolvedConfig) => unknown

/** Config hooks that were added outside any kernel's scope. They apply to every kernel that starts later. */
export const configHooksForAll: ConfigHook[] = []

const isString = (value: unknown): boolean => typeof value === 'string'
const isScript = (value: unknown): boolean => isString(value) || typeof value === 'function' || value === false
const listOf = (check: (value: unknown) => boolean) => (value: unknown) => Array.isArray(value) && value.every(check)
const isSection = (value: unknown): boolean => value === null || value === undefined || isPlainObject(value)

const SHAPES: Record<string, [expected: string, check: (value: unknown) => boolean]> = {
  tests: ['a glob pattern or a list of them', value => isString(value) || listOf(isString)(value)],
  output: ['the path of a folder', isString],
  helpers: [
    'an object of objects, such as { Puppeteer: {} }',
    value => isPlainObject(value) && Object.values(value).every(isSection),
  ],
  plugins: [
    'an object of objects, such as { auth: { enabled: true } }',
    value => isPlainObject(value) && Object.values(value).every(isSection),
  ],
  include: ['an object that maps names to paths', isPlainObject],
  grep: ['a text or a regular expression', value => isString(value) || types.isRegExp(value)],
  bootstrap: ['a function or the path of a file', isScript],
  teardown: ['a function or the path of a file', isScript],
  require: ['a list of modules', listOf(isString)],
  hooks: ['a list of functions or paths', listOf(isScript)],
}

export function isPluginDefinition(value: unknown): value is AnyPlugin {
  return isPlainObject(value) && typeof value.name === 'string' && typeof value.setup === 'function'
}

/** A copy of the config with defaults, in which each plugin has the form `{ enabled, require }`. */
export function withDefaults(given: Config): ResolvedConfig {
  const config = deepCopy(given)
  config.output ??= './output'
  config.helpers ??= {}
  config.include ??= {}
  config.plugins ??= {}
  if (listOf(isPluginDefinition)(config.plugins)) {
    config.plugins = Object.fromEntries((config.plugins as AnyPlugin[]).map(plugin => [plugin.name, plugin]))
  }
  const plugins = config.plugins as PlainObject
  for (const [name, entry] of isPlainObject(plugins) ? Object.entries(plugins) : []) {
    if (typeof entry === 'function' || isPluginDefinition(entry)) plugins[name] = { enabled: true, require: entry }
    else plugins[name] ??= {}
  }
  return config as ResolvedConfig
}

/** Says what is wrong with a config, if anything is. */
export function findConfigFault(config: Config): string | undefined {
  for (const [key, [expected, check]] of Object.entries(SHAPES)) {
    const value = config[key]
    if (value === undefined || value === null || check(value)) continue
    return `"${key}" must be ${expected}, but is ${inspect(value, { depth: 1, breakLength: Number.POSITIVE_INFINITY })}.`
  }
  return undefined
}
