import { ambient } from '../base/ambient.js'
import { RunthroughError } from '../base/errors.js'
import { refuseGenerator } from '../base/generators.js'
import type { Step } from '../model/step.js'
import type { Suite, Test } from '../model/test.js'
import { containerKernel, type KernelForContainer } from './context.js'

/** A kernel's helpers by name. Those in `HelperTypes` have their types, and are there if the config has them. */
export interface Helpers {
  [name: string]: object
}

/**
 * The base of a helper. Each method whose name does not start with `_` becomes a step of `I`.
 * The hooks may be async, and are awaited in the order in which they stand here.
 */
export class Helper<Config extends object = Record<string, unknown>> {
  /** The config as it was given. */
  config: Config
  /** The config in force, which `_setConfig` replaces. */
  options: Config
  readonly #owner = ambient()?.kernel

  constructor(config: Config = {} as Config) {
    this.config = config
    this.options = config
  }

  /** Questions about the config, for a set-up wizard. */
  static _config(): unknown {
    return undefined
  }

  get #kernel(): KernelForContainer | undefined {
    return containerKernel(this.#owner)
  }

  /** All of the kernel's helpers, by name. */
  get helpers(): Helpers {
    return (this.#kernel?.container.helpers() ?? {}) as Helpers
  }

  /** Prints with `--debug`. */
  debug(message: unknown): void {
    this.#kernel?.output.debug(message)
  }

  /** Prints a message under a label, with `--debug`. */
  debugSection(section: string, message: unknown): void {
    this.#kernel?.output.debug(`[${section}] ${message}`)
  }

  /** Returns the options to use, or throws if they are wrong. */
  _validateConfig(config: Config): Config {
    return config
  }

  /** Called with a test's or a suite's overrides applied, and again without them. */
  _setConfig(config: Config): void {
    this.options = this._validateConfig(config)
  }

  /** Gives `fn` the helper itself. The steps named `use…To` are built on this. */
  _useTo<T>(description: string, fn: (helper: this) => T): T {
    refuseGenerator(fn, `The function of "${description}"`)
    if (typeof description === 'string' && typeof fn === 'function') return fn(this)
    throw new RunthroughError('This step takes a description and a function.', { code: 'INVALID_ARGUMENT' })
  }

  /** Once for each kernel. */
  _init(): unknown {
    return undefined
  }
  /** Called before each suite. */
  _beforeSuite(_suite?: Suite): unknown {
    return undefined
  }
  /** Before each attempt, ahead of the `Before` hooks. */
  _before(_test?: Test): unknown {
    return undefined
  }
  /** Between the `Before` hooks and the test's body. */
  _test(_test?: Test): unknown {
    return undefined
  }
  /** Called before each step of any helper. */
  _beforeStep(_step?: Step): unknown {
    return undefined
  }
  /** After a step that passed. */
  _afterStep(_step?: Step): unknown {
    return undefined
  }
  /** Called when a test has passed. */
  _passed(_test?: Test): unknown {
    return undefined
  }
  /** Called when a test has failed, before its `After` hooks. */
  _failed(_test?: Test): unknown {
    return undefined
  }
  /** After each attempt and its `After` hooks, whatever happened. */
  _after(_test?: Test): unknown {
    return undefined
  }
  /** Called after each suite. */
  _afterSuite(_suite?: Suite): unknown {
    return undefined
  }
  /** In `teardown()`, before the config's `teardown`. */
  _finishTest(): unknown {
    return undefined
  }
  /** In `teardown()`, after the config's `teardown`. */
  _cleanup(): unknown {
    return undefined
  }
}
