import { inspect } from 'node:util'
import { hasFields, refuse } from '../../assertions/arguments.js'
import { orUndefined, RunthroughError, type Secret } from '../../kernel/public.js'
import type { LocatorStrategy } from '../options.js'
import type { Refinement } from '../protocol/messages.js'
import { checked, type Refined } from './refined.js'
import type { AriaRole } from './role-names.js'
import { type LocatorFilter, locatorExtensions } from './strategies.js'
import { refinedXPath, simpleXPath } from './xpath.js'

/** Finds elements by their ARIA role, name and state. */
export interface RoleLocator {
  role: AriaRole
  /** The accessible name, or a part of it. */
  name?: string | RegExp
  /** Another word for `name`. */
  text?: string | RegExp
  /** Matches the whole name, and not a part. */
  exact?: boolean
  checked?: boolean
  disabled?: boolean
  expanded?: boolean
  pressed?: boolean
  selected?: boolean
  /** The level of a heading. */
  level?: number
  /** Also finds elements that are hidden from screen readers. */
  includeHidden?: boolean
}

/** A locator that names its type, such as `{ css }`. */
export type StrictLocator =
  | { css: string }
  | { xpath: string }
  | { id: string }
  | { name: string }
  | { testId: string }
  | { frame: LocatorInput | LocatorInput[] }
  | { shadow: string[] }
  | RoleLocator
  | { react: string; props?: object; state?: unknown }
  | { vue: string; props?: object }
  | { [customType: string]: unknown; role?: never }
  // This takes an object from a variable, whose `role` has been widened to `string`. One that is written in place is checked.
  | { [unused: `#${string}`]: unknown }

/** What a step takes to find an element. */
export type LocatorInput = string | StrictLocator | Locator

/** The element that a step limits its search to, if any. */
export type ContextLocator = LocatorInput | null

/** Text that a locator accepts. */
export type Text = string | number | Secret

/** The keys that say what an object locator is, wherever they stand. `name` is last, as `role` has one too. */
const TYPES = ['css', 'xpath', 'id', 'frame', 'shadow', 'pw', 'role', 'react', 'vue']
const BUILT_IN = ['css', 'by', 'xpath', 'id', 'name', 'fuzzy', 'frame', 'shadow', 'pw', 'role']

function fromJson(text: string): object | undefined {
  return text.trimStart().startsWith('{') ? orUndefined(() => JSON.parse(text)) : undefined
}

/** A description of elements. Each builder method returns a new locator and leaves this one as it is. */
export class Locator {
  /** Such as `css` or `xpath`. A plain string is `fuzzy`. */
  type: string | null = null
  /** The selector or text. A locator that was refined has its XPath here. */
  value: unknown
  /** What output calls this locator. */
  output: string | null = null
  strict = false
  /** The object that a strict locator was made from. */
  locator: Record<string, unknown> | undefined
  /** @internal */
  refined: Refined<Locator> | undefined

  /** `defaultType` is the type of a string that does not look like CSS or XPath. */
  constructor(locator?: LocatorInput | null, defaultType = '') {
    if (locator === undefined || locator === null || locator === '') return
    if (locator instanceof Locator) {
      Object.defineProperties(this, Object.getOwnPropertyDescriptors(locator))
      return
    }
    const isText = typeof locator !== 'object' || 'getMasked' in locator
    const input = isText ? (fromJson(String(locator)) ?? String(locator)) : locator
    if (typeof input === 'string') {
      this.value = this.output = input
      if (/^\(*(\/\/|\.\/)/.test(input)) this.type = 'xpath'
      else if (/^[#.[]/.test(input)) this.type = 'css'
      else this.type = input.startsWith('~') ? 'fuzzy' : defaultType || 'fuzzy'
    } else {
      const keys = Object.keys(input)
      this.locator = input as Record<string, unknown>
      this.type = keys.find(key => TYPES.includes(key)) ?? keys[0] ?? null
      this.value = this.locator[this.type ?? '']
      this.strict = true
    }
    for (const filter of Locator.filters) filter(input, this)
  }

  /** The same as `locate()`. */
  static build(locator?: LocatorInput): Locator {
    return new Locator(locator || { xpath: '//*' }, 'css')
  }

  /** The filters of the current kernel. */
  static get filters(): LocatorFilter[] {
    return locatorExtensions().filters
  }

  static set filters(filters: LocatorFilter[]) {
    locatorExtensions().filters = filters
  }

  /** Adds a function that may rewrite each new locator of the current kernel, such as `$save` into CSS. */
  static addFilter(filter: LocatorFilter): void {
    Locator.filters.push(filter)
  }

  /** Makes `{ [type]: value }` a locator in the current kernel. `find` runs in the page. */
  static addStrategy(type: string, find: LocatorStrategy): void {
    locatorExtensions().strategies.set(type, find)
  }

  isNull(): boolean {
    return this.type === null
  }
  /** Whether it is a plain string, which a step matches by text or label. */
  isFuzzy(): boolean {
    return this.type === 'fuzzy'
  }
  /** Whether it is a CSS selector. */
  isCSS(): boolean {
    return this.type === 'css'
  }
  /** Whether it is an XPath. */
  isXPath(): boolean {
    return this.type === 'xpath'
  }
  isBasic(): boolean {
    return this.isCSS() || this.isXPath()
  }
  /** Whether it names a frame. */
  isFrame(): boolean {
    return this.type === 'frame'
  }
  isShadow(): boolean {
    return this.type === 'shadow'
  }
  isRole(): boolean {
    return this.type === 'role'
  }
  isPlaywrightLocator(): boolean {
    return this.type === 'pw'
  }
  isCustom(): boolean {
    return this.type !== null && !BUILT_IN.includes(this.type)
  }
  isStrict(): boolean {
    return this.strict
  }
  isAccessibilityId(): boolean {
    return this.isFuzzy() && String(this.value).startsWith('~')
  }

  /** The locator as a selector string, where it has one. */
  simplify(): unknown {
    const quoted = () => `"${String(this.value).replace(/["\\]/g, '\\$&').replaceAll('\n', '\\a ')}"`
    if (this.isNull()) return null
    if (this.type === 'id' && /^[a-z_][\w-]*$/i.test(String(this.value))) return `#${this.value}`
    if (this.type === 'id' || this.type === 'name' || this.isRole()) return `[${this.type}=${quoted()}]`
    return this.isShadow() || this.isPlaywrightLocator() ? this.toStrict() : this.value
  }

  toStrict(): Record<string, unknown> | null {
    return this.type === null ? null : { [this.type]: this.value }
  }

  /** The locator as an XPath. */
  toXPath(pseudoSelector = ''): string {
    if (this.refined) return refinedXPath(this.refined.base.toXPath(), checked(this.refined).by)
    return simpleXPath(this.type, this.isCSS() ? `${this.value}${pseudoSelector}` : this.value)
  }

  toString(): string {
    if (this.output || this.refined) return this.output || (this.refined?.text ?? '')
    const entries = Object.entries({ ...this.locator, [String(this.type)]: this.value })
    const show = (value: unknown) => (typeof value === 'string' ? value : inspect(value, { breakLength: Infinity }))
    const shown = this.locator && String(this.type) in this.locator ? entries : entries.slice(-1)
    return `{${shown.map(([key, value]) => `${key}: ${show(value)}`).join(', ')}}`
  }

  toJSON(): string {
    return this.toString()
  }

  [inspect.custom](): string {
    return this.toString()
  }

  /** Names the locator in output. */
  as(output: string): Locator {
    return Object.assign(new Locator(this), { output })
  }

  /** The matches of either locator. */
  or(locator: LocatorInput): Locator {
    return this.#relate('or', locator, other => ({ op: 'or', other }))
  }
  /** The matches of `locator` inside these elements. */
  find(locator: LocatorInput): Locator {
    return this.#relate('find', locator, other => ({ op: 'find', other }))
  }
  /** Keeps the elements that have such a child. */
  withChild(locator: LocatorInput): Locator {
    return this.#relate('withChild', locator, other => ({ op: 'child', other }))
  }
  /** Keeps the elements that have no such child. */
  withoutChild(locator: LocatorInput): Locator {
    return this.#relate('withoutChild', locator, other => ({ op: 'child', other, not: true }))
  }
  /** Keeps the elements that contain a match. */
  withDescendant(locator: LocatorInput): Locator {
    return this.#relate('withDescendant', locator, other => ({ op: 'descendant', other }))
  }
  /** Keeps the elements that contain no match. */
  withoutDescendant(locator: LocatorInput): Locator {
    return this.#relate('withoutDescendant', locator, other => ({ op: 'descendant', other, not: true }))
  }
  /** Keeps the elements that are inside a match. */
  inside(locator: LocatorInput): Locator {
    return this.#relate('inside', locator, other => ({ op: 'inside', other }))
  }
  /** Those with an earlier sibling that matches. */
  after(locator: LocatorInput): Locator {
    return this.#relate('after', locator, other => ({ op: 'after', other }))
  }
  /** Those with a later sibling that matches. */
  before(locator: LocatorInput): Locator {
    return this.#relate('before', locator, other => ({ op: 'before', other }))
  }

  /** One match: 1 is the first and -1 the last. */
  at(position: number): Locator {
    if (!Number.isInteger(Number(position)) || Number(position) === 0) {
      throw new RunthroughError(`${position} is not a valid element position.`, {
        code: 'INVALID_LOCATOR',
        hint: 'The first element is at(1) and the last is at(-1).',
      })
    }
    return this.#refine('at', [position], { op: 'at', position: Number(position) })
  }
  /** Keeps the first element. */
  first(): Locator {
    return this.#refine('first', [], { op: 'at', position: 1 })
  }
  /** Keeps the last element. */
  last(): Locator {
    return this.#refine('last', [], { op: 'at', position: -1 })
  }

  /** Keeps the elements that contain the text. */
  withText(text: Text): Locator {
    return this.#refine('withText', [text], { op: 'text', text: String(text) }, [text])
  }
  /** Keeps the elements that do not contain the text. */
  withoutText(text: Text): Locator {
    return this.#refine('withoutText', [text], { op: 'text', text: String(text), not: true }, [text])
  }
  /** Keeps the elements that have exactly this text. */
  withTextEquals(text: Text): Locator {
    return this.#refine('withTextEquals', [text], { op: 'text', text: String(text), exact: true }, [text])
  }

  /** Keeps the elements that have these attributes. */
  withAttr(attributes: Record<string, Text | boolean>): Locator {
    return this.#attributes('withAttr', [attributes], 'equals', pairsOf(attributes))
  }
  /** Keeps the elements that lack these attributes. */
  withoutAttr(attributes: Record<string, Text | boolean>): Locator {
    return this.#attributes('withoutAttr', [attributes], 'equals', pairsOf(attributes), true)
  }
  /** Keeps the elements whose attribute starts with a string. */
  withAttrStartsWith(name: string, start: Text): Locator {
    return this.#attributes('withAttrStartsWith', [name, start], 'starts', [[name, start]])
  }
  /** Keeps the elements whose attribute ends with a string. */
  withAttrEndsWith(name: string, end: Text): Locator {
    return this.#attributes('withAttrEndsWith', [name, end], 'ends', [[name, end]])
  }
  /** Keeps the elements whose attribute contains a string. */
  withAttrContains(name: string, part: Text): Locator {
    return this.#attributes('withAttrContains', [name, part], 'contains', [[name, part]])
  }
  /** Those whose `class` attribute contains the text, even as part of a name. */
  withClassAttr(part: string): Locator {
    return this.#attributes('withClassAttr', [part], 'contains', [['class', part]])
  }
  /** Keeps the elements that have these classes. */
  withClass(...names: string[]): Locator {
    return this.#attributes('withClass', names, 'word', names.map(asClass))
  }
  /** Keeps the elements that lack these classes. */
  withoutClass(...names: string[]): Locator {
    return this.#attributes('withoutClass', names, 'word', names.map(asClass), true)
  }

  /** Those for which an XPath condition holds, such as `@data-count > 2`. */
  and(xpath: string): Locator {
    return this.#refine('and', [xpath], { op: 'predicate', xpath }, [xpath])
  }
  /** Keeps the elements that do not meet an XPath condition. */
  andNot(xpath: string): Locator {
    return this.#refine('andNot', [xpath], { op: 'predicate', xpath, not: true }, [xpath])
  }

  #relate(method: string, locator: LocatorInput, by: (other: Locator) => Refinement<Locator>): Locator {
    return this.#refine(method, [locator], by(new Locator(locator, 'css')))
  }

  #attributes(method: string, args: unknown[], test: AttributeTest, pairs: [string, unknown][], not = false): Locator {
    const tests = pairs.map(([name, value]) => ({ op: 'attr', name, test, value: String(value), not }) as const)
    return this.#refine(method, args, tests, pairs.flat())
  }

  #refine(
    method: string,
    args: unknown[],
    steps: Refinement<Locator> | Refinement<Locator>[],
    strings: unknown[] = [],
  ): Locator {
    const start =
      this.refined && !this.output ? this.refined.text : `locate(${this.output ? inspect(this.output) : this})`
    const text = `${start}.${method}(${args.map(arg => inspect(arg, { breakLength: Infinity })).join(', ')})`
    return [steps].flat().reduce<Locator>((base, by) => {
      const next = Object.assign(new Locator(), { type: 'xpath', strict: true, refined: { base, by, text, strings } })
      return Object.defineProperty(next, 'value', { get: next.toXPath, enumerable: false })
    }, this)
  }
}

type AttributeTest = Extract<Refinement<Locator>, { op: 'attr' }>['test']
const pairsOf = (attributes: unknown) =>
  hasFields(attributes)
    ? Object.entries(attributes)
    : refuse('an object of attributes', attributes, undefined, 'The locator')
const asClass = (name: string): [string, string] => ['class', name]

/** Starts a locator that builder methods refine: `locate('tr').withText('Ada').find('button')`. */
export function locate(locator?: LocatorInput): Locator {
  // biome-ignore lint/complexity/noArguments: locate() is any element, but locate(undefined) is a locator that is missing
  return arguments.length > 0 && locator === undefined ? new Locator() : Locator.build(locator)
}
