import { types } from 'node:util'
import { expectedCount, expectedText, refuse, refusePromises, refuseUnknownKeys } from '../../assertions/arguments.js'
import { didYouMean, RunthroughError } from '../../kernel/public.js'
import type { WebOptions } from '../options.js'
import type { Query } from '../protocol/messages.js'
import { Locator, type LocatorInput } from './locator.js'
import { checked } from './refined.js'
import { refuseUnknownRoles } from './roles.js'
import { locatorExtensions } from './strategies.js'

const TYPES = ['css', 'xpath', 'id', 'name', 'testId', 'frame', 'shadow', 'role', 'react', 'vue']
const ROLE_STATES = ['checked', 'disabled', 'expanded', 'pressed', 'selected', 'level', 'includeHidden']

export function invalidLocator(message: string, hint?: string): RunthroughError {
  return new RunthroughError(message, { code: 'INVALID_LOCATOR', hint })
}

/** Keys that do not narrow the search: a note for the reader, and the locators of CodeceptJS's mobile helpers. */
const IGNORED_KEYS = ['description', 'android', 'ios']
const OTHER_KEYS: Record<string, string[]> = {
  role: ['name', 'text', 'exact', ...ROLE_STATES],
  react: ['props', 'state'],
  vue: ['props', 'state'],
}

const textIn = (value: unknown) => (value instanceof Locator ? String(value) : expectedText(value, 'The locator'))

function roleQuery(role: string, fields: Record<string, unknown>): Query {
  const states: Record<string, unknown> = {}
  for (const key of ROLE_STATES) {
    const value = fields[key]
    if (value === undefined || value === null) continue
    if (key !== 'level' && typeof value !== 'boolean') refuse('true or false', value, undefined, `A locator's "${key}"`)
    states[key] = key === 'level' ? expectedCount(value, 1) : value
  }
  const query = { kind: 'role', role, exact: fields.exact === true, states } as const
  if (!('name' in fields || 'text' in fields)) return query
  const name = fields.name ?? fields.text
  return { ...query, name: types.isRegExp(name) ? { source: name.source, flags: name.flags } : textIn(name) }
}

/** A function as an expression. The source of a method is not one by itself. */
export function functionSource(fn: unknown): string {
  const source = String(fn)
  const isMethod = /^(async\s+)?(?!(async|function)\b)[\w$]+\s*\(/.test(source)
  return isMethod ? `Object.values({${source}})[0]` : `(${source})`
}

/** A fake function with this source. Libraries send a function to the page as its source, and never call it. */
export const asFunction = <Result>(source: string) =>
  Object.assign((): Result => undefined as Result, { toString: () => source })

type LocatorOptions = Pick<WebOptions, 'customLocatorStrategies' | 'testIdAttribute'>

/** Turns a locator into data for the page. The user's text stays a value and is never joined into a selector. */
export function toQuery(input: LocatorInput, options: LocatorOptions = {}): Query {
  const locator = new Locator(input)
  if (locator.refined) {
    const { base, by } = checked(locator.refined)
    const step = 'other' in by ? { ...by, other: toQuery(by.other, options) } : by
    if ('other' in step && 'not' in step) refuseUnknownRoles(step.other)
    return { kind: 'refined', base: toQuery(base, options), by: step }
  }
  const { type, value, locator: fields = {} } = locator
  refusePromises([input, ...Object.values(fields)])
  if (type === null || value === undefined || value === null) {
    throw invalidLocator(`The step needs a locator, but got ${type ? locator : JSON.stringify(input)}.`)
  }
  const strategies = new Map([
    ...locatorExtensions().strategies,
    ...Object.entries(options.customLocatorStrategies ?? {}),
  ])
  const strategy = strategies.get(type)
  if (strategy) return { kind: 'strategy', source: functionSource(strategy), value }
  // A filter that has rewritten the locator may have read any key.
  if (TYPES.includes(type) && fields[type] === value) {
    const known = [type, ...(OTHER_KEYS[type] ?? []), ...IGNORED_KEYS]
    refuseUnknownKeys(fields, known, `A ${type} locator`, 'INVALID_LOCATOR')
  }
  switch (type) {
    case 'fuzzy':
      if (!(input instanceof Locator || locator.isStrict())) textIn(input)
      return locator.isAccessibilityId()
        ? { kind: 'label', value: String(value).slice(1) }
        : { kind: 'text', value: String(value) }
    case 'css':
    case 'xpath':
    case 'id':
    case 'name':
      return { kind: type, value: textIn(value) || refuse('a text', value, undefined, 'The locator') }
    case 'testId':
      return { kind: 'attribute', name: options.testIdAttribute || 'data-testid', value: textIn(value) }
    case 'shadow':
      return { kind: 'shadow', path: [value].flat().map(textIn) }
    case 'role':
      return roleQuery(textIn(value), fields)
    case 'react':
    case 'vue':
      return { kind: type, name: textIn(value), props: fields.props, state: fields.state }
    case 'pw':
      return { kind: 'native', selector: value }
    case 'frame':
      if (!Array.isArray(value)) return toQuery(value as LocatorInput, options)
      throw invalidLocator('A list of frames is a locator only for within() and switchTo().')
    default:
      throw invalidLocator(
        `There is no locator type "${type}".${didYouMean(type, [...TYPES, ...strategies.keys()])}`,
        `The types are ${[...TYPES, ...strategies.keys()].join(', ')}.`,
      )
  }
}

/** The sources of the custom strategies anywhere in a call's arguments. */
export function strategiesIn(value: unknown): string[] {
  if (typeof value !== 'object' || value === null) return []
  const query = value as Query
  return query.kind === 'strategy' ? [query.source] : Object.values(value).flatMap(strategiesIn)
}
