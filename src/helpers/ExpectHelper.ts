// biome-ignore-all lint/style/noRestrictedGlobals: Date is only a type here.
import { types } from 'node:util'
import type { Options as AjvOptions } from 'ajv'
import { expect } from 'chai'
import {
  expectedFields,
  expectedPattern,
  expectedText,
  hasFields,
  refuse,
  refusePromises,
} from '../assertions/arguments.js'
import { formatValue } from '../assertions/format.js'
import { mismatch } from '../assertions/pattern.js'
import { assertNoProblems, jsonSchemaProblems } from '../assertions/schema.js'
import {
  AssertionFailure,
  Helper,
  isPlainObject,
  MASK,
  RunthroughError,
  reveal,
  Secret,
  warnOfUnknownOptions,
} from '../kernel/public.js'

/** A string, or a secret that holds one. */
export type Text = string | Secret

/** Checks on values, as steps. The last argument of each is an optional prefix for the failure message. */
export class ExpectHelper extends Helper {
  constructor(config: Record<string, unknown> = {}) {
    super(config)
    warnOfUnknownOptions('helper ExpectHelper', config, [])
  }

  /** Strict equality, as with `===`. */
  expectEqual(actual: unknown, expected: unknown, message = ''): void {
    check('to equal', [actual, expected], message, (it, value) => it.to.equal(value), unwrap)
  }

  expectNotEqual(actual: unknown, expected: unknown, message = ''): void {
    check('not to equal', [actual, expected], message, (it, value) => it.not.to.equal(value), unwrap)
  }

  expectEqualIgnoreCase(actual: Text, expected: Text, message = ''): void {
    checkText('to equal, ignoring case,', actual, expected, message, (a, b) => a.toLowerCase() === b.toLowerCase())
  }

  expectDeepEqual(actual: unknown, expected: unknown, message = ''): void {
    check('to deeply equal', [actual, expected], message, (it, value) => it.to.deep.equal(value))
  }

  expectNotDeepEqual(actual: unknown, expected: unknown, message = ''): void {
    check('not to deeply equal', [actual, expected], message, (it, value) => it.not.to.deep.equal(value))
  }

  /** Deep equality without the named fields of the two objects, or of each item of the two lists. */
  expectDeepEqualExcluding(actual: unknown, expected: unknown, fields: string | string[], message = ''): void {
    refusePromises([actual, expected])
    const names = [fields].flat()
    this.expectDeepEqual(without(reveal(actual), names), without(reveal(expected), names), message)
  }

  /** The two lists have deeply equal items, in any order. */
  expectDeepMembers(actual: unknown[], expected: unknown[], message = ''): void {
    check('to have the members', [actual, expected], message, (it, items) => it.to.have.deep.members(items))
  }

  expectDeepIncludeMembers(superset: unknown[], set: unknown[], message = ''): void {
    check('to include the members', [superset, set], message, (it, items) => it.to.deep.include.members(items))
  }

  /** A string has a part, a list has an item, or an object has some fields. */
  expectContain(actual: unknown, part: unknown, message = ''): void {
    checkPart(actual, part)
    check('to include', [actual, part], message, (it, value) => it.to.include(value), unwrap)
  }

  expectNotContain(actual: unknown, part: unknown, message = ''): void {
    checkPart(actual, part)
    check('not to include', [actual, part], message, (it, value) => it.not.to.include(value), unwrap)
  }

  expectStartsWith(actual: Text, start: Text, message = ''): void {
    checkText('to start with', actual, start, message, (text, part) => text.startsWith(part))
  }

  expectNotStartsWith(actual: Text, start: Text, message = ''): void {
    checkText('not to start with', actual, start, message, (text, part) => !text.startsWith(part))
  }

  expectEndsWith(actual: Text, end: Text, message = ''): void {
    checkText('to end with', actual, end, message, (text, part) => text.endsWith(part))
  }

  expectNotEndsWith(actual: Text, end: Text, message = ''): void {
    checkText('not to end with', actual, end, message, (text, part) => !text.endsWith(part))
  }

  expectMatchRegex(actual: unknown, regex: RegExp, message = ''): void {
    // A copy, as a global expression remembers where its last match ended.
    check('to match', [actual, regex], message, it => it.to.exist.and.match(new RegExp(expectedPattern(regex))))
  }

  /**
   * A string matches a regular expression, or an object has the pattern's fields, at any depth.
   * A field of the pattern may be a value, a regular expression or a function that returns true.
   */
  expectMatchesPattern(actual: unknown, pattern: unknown, message = ''): void {
    refusePromises([actual, pattern])
    if (pattern === undefined || isPlainObject(pattern)) expectedFields(pattern, 'fields')
    const reason = mismatch(reveal(actual), reveal(pattern), 'exact')
    if (reason) fail(message, `expected a match for ${formatValue(pattern)}, but ${reason}`, actual, pattern)
  }

  expectJsonSchema(data: unknown, schema: object, message = ''): void {
    this.expectJsonSchemaUsingAJV(data, schema, message)
  }

  expectJsonSchemaUsingAJV(data: unknown, schema: object, message = '', ajvOptions: object = {}): void {
    refusePromises([data])
    assertNoProblems('the value', data, jsonSchemaProblems(reveal(data), schema, ajvOptions as AjvOptions), message)
  }

  expectHasProperty(target: unknown, name: string, message = ''): void {
    check('to have the property', [target, name], message, it => it.to.have.property(name))
  }

  expectHasAProperty(target: unknown, name: string, message = ''): void {
    this.expectHasProperty(target, name, message)
  }

  /** `type` is a name such as `string`, `array`, `object` or `null`. */
  expectToBeA(target: unknown, type: string, message = ''): void {
    check('to be a', [target, type], message, it => it.to.be.a(type))
  }

  expectToBeAn(target: unknown, type: string, message = ''): void {
    this.expectToBeA(target, type, message)
  }

  expectTrue(target: unknown, message = ''): void {
    check('to be true', [target], message, it => it.to.be.true)
  }

  expectFalse(target: unknown, message = ''): void {
    check('to be false', [target], message, it => it.to.be.false)
  }

  expectEmpty(target: unknown, message = ''): void {
    check('to be empty', [target], message, it => it.to.be.empty)
  }

  expectNotEmpty(target: unknown, message = ''): void {
    check('not to be empty', [target], message, it => it.not.to.be.empty)
  }

  expectAbove(target: number | Date, limit: number | Date, message = ''): void {
    check('to be above', [target, limit], message, it => it.to.be.above(limit))
  }

  expectBelow(target: number | Date, limit: number | Date, message = ''): void {
    check('to be below', [target, limit], message, it => it.to.be.below(limit))
  }

  expectLengthOf(target: unknown, length: number, message = ''): void {
    check('to have a length of', [target, length], message, it => it.to.have.lengthOf(length))
  }

  expectLengthAboveThan(target: unknown, length: number, message = ''): void {
    check('to have a length above', [target, length], message, it => it.to.have.lengthOf.above(length))
  }

  expectLengthBelowThan(target: unknown, length: number, message = ''): void {
    check('to have a length below', [target, length], message, it => it.to.have.lengthOf.below(length))
  }
}

/** Reveals a secret, and keeps the identity of anything else. */
const unwrap = <Value>(value: Value): Value => (value instanceof Secret ? reveal(value) : value)

function check<Other>(
  claim: string,
  values: [unknown] | [unknown, Other],
  message: string,
  assertion: (it: Chai.Assertion, other: Other) => unknown,
  open: <Value>(value: Value) => Value = reveal,
): void {
  refusePromises(values)
  try {
    assertion(expect(open(values[0]), message), open(values[1] as Other))
  } catch (error) {
    // Chai cuts long values short, and the half of a secret that is left could not be masked.
    if (error instanceof Error && formatValue(values, Infinity).includes(MASK)) {
      const [actual, ...rest] = values.map(value => formatValue(value))
      const safe = withPrefix(message, ['expected', actual, claim, ...rest].join(' '))
      error.stack = error.stack?.replace(error.message, () => safe)
      error.message = safe
    }
    throw error
  }
}

/** Chai looks for the string form of anything in a string, and finds an empty object in any object. */
function checkPart(actual: unknown, part: unknown): void {
  refusePromises([actual, part])
  const whole = unwrap(actual)
  if (typeof whole === 'string') expectedText(part)
  else if (hasFields(whole)) expectedFields(part, 'fields')
  else if (types.isRegExp(part) && Array.isArray(whole) && !whole.some(item => types.isRegExp(item)))
    refuse('an item', part, 'A list is not searched with a RegExp. Filter it, and check the result.')
}

function checkText(claim: string, actual: Text, part: Text, message: string, holds: (a: string, b: string) => boolean) {
  refusePromises([actual, part])
  const text = unwrap(actual)
  if (typeof text !== 'string') {
    throw new RunthroughError(
      withPrefix(message, `Cannot compare ${formatValue(actual)} with ${formatValue(part)} as texts.`),
      {
        code: 'ASSERTION_INPUT',
        hint: 'Pass two strings.',
      },
    )
  }
  if (!holds(text, expectedText(part)))
    fail(message, `expected ${formatValue(actual)} ${claim} ${formatValue(part)}`, actual, part)
}

const withPrefix = (message: string, text: string) => (message ? `${message}: ${text}` : text)

function fail(message: string, text: string, actual: unknown, expected: unknown): never {
  throw new AssertionFailure(withPrefix(message, text), { actual, expected })
}

function without(value: unknown, fields: string[]): unknown {
  if (Array.isArray(value)) return value.map(item => without(item, fields))
  if (Object.prototype.toString.call(value) !== '[object Object]') return value
  return Object.fromEntries(Object.entries(value as object).filter(([key]) => !fields.includes(key)))
}
