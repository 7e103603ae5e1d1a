import { types } from 'node:util'
import type { ParameterTypeRegistry } from '@cucumber/cucumber-expressions'
import { lazyPackage, RunthroughError, type Test, toError, warn } from '../../kernel/public.js'

export const expressions = lazyPackage<typeof import('@cucumber/cucumber-expressions')>(
  '@cucumber/cucumber-expressions',
)

/** Receives the values of the step's parameters, and then its table or doc string. */
export type StepFunction = (...args: never[]) => unknown

/** What `DefineParameterType` takes. */
export interface ParameterTypeOptions {
  name: string
  regexp: string | RegExp | readonly (string | RegExp)[]
  /** Receives the text that matched, or each of its capture groups. It may be async. */
  transformer?: (...groups: string[]) => unknown
  /** Whether `gherkin:snippets` offers the type. Default: true. */
  useForSnippets?: boolean
  preferForRegexpMatch?: boolean
}

export interface Origin {
  /** An absolute path. */
  readonly file: string
  /** The location as users see it: `file:line:column`, from the project's folder. */
  readonly line: string
}

/** A step file's `Before`, `After` or `Fail`. */
export interface StepFileHook {
  readonly name: 'Before' | 'After' | 'Fail'
  readonly fn: (test: Test, error?: Error) => unknown
  readonly file: string
}

interface StepDefinition extends Origin {
  /** The Cucumber expression, or the regular expression with its slashes. */
  readonly pattern: string
  readonly fn: StepFunction
}

export interface StepMatch {
  definition: StepDefinition
  /** Runs the transformers, so their results may be promises. */
  values(): unknown[]
}

type Matcher = (text: string) => StepMatch['values'] | undefined

/** The step definitions, parameter types and step file hooks of one kernel. */
export class StepLibrary {
  /** Each rewrites the cells of every outline's examples, as a feature file is read. */
  readonly exampleTransforms: ((value: string) => string)[] = []
  /** Whether a pattern that is defined twice is an error. Otherwise the later definition replaces the earlier. */
  avoidDuplicates = false
  hooks: StepFileHook[] = []
  readonly #definitions = new Map<string, StepDefinition>()
  readonly #types = new Map<string, ParameterTypeOptions>()
  /** Built on first use, so that a type may be defined after the steps that use it. */
  readonly #matchers = new Map<string, Matcher>()
  #registry: ParameterTypeRegistry | undefined

  get definitions(): StepDefinition[] {
    return [...this.#definitions.values()]
  }

  get parameterTypes(): ParameterTypeRegistry {
    if (this.#registry) return this.#registry
    const registry = new (expressions().ParameterTypeRegistry)()
    for (const type of this.#types.values()) register(registry, type)
    this.#registry = registry
    return registry
  }

  define(source: string | RegExp, fn: StepFunction, { file, line }: Origin): void {
    if ((typeof source !== 'string' && !types.isRegExp(source)) || typeof fn !== 'function') {
      throw new RunthroughError(`The step definition at ${line} needs a pattern and a function.`, {
        code: 'GHERKIN_DEFINITION',
        hint: "Write it as Given('I have {int} items', count => { ... }).",
      })
    }
    const pattern = String(source)
    const earlier = this.#definitions.get(pattern)
    if (earlier) {
      const twice = `Step '${pattern}' is already defined at ${earlier.line}, and again at ${line}.`
      if (this.avoidDuplicates)
        throw new RunthroughError(twice, { code: 'GHERKIN_DUPLICATE', hint: 'Remove one of them.' })
      warn(`${twice} The later one is used.`)
    }
    this.#definitions.set(pattern, { pattern, fn, file, line })
  }

  defineParameterType(options: ParameterTypeOptions): void {
    // A throwaway registry rejects an invalid type now, at the line that defines it.
    register(new (expressions().ParameterTypeRegistry)(), options)
    this.#types.set(options.name, options)
    this.#registry = undefined
    this.#matchers.clear()
  }

  /** Drops what a file declared, before it is loaded again. */
  forget(file: string): void {
    for (const definition of this.definitions)
      if (definition.file === file) this.#definitions.delete(definition.pattern)
    this.hooks = this.hooks.filter(hook => hook.file !== file)
  }

  /** The definitions that match `text`, in the order in which they were defined. */
  matches(text: string): StepMatch[] {
    return this.definitions.flatMap(definition => {
      const values = this.#matcher(definition)(text)
      return values ? [{ definition, values }] : []
    })
  }

  #matcher({ pattern, line }: StepDefinition): Matcher {
    let matcher = this.#matchers.get(pattern)
    if (matcher) return matcher
    try {
      matcher = this.#compile(pattern)
    } catch (error) {
      // Only the steps that need this definition fail.
      matcher = () => undefined
      warn(`The step definition at ${line} can match nothing. ${toError(error).message}`)
    }
    this.#matchers.set(pattern, matcher)
    return matcher
  }

  #compile(pattern: string): Matcher {
    const [, source, flags = ''] = /^\/(.*)\/([dgimsuvy]*)$/s.exec(pattern) ?? []
    if (source !== undefined) {
      // Groups stay strings, as in CodeceptJS, where Cucumber would make numbers of some.
      const regexp = new RegExp(source, flags.replace(/[gy]/g, ''))
      return text => {
        const groups = regexp.exec(text)?.slice(1)
        return groups && (() => groups)
      }
    }
    const expression = new (expressions().CucumberExpression)(pattern, this.parameterTypes)
    return text => {
      const found = expression.match(text)
      return found ? () => found.map(argument => argument.getValue(null)) : undefined
    }
  }
}

function register(registry: ParameterTypeRegistry, options: ParameterTypeOptions): void {
  const { name, regexp, transformer, useForSnippets = true, preferForRegexpMatch = false } = options ?? {}
  try {
    if (!name || !regexp) throw new Error('It needs a `name` and a `regexp`.')
    const { ParameterType } = expressions()
    registry.defineParameterType(
      new ParameterType(name, regexp, null, transformer, useForSnippets, preferForRegexpMatch),
    )
  } catch (cause) {
    throw new RunthroughError(`The parameter type {${name ?? ''}} cannot be defined. ${toError(cause).message}`, {
      code: 'GHERKIN_DEFINITION',
      hint: "Write it as DefineParameterType({ name: 'colour', regexp: /red|blue/, transformer: text => text }).",
      cause,
    })
  }
}
