import { isDeepStrictEqual } from 'node:util'
import { AssertionFailure, maskSecrets, RunthroughError } from '../kernel/public.js'
import { Assertion, type AssertionParams } from './assertion.js'
import { shorten, show } from './show.js'

type One = [value: unknown, message?: string]
type Two = [first: unknown, second: unknown, message?: string]

const CONTEXT_LINES = 2

const plain = (value: unknown) => (typeof value === 'string' ? shorten(value) : show(value))
const quoted = (value: unknown) => (typeof value === 'string' ? `"${shorten(value)}"` : show(value))

/** An assertion that names its arguments, and whose last argument is the user's own message. */
class Worded<Args extends unknown[]> extends Assertion<Args> {
  readonly #names: string[]
  readonly #word: (params: AssertionParams) => AssertionFailure

  constructor(
    names: string[],
    params: AssertionParams,
    comparator: (...args: Args) => unknown,
    word: (params: AssertionParams) => AssertionFailure,
  ) {
    super(comparator, params)
    this.#names = names
    this.#word = word
  }

  override addAssertParams(...args: Args): void {
    for (const [index, name] of this.#names.entries()) this.params[name] = args[index]
    const message = args[this.#names.length]
    this.params.customMessage = message ? `${message}\n\n` : ''
  }

  override getException(): Error {
    return this.#word(this.params)
  }
}

function inequality({ customMessage, subject, type, actual, expected, negated }: AssertionParams): AssertionFailure {
  const found = negated ? '' : ` ${quoted(actual)}`
  const lookAlike = !negated && isDeepStrictEqual(actual, expected)
  return new AssertionFailure(`${customMessage}expected ${subject}${found} ${type} ${quoted(expected)}`, {
    ...(!negated && { actual, expected, showDiff: !lookAlike }),
    hint: lookAlike ? 'These are two objects with the same content. Compare them with I.expectDeepEqual().' : undefined,
  })
}

/** Strict equality: `equals('cart total').assert(actual, expected)`. */
export function equals(subject = 'value'): Assertion<[actual: unknown, expected: unknown, message?: string]> {
  return new Worded<Two>(['actual', 'expected'], { subject, type: 'to equal' }, (a, b) => a === b, inequality)
}

/** Equality of a file's text: `fileEquals(path).assert(expected, contents)`. */
export function fileEquals(file: string): Assertion<[expected: string, contents: string, message?: string]> {
  const params = { subject: `contents of ${file}`, type: 'to equal' }
  return new Worded(['expected', 'actual'], params, (a: string, b: string, _message?: string) => a === b, inequality)
}

/** Equality of addresses, where the expected one may leave out `baseUrl`: `urlEquals(base).assert('/cart', url)`. */
export function urlEquals(baseUrl = ''): Assertion<[expected: string, actual: string, message?: string]> {
  const same = (expected: string, actual: string, _message?: string) =>
    actual === expected || actual === baseUrl + expected
  return new Worded(['expected', 'actual'], { subject: 'url of current page', type: 'to equal' }, same, inequality)
}

function contains(needle: unknown, haystack: unknown): boolean {
  if (typeof haystack === 'string') return haystack.includes(String(needle))
  if (Array.isArray(haystack)) {
    return haystack.some(part =>
      typeof part === 'string' || Array.isArray(part) ? contains(needle, part) : isDeepStrictEqual(part, needle),
    )
  }
  throw new RunthroughError(`Cannot look for ${quoted(needle)} in ${show(haystack)}: it is not a text or a list.`, {
    code: 'ASSERTION_INPUT',
    hint: 'The order is includes(subject).assert(needle, haystack).',
  })
}

function exclusion({ customMessage, subject, type, needle, haystack, negated }: AssertionParams): AssertionFailure {
  const message = `${customMessage}expected ${subject} ${type} ${quoted(needle)}`
  if (!negated) return new AssertionFailure(message, { expected: needle, actual: haystack })
  const parts = [haystack].flat().map(part => (typeof part === 'string' ? part : show(part)))
  const lines = maskSecrets(parts.join('\n')).split('\n')
  const match = lines.findIndex(line => line.includes(maskSecrets(String(needle))))
  const around = lines.slice(Math.max(0, match - CONTEXT_LINES), match + CONTEXT_LINES + 1)
  return new AssertionFailure(message, { details: [{ title: 'Found', lines: around.map(line => shorten(line)) }] })
}

/** A text, or any item of a list, contains a text: `includes('page title').assert(needle, haystack)`. */
export function includes(subject = 'string'): Assertion<[needle: unknown, haystack: unknown, message?: string]> {
  return new Worded<Two>(['needle', 'haystack'], { subject, type: 'to include' }, contains, exclusion)
}

/** A file's text contains a text: `fileIncludes(path).assert(needle, contents)`. */
export function fileIncludes(file: string): Assertion<[needle: unknown, contents: unknown, message?: string]> {
  return includes(`file ${file}`)
}

/** A list with no items, or a falsy value: `empty('form errors').assert(errors)`. */
export function empty(subject = 'value'): Assertion<[value: unknown, message?: string]> {
  const isEmpty = (value: unknown) => (Array.isArray(value) ? value.length === 0 : !value)
  return new Worded<One>(['value'], { subject, type: 'to be empty' }, isEmpty, ({ customMessage, type, value }) => {
    // An object with a name of its own, such as an element, is shown by that name.
    const name = (item: unknown) => (hasOwnText(item) ? shorten(String(item)) : plain(item))
    const found = Array.isArray(value) ? `[${value.map(name).join(', ')}]` : name(value)
    return new AssertionFailure(`${customMessage}expected ${subject} '${found}' ${type}`, {
      actual: value,
      expected: [],
    })
  })
}

function hasOwnText(value: unknown): boolean {
  return typeof value === 'object' && !!value?.toString && value.toString !== Object.prototype.toString
}

/** A truthy value, or a list with one: `truth('session cookie', 'to be set').assert(cookie)`. */
export function truth(subject = 'value', claim = 'to be true'): Assertion<[value: unknown, message?: string]> {
  const isTrue = (value: unknown) => (Array.isArray(value) ? value.some(Boolean) : value)
  return new Worded<One>(['value'], { subject, type: claim }, isTrue, ({ customMessage, type, value, negated }) => {
    return new AssertionFailure(`${customMessage}expected ${subject} ${type}`, { actual: value, expected: !negated })
  })
}
