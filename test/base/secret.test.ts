import fc from 'fast-check'
import { expect, test } from 'vitest'
import { SecretIndex } from '../../dist/base/secret-index.js'

const ENTITIES = { '&': '&amp;', '<': '&lt;' }
const percent = char => Buffer.from(char).toString('hex').replace(/../g, '%$&')
const formsOf = char => [char, percent(char), percent(char).toUpperCase(), ENTITIES[char] ?? char]

/** The ends of all the ways to read `chars` in `text` from `at`. */
const endsOf = ([char, ...rest], text, at) =>
  char === undefined
    ? [at]
    : [...new Set(formsOf(char))].flatMap(form =>
        text.startsWith(form, at) ? endsOf(rest, text, at + form.length) : [],
      )

function slowly(values, text) {
  let masked = ''
  for (let at = 0; at < text.length; ) {
    const end = Math.max(at, ...values.flatMap(value => endsOf(value, text, at)))
    masked += end > at ? '*' : text[at]
    at = Math.max(end, at + 1)
  }
  return masked
}

test('the longest secret at each place is masked, with its characters in any encoding, as secrets are added', () => {
  const char = fc.constantFrom('x', 'y', '2', '5', '%', '&', '<', '.', 'é', '😀')
  const values = fc.array(fc.array(char, { minLength: 1, maxLength: 4 }), { minLength: 1, maxLength: 8 })
  const property = fc.property(values, fc.infiniteStream(fc.nat(3)), (all, choices) => {
    const text = [...all, ...all].flatMap(value => value.map(each => formsOf(each)[choices.next().value])).join('')
    const index = new SecretIndex()
    for (const [place, value] of all.entries()) {
      index.add(value.join(''))
      expect(index.replace(text, '*')).toBe(slowly(all.slice(0, place + 1), text))
    }
  })
  fc.assert(property, { seed: 24, numRuns: 300 })
})
