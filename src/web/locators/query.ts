import { types } from 'node:util'
import { didYouMean, RunthroughError } from '../../kernel/public.js'
import type { LocatorStrategy } from '../options.js'
import type { Query } from '../protocol/messages.js'
import { Locator, type LocatorInput } from './locator.js'
import { locatorExtensions } from './strategies.js'

const TYPES = ['css', 'xpath', 'id', 'name', 'frame', 'shadow', 'role', 'react', 'vue']
const ROLE_STATES = ['checked', 'disabled', 'expanded', 'pressed', 'selected', 'level', 'includeHidden']

export function invalidLocator(message: string, hint?: string): RunthroughError {
  return new RunthroughError(message, { code: 'INVALID_LOCATOR', hint })
}

function roleQuery({ role, name, text, exact, ...states }: Record<string, unknown>): Query {
  const unknown = Object.keys(states).find(key => !ROLE_STATES.includes(key))
  if (unknown)
    throw invalidLocator(`A role locator has no "${unknown}".${didYouMean(unknown, ['name', ...ROLE_STATES])}`)
  const query = { kind: 'role', role: String(role), exact: exact === true, states } as const
  const wanted = name ?? text
  if (wanted === undefined) return query
  return { ...query, name: types.isRegExp(wanted) ? { source: wanted.source, flags: wanted.flags } : String(wanted) }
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

/** Turns a locator into data for the page. The user's text stays a value and is never joined into a selector. */
export function toQuery(input: LocatorInput, custom: Record<string, LocatorStrategy> = {}): Query {
  const locator = new Locator(input)
  if (locator.refined) {
    const { base, by } = locator.refined
    const step = 'other' in by ? { ...by, other: toQuery(by.other, custom) } : by
    return { kind: 'refined', base: toQuery(base, custom), by: step }
  }
  const { type, value, locator: fields = {} } = locator
  if (type === null || value === undefined || value === null) {
    throw invalidLocator(`The step needs a locator, but got ${type ? locator : JSON.stringify(input)}.`)
  }
  const strategies = new Map([...locatorExtensions().strategies, ...Object.entries(custom)])
  const strategy = strategies.get(type)
  if (strategy) return { kind: 'strategy', source: functionSource(strategy), value }
  const text = String(value)
  switch (type) {
    case 'fuzzy':
      return locator.isAccessibilityId() ? { kind: 'label', value: text.slice(1) } : { kind: 'text', value: text }
    case 'css':
    case 'xpath':
    case 'id':
    case 'name':
      return { kind: type, value: text }
    case 'shadow':
      return { kind: 'shadow', path: [value].flat().map(String) }
    case 'role':
      return roleQuery({ ...fields, role: value })
    case 'react':
    case 'vue':
      return { kind: type, name: text, props: fields.props, state: fields.state }
    case 'pw':
      return { kind: 'native', selector: value }
    case 'frame':
      if (!Array.isArray(value)) return toQuery(value as LocatorInput, custom)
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
