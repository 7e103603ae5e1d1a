import type { DeclaredKeys, MeantName, Misspelt, Mistake, Unless } from '../base/spelling.js'
import type { Actor } from '../container/actor.js'
import type { Helper } from '../container/helper.js'
import type { Config } from '../kernel/config.js'
import type { AccessibilitySteps } from '../plugins/default/accessibility/steps.js'
import type { ClockSteps } from '../plugins/default/clock/steps.js'
import type { EmulationSteps } from '../plugins/default/emulation-steps.js'
import type { FixturesOf } from '../plugins/default/fixtures/types.js'
import type { SnapshotSteps } from '../plugins/default/snapshots/steps.js'
import type { TrafficSteps } from '../plugins/default/traffic/steps.js'
import type { StepConfig } from '../styles/scenario/step-options.js'

/** The helpers that a config can name with no `require`, as classes. A plugin that registers one merges it in here. */
export interface HelperTypes {
  Puppeteer: typeof import('../helpers/browser/puppeteer.js').Puppeteer
  Playwright: typeof import('../helpers/browser/playwright.js').Playwright
  WebDriver: typeof import('../helpers/browser/webdriver.js').WebDriver
  REST: typeof import('../helpers/REST.js').REST
  GraphQL: typeof import('../helpers/GraphQL.js').GraphQL
  JSONResponse: typeof import('../helpers/JSONResponse.js').JSONResponse
  ApiDataFactory: typeof import('../helpers/ApiDataFactory.js').ApiDataFactory
  GraphQLDataFactory: typeof import('../helpers/GraphQLDataFactory.js').GraphQLDataFactory
  FileSystem: typeof import('../helpers/FileSystem.js').FileSystem
  ExpectHelper: typeof import('../helpers/ExpectHelper.js').ExpectHelper
  Expect: typeof import('../helpers/ExpectHelper.js').ExpectHelper
  Mochawesome: typeof import('../compat/mocha/Mochawesome.js').Mochawesome
}

/** The options of plugins that a config names by a path or a package. A plugin merges its own in here. */
// biome-ignore lint/suspicious/noEmptyInterface: it is there to be merged into
export interface PluginOptions {}

/** The methods that plugins add to `I` with `registerSteps`. A plugin merges its own in here. */
export interface PluginSteps extends AccessibilitySteps, ClockSteps, EmulationSteps, TrafficSteps, SnapshotSteps {}

/** Merge `{ config: typeof config }` into this, and `I` and the page objects get their types from that config. */
// biome-ignore lint/suspicious/noEmptyInterface: it is there to be merged into
export interface Register {}

/** The arguments of a step, cut off after any optional one, and followed by options such as `step.timeout(5)`. */
export type WithStepOptions<Args extends unknown[]> = Args extends [infer First, ...infer Rest]
  ? [First, ...WithStepOptions<Rest>]
  : number extends Args['length']
    ? [...Args, StepConfig]
    : Args extends []
      ? [StepConfig]
      : Args extends [(infer First)?, ...infer Rest]
        ? [StepConfig] | [First | undefined, ...WithStepOptions<Rest>]
        : never

/** A helper's method as a step. One that is async already keeps its overloads and type parameters. */
export type StepOf<Method> = Method extends (...args: infer Args) => infer Value
  ? ([Value] extends [Promise<unknown>] ? Method : (...args: Args) => Promise<Awaited<Value>>) &
      ((...args: WithStepOptions<Args>) => Promise<Awaited<Value>>)
  : never

/** The steps that an instance of a helper gives `I`. */
export type HelperSteps<Instance> = {
  [Name in keyof Instance as Name extends `_${string}` | keyof Helper
    ? never
    : Instance[Name] extends (...args: never[]) => unknown
      ? Name
      : never]: StepOf<Instance[Name]>
}

/** What the container makes of a value: a class is constructed and a function is called. A path has no type. */
export type Made<Value> = Value extends string
  ? unknown
  : Value extends new (
        ...args: never[]
      ) => infer Instance
    ? Instance
    : Value extends () => infer Returned
      ? Awaited<Returned>
      : Value

/** The class of the helper that an entry of `helpers` means. */
export type HelperClassOf<Name, Entry> = Entry extends { require: infer Source }
  ? Source
  : Name extends keyof HelperTypes
    ? HelperTypes[Name]
    : unknown

/** The intersection of a record's values. */
export type AllOf<Parts> = { [Name in keyof Parts]-?: (part: Parts[Name]) => void }[keyof Parts] extends (
  all: infer All,
) => void
  ? All
  : unknown

/** The steps of a config: its own, and then those of plugins. Plugins' steps count with a browser helper. */
export type StepsOf<Given> = OwnStepsOf<Given> &
  (OwnStepsOf<Given> extends { amOnPage: unknown } ? HelperSteps<PluginSteps> : object)

/** The steps of a config's helpers, and the custom steps that it includes as `I`. */
export type OwnStepsOf<Given> = (Given extends { helpers: infer Helpers }
  ? AllOf<{ [Name in keyof Helpers]: HelperSteps<Made<HelperClassOf<Name, Helpers[Name]>>> }>
  : unknown) &
  (Given extends { include: { I: infer Custom } } ? Made<Custom> : unknown) &
  object

/** A config's page objects. Those that it names by a path are left out, as a path has no type. */
export type SupportOf<Given> = Given extends { include: infer Included }
  ? {
      [Name in keyof Included as Name extends 'I' ? never : Included[Name] extends string ? never : Name]: Made<
        Included[Name]
      >
    }
  : object

/** The config that is merged into `Register`, if any. */
export type RegisteredConfig = Register extends { config: infer Given } ? Given : unknown

declare module '../container/actor.js' {
  interface Actor extends StepsOf<RegisteredConfig> {}
}

declare module '../container/inject.js' {
  interface SupportObjects extends SupportOf<RegisteredConfig>, FixturesOf<RegisteredConfig> {}
}

/** An instance of each helper in `HelperTypes`. */
export type HelperInstances = { [Name in keyof HelperTypes]: Made<HelperTypes[Name]> & object }

/** The names of the options of each helper in `HelperTypes`. */
export type OptionNamesByHelper = { [Name in keyof HelperTypes]: DeclaredKeys<OptionsOf<HelperTypes[Name]>> }

declare module '../container/helper.js' {
  interface Helpers extends HelperInstances {}
}

declare module '../styles/scenario/types.js' {
  interface HelperOptionNames extends OptionNamesByHelper {}
}

/** `I` for a config. */
export type ActorOf<Given> = Actor & StepsOf<Given>

/** A section of the config in which each key must be one of `Options`, and have its type. */
export type CheckedSection<Section, Options> = unknown extends Options
  ? unknown
  : {
      [Key in keyof Section]: Key extends 'require' | 'enabled'
        ? unknown
        : Key extends keyof Options
          ? CheckedOption<Key & string, Section[Key], Options[Key]>
          : Mistake<UnknownOption<Key & string, MeantName<Key, keyof Options>>>
    }

/** What the compiler says of an option that is not known. */
export type UnknownOption<Key extends string, Meant> = [Meant] extends [never]
  ? `There is no option ${Key}.`
  : `There is no option ${Key}. Did you mean ${Meant & string}?`

/** An option's type. A plain value of another type gets a message, as the two together would be just `never`. */
export type CheckedOption<Key extends string, Value, Expected> = [Value] extends [string | number | boolean | null]
  ? [Value] extends [Expected]
    ? Readable<Expected>
    : Mistake<[`The option ${Key} must be`, Exclude<Expected, undefined>]>
  : Readable<Expected>

/** Refuses a config that names a helper, with no `require`, by a misspelling of one in `HelperTypes`. */
export type CheckedHelperNames<Given> = Unless<
  Given extends { helpers: infer Entries }
    ? Misspelt<
        keyof { [Name in keyof Entries as Entries[Name] extends { require: unknown } ? never : Name]: true },
        keyof HelperTypes
      >
    : never
>

/** A type that also takes the read-only lists of an object literal. */
export type Readable<T> = T extends (...args: never[]) => unknown
  ? T
  : T extends object
    ? T | { readonly [Key in keyof T]: Readable<T[Key]> }
    : T

/** The options that a helper's class or a plugin takes. */
export type OptionsOf<Source> = Source extends new (
  options: infer Options,
) => unknown
  ? NonNullable<Options> extends infer Known
    ? keyof Known extends never
      ? unknown
      : Known
    : never
  : Source extends { setup(kernel: never, options: infer Options): unknown }
    ? Options
    : Source extends (options: infer Options) => unknown
      ? Options
      : unknown

/** What `defineConfig` demands beyond `Config`: the options of each helper and plugin whose type is known. */
export type CheckedConfig<Given> = {
  [Key in keyof Given]: Key extends 'helpers'
    ? { [Name in keyof Given[Key]]: CheckedSection<Given[Key][Name], OptionsOf<HelperClassOf<Name, Given[Key][Name]>>> }
    : Key extends 'plugins'
      ? {
          [Name in keyof Given[Key]]: Given[Key][Name] extends { setup: unknown } | ((...args: never[]) => unknown)
            ? unknown
            : Given[Key][Name] extends { require: infer Source extends object }
              ? CheckedSection<Given[Key][Name], OptionsOf<Source>>
              : Name extends keyof PluginOptions
                ? CheckedSection<Given[Key][Name], PluginOptions[Name]>
                : unknown
        }
      : unknown
}

/** Returns the config as it is, with a type that knows its helpers and page objects. */
export function defineConfig<const Given extends Config>(
  config: Given & CheckedConfig<Given> & CheckedHelperNames<Given>,
): Given {
  return config
}
