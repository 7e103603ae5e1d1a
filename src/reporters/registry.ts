import type { Kernel, PlainObject } from '../kernel/public.js'
import { codeOf, didYouMean, isPlainObject, RunthroughError, toArray } from '../kernel/public.js'
import type { Reporter, ReporterFactory } from './types.js'

/** Names, which one string may list with commas, or an object that gives each name its options. */
export type ReporterChoice = string | readonly string[] | Record<string, PlainObject | boolean>

/** A kernel's named reporters, and which of them are on. */
export class Reporters {
  /** The path of each report that was written, by name. They are printed at the end of a run, and a plugin may add one. */
  readonly written = new Map<string, string>()
  /** @internal Loads a reporter whose name is not registered, or fails with the code `UNKNOWN_REPORTER`. */
  fallback: ((name: string, options: PlainObject) => Promise<void>) | undefined
  readonly #kernel: Kernel
  readonly #factories = new Map<string, ReporterFactory>()
  readonly #enabled = new Map<string, PlainObject>()

  /** @internal */
  constructor(kernel: Kernel) {
    this.#kernel = kernel
  }

  /** Lets `--reporter` and the config name a reporter. Call it in a plugin's set-up. */
  register(name: string, factory: ReporterFactory): void {
    this.#factories.set(name, factory)
  }

  /** Turns a reporter on, whatever `--reporter` says. Call it in a plugin's set-up. */
  enable(name: string, options: PlainObject = {}): void {
    this.#enabled.set(name, { ...this.#enabled.get(name), ...options })
  }

  /** @internal The registered names. */
  get names(): string[] {
    return [...this.#factories.keys()]
  }

  /** @internal The reporters that are on, with their options. A name that is not registered means a reporter for Mocha. */
  chosen(): Map<string, PlainObject> {
    const { config, opts } = this.#kernel
    if (opts.reporter === false) return new Map()
    const mocha = (config.mocha ?? {}) as { reporter?: unknown; reporterOptions?: PlainObject }
    const configured = readChoice(config.reporters ?? (typeof mocha.reporter === 'string' ? mocha.reporter : []))
    const names = new Set([...(opts.reporter ? readChoice(opts.reporter) : configured).keys(), ...this.#enabled.keys()])
    // The terminal's reporter is always on.
    names.delete('console')
    const given = readFlagOptions(opts.reporterOptions)
    const hasUnregistered = [...names].some(name => !this.#factories.has(name))
    const optionsOf = (name: string): PlainObject => {
      const isRegistered = this.#factories.has(name)
      const entries = Object.entries(given).flatMap(([key, value]) => {
        const owner = [...names].find(each => key.startsWith(`${each}.`))
        if (owner) return owner === name ? [[key.slice(name.length + 1), value]] : []
        return isRegistered && hasUnregistered ? [] : [[key, value]]
      })
      const legacy = !isRegistered || (!hasUnregistered && mocha.reporter === name) ? mocha.reporterOptions : {}
      return { ...legacy, ...this.#enabled.get(name), ...configured.get(name), ...Object.fromEntries(entries) }
    }
    return new Map([...names].map(name => [name, optionsOf(name)]))
  }

  /** @internal Calls `fallback` for the reporters that are on and are not registered. */
  async loadUnregistered(): Promise<void> {
    const { names } = this
    for (const [name, options] of this.chosen()) {
      if (names.includes(name)) continue
      await this.fallback?.(name, options).catch(error => {
        if (codeOf(error) !== 'UNKNOWN_REPORTER') throw error
        throw new RunthroughError(`Reporter "${name}" is not known.${didYouMean(name, names)}`, {
          code: 'UNKNOWN_REPORTER',
          hint: `Known reporters: ${names.join(', ')}. ${(error as RunthroughError).hint}`,
        })
      })
    }
  }

  /** @internal Makes the reporters that one job of a pool asks for, which write to its own folder. */
  createChosen(choice: ReporterChoice, outputDir: string): Promise<Map<string, Reporter>> {
    const chosen = readChoice(choice)
    const { names } = this
    const unknown = [...chosen.keys()].find(name => !names.includes(name))
    if (unknown === undefined) return this.create(chosen, outputDir)
    throw new RunthroughError(`Reporter "${unknown}" is not known.${didYouMean(unknown, names)}`, {
      code: 'UNKNOWN_REPORTER',
      hint: `A job can have these reporters: ${names.join(', ')}.`,
    })
  }

  /** @internal Makes the registered reporters that are on. */
  async create(chosen = this.chosen(), outputDir = this.#kernel.outputDir): Promise<Map<string, Reporter>> {
    const { root } = this.#kernel
    const reporters = new Map<string, Reporter>()
    for (const [name, options] of chosen) {
      const reporter = await this.#factories.get(name)?.({ options, root, outputDir })
      if (reporter) reporters.set(name, reporter)
    }
    return reporters
  }
}

function readChoice(choice: unknown): Map<string, PlainObject> {
  if (isPlainObject(choice)) {
    const on = Object.entries(choice).filter(([, options]) => options)
    return new Map(on.map(([name, options]) => [name, isPlainObject(options) ? options : {}]))
  }
  const list = toArray(choice)
  if (!list.every(name => typeof name === 'string')) {
    throw new RunthroughError('"reporters" must be a list of names, or an object that gives each name its options.', {
      code: 'INVALID_CONFIG',
      hint: "For example: reporters: { html: {}, junit: { output: 'results.xml' } }",
    })
  }
  const names = list.flatMap(text => text.split(',')).map(name => name.trim())
  return new Map(names.filter(Boolean).map(name => [name, {}]))
}

function readFlagOptions(given: string | PlainObject | undefined): PlainObject {
  if (typeof given !== 'string') return given ?? {}
  const pairs = given
    .split(',')
    .filter(Boolean)
    .map(pair => pair.split('='))
  // A name without a value is true.
  return Object.fromEntries(pairs.map(([name = '', ...value]) => [name.trim(), value.length === 0 || value.join('=')]))
}
