import { isDeepStrictEqual } from 'node:util'
import { AssertionFailure, maskSecrets, RunthroughError } from '../kernel/public.js'
import { expectedText, isText } from './arguments.js'
import { Assertion, type AssertionParams } from './assertion.js'
import { formatValue, shorten } from './format.js'

type Unary = [value: unknown, message?: string]
type Binary = [first: unknown, second: unknown, message?: string]

const CONTEXT_LINES = 2

const plain = (value: unknown) => (typeof value === 'string' ? shorten(value) : formatValue(value))
const quoted = (value: unknown) => (typeof value === 'string' ? `"${shorten(value)}"` : formatValue(value))

/** An assertion that names its arguments, and whose last argument is the user's own message. */
class BuiltIn<Args extends unknown[]> extends Assertion<Args> {
  constructor(
    private readonly names: string[],
    params: AssertionParams,
    comparator: (...args: Args) => unknown,
    private readonly toFailure: (params: AssertionParams) => AssertionFailure,
  ) {
    super(comparator, params)
  }

  override addAssertParams(...args: Args): void {
    for (const [index, name] of this.names.entries()) this.params[name] = args[index]
    const message = args[this.names.length]
    this.params.customMessage = message ? `${message}\n\n` : ''
  }

  override getException(): Error {
    return this.toFailure(this.params)
  }
}

function equalityFailure({
  customMessage,
  subject,
  type,
  actual,
  expected,
  negated,
}: AssertionParams): AssertionFailure {
  const found = negated ? '' : ` ${quoted(actual)}`
  const lookAlike = !negated && isDeepStrictEqual(actual, expected)
  return new AssertionFailure(`${customMessage}expected ${subject}${found} ${type} ${quoted(expected)}`, {
    ...(!negated && { actual, expected, showDiff: !lookAlike }),
    hint: lookAlike ? 'These are two objects with the same content. Compare them with I.expectDeepEqual().' : undefined,
  })
}

/** Strict equality: `equals('cart total').assert(actual, expected)`. */
export function equals(subject = 'value'): Assertion<[actual: unknown, expected: unknown, message?: string]> {
  return new BuiltIn<Binary>(['actual', 'expected'], { subject, type: 'to equal' }, (a, b) => a === b, equalityFailure)
}

/** Equality of a file's text: `fileEquals(path).assert(expected, contents)`. */
export function fileEquals(file: string): Assertion<[expected: string, contents: string, message?: string]> {
  const params = { subject: `contents of ${file}`, type: 'to equal' }
  return new BuiltIn(
    ['expected', 'actual'],
    params,
    (a: string, b: string, _message?: string) => expectedText(a) === b,
    equalityFailure,
  )
}

/** Equality of URLs, where the expected one may leave out `baseUrl`: `urlEquals(base).assert('/cart', url)`. */
export function urlEquals(baseUrl = ''): Assertion<[expected: string, actual: string, message?: string]> {
  const same = (expected: string, actual: string, _message?: string) =>
    ['', baseUrl].some(start => actual === start + expectedText(expected))
  return new BuiltIn(
    ['expected', 'actual'],
    { subject: 'url of current page', type: 'to equal' },
    same,
    equalityFailure,
  )
}

function contains(needle: unknown, haystack: unknown): boolean {
  if (typeof haystack === 'string') return haystack.includes(expectedText(needle))
  if (Array.isArray(haystack)) {
    const parts = haystack.flat(Infinity)
    const others = parts.filter(part => typeof part !== 'string')
    if (others.some(part => isDeepStrictEqual(part, needle))) return true
    if (others.length > 0 && !isText(needle)) return false
    return parts.some(part => typeof part === 'string' && contains(needle, part))
  }
  throw new RunthroughError(
    `Cannot look for ${quoted(needle)} in ${formatValue(haystack)}: it is not a text or a list.`,
    {
      code: 'ASSERTION_INPUT',
      hint: 'The order is includes(subject).assert(needle, haystack).',
    },
  )
}

function inclusionFailure({
  customMessage,
  subject,
  type,
  needle,
  haystack,
  negated,
}: AssertionParams): AssertionFailure {
  const message = `${customMessage}expected ${subject} ${type} ${quoted(needle)}`
  if (!negated) return new AssertionFailure(message, { expected: needle, actual: haystack })
  const parts = [haystack].flat().map(part => (typeof part === 'string' ? part : formatValue(part)))
  const lines = maskSecrets(parts.join('\n')).split('\n')
  const match = lines.findIndex(line => line.includes(maskSecrets(String(needle))))
  const around = lines.slice(Math.max(0, match - CONTEXT_LINES), match + CONTEXT_LINES + 1)
  return new AssertionFailure(message, { details: [{ title: 'Found', lines: around.map(line => shorten(line)) }] })
}

/** A string, or any item of a list, contains a string: `includes('page title').assert(needle, haystack)`. */
export function includes(subject = 'string'): Assertion<[needle: unknown, haystack: unknown, message?: string]> {
  return new BuiltIn<Binary>(['needle', 'haystack'], { subject, type: 'to include' }, contains, inclusionFailure)
}

/** A file's text contains a string: `fileIncludes(path).assert(needle, contents)`. */
export function fileIncludes(file: string): Assertion<[needle: unknown, contents: unknown, message?: string]> {
  return includes(`file ${file}`)
}

/** A list with no items, or a falsy value: `empty('form errors').assert(errors)`. */
export function empty(subject = 'value'): Assertion<[value: unknown, message?: string]> {
  const isEmpty = (value: unknown) => (Array.isArray(value) ? value.length === 0 : !value)
  return new BuiltIn<Unary>(['value'], { subject, type: 'to be empty' }, isEmpty, ({ customMessage, type, value }) => {
    // An object with its own `toString`, such as an element, is shown with that.
    const name = (item: unknown) => (hasCustomToString(item) ? shorten(String(item)) : plain(item))
    const found = Array.isArray(value) ? `[${value.map(name).join(', ')}]` : name(value)
    return new AssertionFailure(`${customMessage}expected ${subject} '${found}' ${type}`, {
      actual: value,
      expected: [],
    })
  })
}

function hasCustomToString(value: unknown): boolean {
  return typeof value === 'object' && !!value?.toString && value.toString !== Object.prototype.toString
}

/** A truthy value, or a list with one: `truth('session cookie', 'to be set').assert(cookie)`. */
export function truth(subject = 'value', claim = 'to be true'): Assertion<[value: unknown, message?: string]> {
  const isTrue = (value: unknown) => (Array.isArray(value) ? value.some(Boolean) : value)
  return new BuiltIn<Unary>(['value'], { subject, type: claim }, isTrue, ({ customMessage, type, value, negated }) => {
    return new AssertionFailure(`${customMessage}expected ${subject} ${type}`, { actual: value, expected: !negated })
  })
}
