import { RunthroughError } from '../../base/errors.js'
import type { PlainObject } from '../../base/objects.js'
import type { Kernel } from '../../kernel/kernel.js'
import { defaultExport } from '../../loader/interop.js'
import { loadError } from '../../loader/load-error.js'

/** A reporter for Mocha: a class that listens to the runner which its constructor is given. */
export type MochaReporter = new (runner: never, options: never) => object

/** The `mocha` key of the config. */
export interface MochaOptions extends PlainObject {
  reporter?: string | MochaReporter
  reporterOptions?: PlainObject
}

declare module '../../container/container.js' {
  interface Container {
    /** The part of a Mocha instance that reporters and their plugins use. */
    mocha(): MochaFacade
  }
}

declare module '../../kernel/config.js' {
  interface Config {
    /** `reporter` and `reporterOptions`, for reporters that were written for Mocha. */
    mocha?: MochaOptions
  }
}

/** @internal */
export interface ChosenReporter {
  name: string
  Reporter: MochaReporter
  reporterOptions: PlainObject
}

/** What `container.mocha()` returns: the part of a Mocha instance through which plugins reach its reporter. */
export class MochaFacade {
  readonly options: MochaOptions & { reporterOptions: PlainObject }
  /** The reporter that a plugin has set. Plugins read this field to wrap one another. */
  _reporter: MochaReporter | undefined
  /** @internal The reporters that the command line or the config names. */
  readonly named = new Map<unknown, ChosenReporter>()
  readonly #kernel: Kernel

  /** @internal */
  constructor(kernel: Kernel) {
    this.#kernel = kernel
    this.options = { ...kernel.config.mocha, reporterOptions: { ...kernel.config.mocha?.reporterOptions } }
  }

  get files(): string[] {
    return this.#kernel.testFiles
  }

  /** Sets the reporter of the runs that follow. It gets the tests that run in this thread. */
  reporter(reporter: string | MochaReporter, reporterOptions: PlainObject = {}): this {
    this._reporter = loadReporter(this.#kernel, reporter)
    this.options.reporterOptions = reporterOptions
    return this
  }

  /** Runs only the tests whose titles match. */
  grep(pattern: string | RegExp): this {
    this.#kernel.opts.grep = pattern
    return this
  }

  invert(): this {
    this.#kernel.opts.invert = true
    return this
  }
}

const facades = new WeakMap<Kernel, MochaFacade>()

export function mochaOf(kernel: Kernel): MochaFacade {
  const facade = facades.get(kernel) ?? new MochaFacade(kernel)
  facades.set(kernel, facade)
  return facade
}

/** Resolves a name as Mocha does: its built-in reporters first, then a package, then a file. */
export function loadReporter(kernel: Kernel, name: string | MochaReporter): MochaReporter {
  if (typeof name === 'function') return name
  const { loader, root } = kernel
  const load = (file: string | undefined): unknown => {
    try {
      return file && defaultExport(kernel.inScope(() => loader.load(file)))
    } catch (cause) {
      throw loadError(`Reporter "${name}"`, 'REPORTER_LOAD', cause)
    }
  }
  const own = (load(loader.find('mocha', root)) as { reporters?: PlainObject } | undefined)?.reporters ?? {}
  const file = Object.hasOwn(own, name) ? undefined : (loader.find(name, root) ?? loader.find(`./${name}`, root))
  const found = file ? load(file) : Object.hasOwn(own, name) && own[name]
  if (typeof found === 'function') return found as MochaReporter
  if (file) {
    throw new RunthroughError(`Reporter "${name}" did not load: ${file} exports no class.`, { code: 'REPORTER_LOAD' })
  }
  throw new RunthroughError(`Reporter "${name}" is not known.`, {
    code: 'UNKNOWN_REPORTER',
    hint: "A reporter for Mocha must be installed in the project. Mocha's own, such as spec, need the package mocha.",
  })
}
