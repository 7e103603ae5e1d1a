// Reads what a check is told to expect. A value that is turned into a string unread matches nothing, or everything.
import { types } from 'node:util'
import { didYouMean, isPlainObject, RunthroughError, reveal } from '../kernel/public.js'
import { formatValue } from './format.js'

/** A mistake in the test and not an outcome of it, so `tryTo` and `hopeThat` do not catch it. */
export class RefusedArgument extends RunthroughError {
  constructor(message: string, hint?: string, code = 'INVALID_ARGUMENT') {
    super(message, { code, hint })
  }
}

const AWAIT_HINT = 'Put `await` before the step or call that gives the value.'
const isPromise = (value: unknown) => typeof (value as PromiseLike<unknown> | null)?.then === 'function'
const isElement = (value: unknown) => 'toXPath' in Object(value) || 'toAbsoluteXPath' in Object(value)

/** True for plain objects and for instances of a user's class, but not for built-ins such as Date and Map. */
export const hasFields = (value: unknown): value is object =>
  isPlainObject(value) || Object.prototype.toString.call(value) === '[object Object]'

/** A promise is truthy, equals nothing and contains nothing, so many checks would pass on one by accident. */
export function refusePromises(values: readonly unknown[]): void {
  if (values.some(isPromise))
    throw new RefusedArgument('A check was given a promise instead of a value.', AWAIT_HINT, 'MISSING_AWAIT')
}

function usualFix(value: unknown): string | undefined {
  if (reveal(value) === undefined) return 'Look for a misspelt name, or a variable that is not set.'
  if (types.isRegExp(value)) return 'To match a RegExp, grab the value and check it with an assertion.'
  return isElement(value) ? 'To check an element, use I.seeElement() or I.dontSeeElement().' : undefined
}

export function refuse(wanted: string, value: unknown, hint = usualFix(value), subject = 'The check'): never {
  if (isPromise(value)) throw new RefusedArgument(`${subject} needs ${wanted}, but got a promise.`, AWAIT_HINT)
  throw new RefusedArgument(`${subject} needs ${wanted}, but got ${formatValue(value)}.`, hint)
}

/** Whether a value stands for one string, as a number, a secret, a URL or a list of one does. */
export function isText(given: unknown): boolean {
  const value = reveal(given)
  if (Array.isArray(value)) return value.length === 1 && isText(value[0])
  if (typeof value !== 'object') return /string|number|bigint|boolean/.test(typeof value) && !Number.isNaN(value)
  if (value === null || types.isRegExp(value) || types.isDate(value) || isElement(value)) return false
  return typeof given?.toString === 'function' && !/^\[object \w+]$/.test(String(given))
}

/** The unmasked string. */
export function expectedText(value: unknown, subject?: string): string {
  return isText(value) ? String(value) : refuse('a text', value, undefined, subject)
}

/** The name of a cookie, a file or an attribute. */
export function expectedName(value: unknown): string {
  return (isText(value) && String(value)) || refuse('a name', value)
}

export function expectedPattern(value: unknown): string | RegExp {
  return types.isRegExp(value) ? value : (isText(value) && String(value)) || refuse('a text or a RegExp', value)
}

export function expectedCount(value: unknown, least = 0): number {
  const count = isText(value) && String(value).trim() ? Number(String(value)) : Number.NaN
  return Number.isInteger(count) && count >= least ? count : refuse(`a number, whole and at least ${least}`, value)
}

/** The entries of an object of `noun`. One with none would hold for anything. */
export function expectedFields(value: unknown, noun: string): [string, unknown][] {
  const entries = hasFields(value) ? Object.entries(value) : []
  return entries.length > 0 ? entries : refuse(`an object of ${noun} to check`, value)
}

/** An option that nothing reads would be left unchecked. */
export function refuseUnknownKeys(given: object, known: string[], subject: string, code?: string): void {
  const key = Object.keys(given).find(key => !known.includes(key))
  if (key === undefined) return
  const hint = `Its keys are ${known.join(', ')}.`
  throw new RefusedArgument(`${subject} has no "${key}".${didYouMean(key, known)}`, hint, code)
}

/** Whether JSON could match this, at every depth. A RegExp or a function tests a value. */
export function isJsonPattern(value: unknown): boolean {
  if (Array.isArray(value) || hasFields(value)) return Object.values(value).every(isJsonPattern)
  if (typeof value === 'object') return value === null || types.isRegExp(value)
  return value !== undefined && !Number.isNaN(value)
}
