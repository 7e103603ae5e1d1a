import fc from 'fast-check'
import { expect, test } from 'vitest'
import { maskSecretLiterals } from '../../dist/base/secret-source.js'

test.for([
  [`I.fill('pin', secret("a'b"), 'form')`, `I.fill('pin', secret("*****"), 'form')`],
  ['secret(1234), 56', 'secret(*****), 56'],
  ["secret(env.KEY2 ?? 'x(', 'field')", "secret(env.KEY2 ?? '*****', 'field')"],
  ["secret({ a: 'x', b: ['y'] }, 'a')", "secret({ a: '*****', b: ['*****'] }, 'a')"],
  ["secret( // it's old)\r\n  'x',\r\n)", "secret( // it's old)\r\n  '*****',\r\n)"],
  ['secret(`a\nb`)', 'secret(`*****\n*****`)'],
  ["// new Secret('x')", "// new Secret('*****')"],
  ['(0, import_a.secret)("x")', '(0, import_a.secret)("*****")'],
  ["secret(secret('x') + 'y')", "secret(secret('*****') + '*****')"],
  ["getSecret('db'), secret(word), 'next'", "getSecret('db'), secret(word), 'next'"],
])('%j is quoted as %j', ([code, quoted]) => {
  expect(maskSecretLiterals(code)).toBe(quoted)
})

test('any text is masked whole, and the code around it stays', () => {
  const text = fc.string({ unit: fc.constantFrom(...'a1\'"`\\(){},/* \n', 'secret('), minLength: 1 })
  const line = value => `I.fill('a', secret(${JSON.stringify(value)}), 'b')`
  fc.assert(
    fc.property(text, value => {
      expect(maskSecretLiterals(line(value))).toBe(line('*****'))
    }),
    { seed: 1, numRuns: 300 },
  )
})
