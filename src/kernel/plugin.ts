import type { PlainObject } from '../base/objects.js'
import type { Kernel } from './kernel.js'

/** The part of Standard Schema that is used. zod, valibot and arktype all have it. */
export interface OptionsSchema<Options> {
  readonly '~standard': {
    readonly validate: (value: unknown) => SchemaResult<Options> | Promise<SchemaResult<Options>>
  }
}

/** What a Standard Schema's `validate` returns. */
export type SchemaResult<T> =
  | { readonly value: T; readonly issues?: undefined }
  | { readonly issues: readonly { readonly message: string; readonly path?: readonly unknown[] | undefined }[] }

/** A plugin, as `definePlugin` takes it. */
export interface Plugin<Options = PlainObject, Api = unknown> {
  name: string
  /** Checks the plugin's section of the config, without `enabled` and `require`, and fills in defaults. */
  options?: OptionsSchema<Options>
  /** Names of plugins that this one is set up before. */
  before?: readonly string[]
  /** Names of plugins that this one is set up after. */
  after?: readonly string[]
  /** Taps hooks and adds listeners. What it returns is `container.plugins(name)`. */
  setup(kernel: Kernel, options: Options): Api | Promise<Api>
  /** Runs in `teardown()`, in the reverse order of set-up. */
  dispose?(api: Api, kernel: Kernel): unknown
}

/** A plugin with any options. */
export type AnyPlugin = Plugin<unknown>

/** A function of its own section of the config, which reaches the kernel through the package's imports. */
export type ClassicPlugin = (config: never) => unknown

/** Gives a plugin its types. */
export function definePlugin<Options = PlainObject, Api = unknown>(plugin: Plugin<Options, Api>): Plugin<Options, Api> {
  return plugin
}
