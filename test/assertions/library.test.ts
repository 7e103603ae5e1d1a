import { expect, test } from 'vitest'
import { secret } from '../../dist/base/secret.js'
import * as assertions from '../../dist/entries/assertions.js'

const { Assertion, empty, equals, fileEquals, fileIncludes, includes, truth, urlEquals } = assertions

test.each([
  [
    equals('cart total'),
    ['$42', '$42'],
    ['$10', '$42'],
    'cart total "$10" to equal "$42"',
    'cart total not to equal "$42"',
  ],
  [equals('count'), [0, 0], [1, '1'], 'count 1 to equal "1"', 'count not to equal 0'],
  [
    fileEquals('a.txt'),
    ['x', 'x'],
    ['x', 'y'],
    'contents of a.txt "y" to equal "x"',
    'contents of a.txt not to equal "x"',
  ],
  [
    urlEquals('http://localhost'),
    ['/a', 'http://localhost/a'],
    ['/a', 'http://localhost/b/a'],
    'url of current page "http://localhost/b/a" to equal "/a"',
    'url of current page not to equal "/a"',
  ],
  [includes('title'), ['el', 'hello'], ['x', 'hello'], 'title to include "x"', 'title not to include "el"'],
  [includes('rows'), ['mi', ['a', 'miles']], [1, [12]], 'rows to include 1', 'rows not to include "mi"'],
  [fileIncludes('a.txt'), ['x', 'x'], ['y', 'x'], 'file a.txt to include "y"', 'file a.txt not to include "x"'],
  [
    empty('errors'),
    [[]],
    [['No email', 'No name']],
    "errors '[No email, No name]' to be empty",
    "errors '[]' not to be empty",
  ],
  [truth('cookie', 'to be set'), [{}], [[null]], 'cookie to be set', 'cookie not to be set'],
])('assertion %# holds and fails in both directions, any number of times', (it, yes, no, failure, negation) => {
  for (let round = 0; round < 2; round++) {
    it.assert(...yes)
    it.negate(...no)
    expect(() => it.assert(...no)).toThrow(expect.objectContaining({ message: `expected ${failure}` }))
    expect(() => it.negate(...yes)).toThrow(expect.objectContaining({ message: `expected ${negation}` }))
  }
})

test('a failure carries its values and the message of the caller', () => {
  expect(() => equals('total').assert(1, 2, 'After tax')).toThrow(
    expect.objectContaining({
      message: 'After tax\n\nexpected total 1 to equal 2',
      actual: 1,
      expected: 2,
      showDiff: true,
    }),
  )
  expect(Object.keys(assertions.default).sort()).toEqual(
    Object.keys(assertions)
      .filter(name => name !== 'default')
      .sort(),
  )
})

test('a secret is compared by its value', () => {
  equals().assert(secret('hunter2'), 'hunter2')
  expect(() => equals().negate(secret('hunter2'), 'hunter2')).toThrow('not to equal')
})

test('a value that was not awaited, or cannot be searched, passes in neither direction', () => {
  expect(() => truth().assert(Promise.resolve(false))).toThrow('promise')
  expect(() => equals().negate(Promise.resolve(1), 1)).toThrow('promise')
  expect(() => new Assertion(async () => false).assert()).toThrow('promise')
  expect(() => includes().negate('a', undefined)).toThrow('not a text or a list')
})

test('Assertion takes a comparator of the user', () => {
  const sorted = new Assertion((a, b) => a <= b, { subject: 'prices', type: 'to rise' })
  sorted.assert(1, 2)
  expect(() => sorted.assert(2, 1)).toThrow('expected prices to rise')
  expect(() => sorted.negate(1, 2)).toThrow('expected prices not to rise')
})
