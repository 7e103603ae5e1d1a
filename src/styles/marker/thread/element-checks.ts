import { types } from 'node:util'
import { expectedName } from '../../../assertions/arguments.js'
import { invalidArgument } from '../../../kernel/public.js'
import { normalizeText } from '../../../web/protocol/normalize-text.js'
import type { Property, ReportParts, Target } from '../protocol.js'
import { code, formatValue } from '../strings.js'
import type { FailureReportOptions } from '../types.js'
import { type MarkerClient, reportParts } from './client.js'

/** A string to equal, or a pattern to match. */
export type Expected = string | number | RegExp

/** The options of a check of text. */
export interface TextOptions extends FailureReportOptions {
  /** Keeps white space as it is. By default each run of it counts as one space, and none counts at the ends. */
  exact?: boolean
}

/** What a check wants of one property, with the messages for both kinds of failure. */
export interface Expectation<Value> {
  read(): Value[]
  holds(value: Value): boolean
  /** Follows "Expected the button to". */
  wanted: string
  /** Follows "but we found at least one". */
  found(value: Value): string
  /** The reason where there is just one element, which `name` describes. */
  single(name: string, value: Value): string
}

function matcher(expected: unknown, what: string): (value: string | null) => boolean {
  if (types.isRegExp(expected)) return value => value !== null && value.search(expected) >= 0
  if (typeof expected === 'string' || typeof expected === 'number') return value => value === String(expected)
  throw invalidArgument(`${what}() takes a text or a RegExp to expect, but got ${expected}.`)
}

const describe = (expected: unknown): string =>
  types.isRegExp(expected) ? `something that matches ${formatValue(expected)}` : formatValue(expected)

/** `borderTopColor` as `border-top-color`. */
const cssName = (name: string): string =>
  name.startsWith('--') ? name : name.replace(/[A-Z]/g, letter => `-${letter.toLowerCase()}`)

/** One value for an element, and a list for a group. */
export type OneOrList<Many extends boolean, Value> = Many extends true ? Value[] : Value

/** The getters and checks of an element or a group. A group's getters return arrays, and its checks cover every element. */
export abstract class ElementChecks<Many extends boolean> {
  /** @internal */
  constructor(
    /** @internal */
    protected readonly client: MarkerClient,
    private readonly target: Target,
  ) {}

  /** @internal */
  protected abstract verify<Value>(expectation: Expectation<Value>, parts: ReportParts): void

  /** Its text. With `exact`, white space is kept. */
  getTextContent({ exact = false }: { exact?: boolean } = {}): OneOrList<Many, string> {
    return this.#oneOrList(this.#texts(exact))
  }

  /** Checks its text. */
  expectTextContent(expected: Expected, options?: TextOptions): void {
    const parts = reportParts(options, ['exact'])
    const exact = options?.exact ?? false
    const wanted = describe(expected)
    const expectation: Expectation<string> = {
      read: () => this.#texts(exact),
      holds: matcher(typeof expected === 'string' && !exact ? normalizeText(expected) : expected, 'expectTextContent'),
      wanted: `have the text ${wanted}`,
      found: text => (text ? `with the text ${formatValue(text)}` : 'with no text'),
      single: (name, text) =>
        `The text in ${name} is incorrect. The text was ${formatValue(text)} when it was meant to be: ${wanted}`,
    }
    this.verify(expectation, parts)
  }

  /** The attribute as it is written, or null. */
  getAttr(name: string): OneOrList<Many, string | null> {
    return this.#oneOrList(this.read({ kind: 'attr', name }))
  }

  /** With null, the attribute must be absent. */
  expectAttr(name: string, expected: Expected | null, options?: FailureReportOptions): void {
    const holds = expected === null ? (value: string | null) => value === null : matcher(expected, 'expectAttr')
    this.#expectSetting({ kind: 'attr', name: expectedName(name) }, `${code(name)} attribute`, expected, holds, options)
  }

  /** The computed value. */
  getStyle(name: string): OneOrList<Many, string> {
    return this.#oneOrList(this.read({ kind: 'style', name: cssName(name) }))
  }

  /** Compares the computed value. A colour may be written in any of CSS's ways. */
  expectStyle(name: string, expected: Expected, options?: FailureReportOptions): void {
    const asWritten = matcher(expected, 'expectStyle')
    const computed = typeof expected === 'string' ? this.client.inPage('canonical', expected) : undefined
    const holds = (value: string | null) => asWritten(value) || value === computed
    const property = { kind: 'style', name: cssName(expectedName(name)) } as const
    this.#expectSetting(property, `${code(property.name)} style`, expected, holds, options)
  }

  /** The field's value. */
  getValue(): OneOrList<Many, string | null> {
    return this.#oneOrList(this.read({ kind: 'value' }))
  }

  /** Checks the field's value. */
  expectValue(expected: Expected, options?: FailureReportOptions): void {
    this.#expectSetting({ kind: 'value' }, 'value', expected, matcher(expected, 'expectValue'), options)
  }

  /** Its classes. */
  getClasses(): OneOrList<Many, string[]> {
    return this.#oneOrList(this.read({ kind: 'classes' }))
  }

  /** Checks that it has a class. */
  expectClass(name: string, options?: FailureReportOptions): void {
    this.#expectClass(name, true, options)
  }

  /** Checks that it lacks a class. */
  expectNoClass(name: string, options?: FailureReportOptions): void {
    this.#expectClass(name, false, options)
  }

  /** Whether it is visible. */
  getVisible(): OneOrList<Many, boolean> {
    return this.#oneOrList(this.read({ kind: 'visible' }))
  }

  /** Checks that it is visible. */
  expectVisible(options?: FailureReportOptions): void {
    this.#expectState('visible', true, ['hidden', 'visible'], options)
  }

  /** Checks that it is not visible. */
  expectHidden(options?: FailureReportOptions): void {
    this.#expectState('visible', false, ['hidden', 'visible'], options)
  }

  /** Whether the box is checked. */
  getChecked(): OneOrList<Many, boolean> {
    return this.#oneOrList(this.read({ kind: 'checked' }))
  }

  /** Checks that the box is checked. */
  expectChecked(options?: FailureReportOptions): void {
    this.#expectState('checked', true, ['unchecked', 'checked'], options)
  }

  /** Checks that the box is not checked. */
  expectUnchecked(options?: FailureReportOptions): void {
    this.#expectState('checked', false, ['unchecked', 'checked'], options)
  }

  /** Whether it is enabled. */
  getEnabled(): OneOrList<Many, boolean> {
    return this.#oneOrList(this.read({ kind: 'enabled' }))
  }

  /** Checks that it is enabled. */
  expectEnabled(options?: FailureReportOptions): void {
    this.#expectState('enabled', true, ['disabled', 'enabled'], options)
  }

  /** Checks that it is disabled. */
  expectDisabled(options?: FailureReportOptions): void {
    this.#expectState('enabled', false, ['disabled', 'enabled'], options)
  }

  /** @internal */
  protected read<Value>(property: Property): Value[] {
    return this.client.inPage('read', this.target, property) as Value[]
  }

  #oneOrList<Value>(values: Value[]): OneOrList<Many, Value> {
    return ('id' in this.target ? values[0] : values) as OneOrList<Many, Value>
  }

  #texts(exact: boolean): string[] {
    return this.read<string>({ kind: 'text' }).map(text => (exact ? text : normalizeText(text)))
  }

  #expectSetting(
    property: Property,
    label: string,
    expected: Expected | null,
    holds: (value: string | null) => boolean,
    options: FailureReportOptions | undefined,
  ): void {
    const subject = 'name' in property ? code(property.name) : 'the value'
    const setting = (value: unknown) => (value === null ? `${subject} not set` : `${subject} set to ${describe(value)}`)
    const state = (value: unknown) => (value === null ? 'not set' : describe(value))
    const expectation: Expectation<string | null> = {
      read: () => this.read(property),
      holds,
      wanted: `have ${setting(expected)}`,
      found: value => `with ${setting(value)}`,
      single: (name, value) =>
        `The ${label} of ${name} is incorrect. It was ${state(value)} when it was meant to be: ${state(expected)}`,
    }
    this.verify(expectation, reportParts(options))
  }

  #expectClass(className: string, present: boolean, options: FailureReportOptions | undefined): void {
    // No element has such a class, so expecting its absence could never fail.
    if (typeof className !== 'string' || !/^[^\s.]\S*$/.test(className))
      throw invalidArgument(`"${className}" is not the name of one class.`)
    const wanted = `${present ? '' : 'not '}have the class ${code(className)}`
    const expectation: Expectation<string[]> = {
      read: () => this.read({ kind: 'classes' }),
      holds: classes => classes.includes(className) === present,
      wanted,
      found: () => (present ? 'without it' : 'with it'),
      single: (name, classes) =>
        `Expected ${name} to ${wanted} but it has ${classes.length > 0 ? formatValue(classes.join(' ')) : 'no class'}.`,
    }
    this.verify(expectation, reportParts(options))
  }

  #expectState(
    kind: 'visible' | 'checked' | 'enabled',
    expected: boolean,
    [no, yes]: [string, string],
    options: FailureReportOptions | undefined,
  ): void {
    const label = (value: boolean) => (value ? yes : no)
    const expectation: Expectation<boolean> = {
      read: () => this.read({ kind }),
      holds: value => value === expected,
      wanted: `be ${label(expected)}`,
      found: value => `that is ${label(value)}`,
      single: (name, value) => `Expected ${name} to be ${label(expected)} but it is ${label(value)}.`,
    }
    this.verify(expectation, reportParts(options))
  }
}
