import { expect, test } from 'vitest'
import { secret } from '../../dist/base/secret.js'
import { ExpectHelper } from '../../dist/helpers/ExpectHelper.js'

const I = new ExpectHelper()
const same = { a: 1 }
const email = { type: 'string', format: 'email' }

// Arguments that pass, and then arguments that fail.
// biome-ignore format: a table
const CASES = {
  expectEqual: [[same, same], [1, '1']],
  expectNotEqual: [[{}, {}], [same, same]],
  expectEqualIgnoreCase: [['É', 'é'], ['a', 'b']],
  expectDeepEqual: [[{ a: [1] }, { a: [1] }], [{ a: [1] }, { a: [2] }]],
  expectNotDeepEqual: [[[1], [2]], [[1], [1]]],
  expectDeepEqualExcluding: [[[{ id: 1, a: 1 }], [{ id: 2, a: 1 }], 'id'], [{ id: 1, a: 1 }, { a: 2 }, ['id']]],
  expectDeepMembers: [[[{ a: 1 }, 2], [2, { a: 1 }]], [[1, 2], [1]]],
  expectDeepIncludeMembers: [[[{ a: 1 }, 2], [{ a: 1 }]], [[1], [1, 2]]],
  expectContain: [[[same], same], ['abc', 'x']],
  expectNotContain: [['abc', 'x'], [[1], 1]],
  expectStartsWith: [['abc', 'a'], ['abc', 'c']],
  expectNotStartsWith: [['abc', 'c'], ['abc', 'a']],
  expectEndsWith: [['abc', 'c'], ['abc', 'a']],
  expectNotEndsWith: [['abc', 'a'], ['abc', 'c']],
  expectMatchRegex: [['abc', /b/g], ['abc', /x/]],
  expectMatchesPattern: [[{ id: 'o_1', at: { n: 2 }, x: 1 }, { id: /^o_/g, at: { n: n => n > 1 } }], ['x', /^o_/]],
  expectJsonSchema: [['a@shop.test', email], ['a', email]],
  expectJsonSchemaUsingAJV: [[{ a: 1 }, { required: ['a'] }], [{}, { required: ['a'] }]],
  expectHasProperty: [[{ a: undefined }, 'a'], [{}, 'a']],
  expectHasAProperty: [[{ a: 1 }, 'a'], [{}, 'a']],
  expectToBeA: [['', 'string'], [1, 'string']],
  expectToBeAn: [[[], 'array'], [{}, 'array']],
  expectTrue: [[true], [1]],
  expectFalse: [[false], [0]],
  expectEmpty: [[{}], [[0]]],
  expectNotEmpty: [['a'], ['']],
  expectAbove: [[2, 1], [1, 1]],
  expectBelow: [[1, 2], [1, 1]],
  expectLengthOf: [['ab', 2], [[], 1]],
  expectLengthAboveThan: [[[1], 0], [[1], 1]],
  expectLengthBelowThan: [[[1], 2], [[1], 1]],
}

test.each(Object.getOwnPropertyNames(ExpectHelper.prototype).filter(name => name !== 'constructor'))(
  '%s passes, fails with the message of the caller, and refuses a promise',
  name => {
    const [passing, failing] = CASES[name]
    I[name](...passing)
    I[name](...passing)
    expect(() => I[name](...failing, 'Note')).toThrow(
      expect.objectContaining({ name: 'AssertionError', message: expect.stringMatching(/^Note: expected /) }),
    )
    expect(() => I[name](Promise.resolve(passing[0]), ...passing.slice(1))).toThrow('given a promise')
  },
)

test('excluding fields does not make different plain values equal', () => {
  expect(() => I.expectDeepEqualExcluding(1, 2, ['id'])).toThrow('expected 1')
  expect(() => I.expectDeepEqualExcluding(null, {}, ['id'])).toThrow('expected null')
})

test('JSON Schema follows the draft that is named, and the options of ajv', () => {
  const tuple = { $schema: 'https://json-schema.org/draft/2020-12/schema', prefixItems: [{ type: 'number' }] }
  expect(() => I.expectJsonSchema(['a'], tuple)).toThrow('data/0 must be number')
  I.expectJsonSchema(1, { $schema: 'http://json-schema.org/draft-04/schema#', id: 'count', type: 'integer' })
  I.expectJsonSchemaUsingAJV('1', { type: 'number' }, '', { coerceTypes: true })
  expect(() => I.expectJsonSchema({ b: 1 }, { additionalProperties: false })).toThrow("additional properties: 'b'")
})

test('a secret is compared by its value, and no part of it is shown', () => {
  const token = 'tok_0123456789012345678901234567890123456789012345678901234567890123456789'
  I.expectEqual(secret(token), token)
  I.expectStartsWith(token, secret('tok_0123'))
  expect(() => I.expectDeepEqual({ token: secret(token) }, { token: 'other' })).toThrow(
    expect.objectContaining({ message: "expected { token: ***** } to deeply equal { token: 'other' }" }),
  )
})
