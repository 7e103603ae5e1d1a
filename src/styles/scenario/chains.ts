import type { Duration, HookDefinition, PlainObject, Suite, Test } from '../../kernel/public.js'
import type { CheckedOverrides, ExpectedError, HelperOverrides } from './types.js'

/** A scenario's declaration: the test, and what only this style knows of it. */
export interface Declared {
  test: Test
  /** Set when the test must fail. With no `error`, any failure will do. */
  throws?: { error: ExpectedError | undefined }
}

/** The calls that can be chained on `Feature()` and on `Scenario()`. */
export class Chain<Subject extends Suite | Test> {
  readonly #subjects: Subject[]

  constructor(subjects: Subject[]) {
    this.#subjects = subjects
  }

  /** Adds a tag, to the title too. The `@` may be left out. */
  tag(name: string): this {
    const tag = name.startsWith('@') ? name : `@${name}`
    return this.#each(subject => {
      if (!subject.tags.includes(tag)) subject.tags.push(tag)
      subject.title = `${subject.title.trim()} ${tag}`
    })
  }

  /** Retries a failed test up to this many times. */
  retry(retries: number): this {
    return this.#each(({ opts }) => Object.assign(opts, { retries }))
  }

  /** Under 1000 is seconds; from 1000 up is milliseconds; 0 means no limit. */
  timeout(timeout: Duration): this {
    return this.#each(({ opts }) => Object.assign(opts, { timeout }))
  }

  /** Adds a value for reports. */
  meta(key: string, value: unknown): this {
    return this.#each(({ meta }) => Object.assign(meta, { [key]: value }))
  }

  /** Overrides options of the named helper, or of the first one, for as long as this runs. */
  config<Given extends HelperOverrides<Subject>>(overrides: CheckedOverrides<Given>): this
  config<Name extends string, Given extends HelperOverrides<Subject>>(
    helper: Name,
    overrides: CheckedOverrides<Given, Name>,
  ): this
  config(...args: [HelperOverrides<Subject>] | [string, HelperOverrides<Subject>]): this {
    const [helper, overrides] = args.length === 1 ? ['0', args[0]] : args
    return this.#each(({ config }) => Object.assign(config, { [helper]: overrides }))
  }

  #each(change: (subject: Subject) => unknown): this {
    for (const subject of this.#subjects) change(subject)
    return this
  }
}

/** What `Feature()` returns, for chained options. */
export class FeatureChain extends Chain<Suite> {
  constructor(readonly suite: Suite) {
    super([suite])
  }
}

/** For a data-driven scenario, each call applies to every row. */
export class ScenarioChain extends Chain<Test> {
  /** The test, or that of the first row. */
  readonly test: Test | undefined
  readonly #declared: Declared[]

  /** @internal */
  constructor(declared: Declared[]) {
    super(declared.map(({ test }) => test))
    this.#declared = declared
    this.test = declared[0]?.test
  }

  /** Passes only if the scenario fails with this error. */
  throws(error?: ExpectedError): this {
    for (const declared of this.#declared) declared.throws = { error }
    return this
  }

  /** Passes only if the scenario fails. */
  fails(): this {
    return this.throws()
  }

  /** Adds values to what the scenario's function receives. */
  inject(values: PlainObject): this {
    for (const { test } of this.#declared) Object.assign(test.inject, values)
    return this
  }

  /** Gives the scenario these values, in place of page objects or fixtures of the same names. */
  injectDependencies(values: PlainObject): this {
    return this.inject(values)
  }
}

/** What `Before()` and the other test hooks return. */
export class HookChain {
  readonly #hook: HookDefinition

  /** @internal */
  constructor(hook: HookDefinition) {
    this.#hook = hook
  }

  /** Retries the hook up to this many times if it fails. */
  retry(retries: number): this {
    this.#hook.retries = retries
    return this
  }
}
