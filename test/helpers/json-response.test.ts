import fc from 'fast-check'
import Joi from 'joi'
import { expect, test } from 'vitest'
import { z } from 'zod'
import { JSONResponse } from '../../dist/helpers/JSONResponse.js'

const given = (data, status = 200) => Object.assign(new JSONResponse(), { response: { status, data } })
const holds = check => {
  try {
    check()
    return true
  } catch (error) {
    if (error.name !== 'AssertionError') throw error
    return false
  }
}

test('each status belongs to one class', () => {
  const classes = { Successful: 204, Redirection: 302, ClientError: 499, ServerError: 500 }
  for (const [own, status] of Object.entries(classes)) {
    const passing = Object.keys(classes).filter(name => holds(() => given('', status)[`seeResponseCodeIs${name}`]()))
    expect(passing).toEqual([own])
  }
})

test('a code may be text, and a failure shows the body', () => {
  const I = given({ error: 'gone' }, 404)
  I.seeResponseCodeIs('404')
  I.dontSeeResponseCodeIs(200)
  expect(() => I.dontSeeResponseCodeIs('404')).toThrow('not to be 404')
  expect(() => I.dontSeeResponseCodeIs(undefined)).toThrow('not a response code')
  expect(() => I.seeResponseCodeIs(200)).toThrow(
    expect.objectContaining({
      message: 'expected the response code to be 200, but it is 404',
      details: [{ title: 'Response', lines: ["404 { error: 'gone' }"] }],
    }),
  )
})

test.each([
  [{ user: { name: 'jon', id: 1 } }, { user: { id: 1 } }, true],
  [{ user: { id: 1 } }, { user: { id: '1' } }, false],
  [{ user: null }, { user: { id: 1 } }, false],
  [{ user: null }, { user: null }, true],
  [{}, { id: null }, false],
  [[{ id: 1 }, { id: 2 }], { id: 2 }, true],
  [[{ id: 1 }, { id: 2 }], [{ id: 2 }, { id: 1 }], true],
  [[], { id: 1 }, false],
  [{ ids: [1, 2] }, { ids: [2] }, true],
  [{ ids: [1, 2] }, { ids: [3] }, false],
  [{ tags: ['abc'] }, { tags: ['ab'] }, false],
  ['<html>', { id: 1 }, false],
])('%j contains %j: %s, and the negative check says the opposite', (data, part, contained) => {
  expect(holds(() => given(data).seeResponseContainsJson(part))).toBe(contained)
  expect(holds(() => given(data).dontSeeResponseContainsJson(part))).toBe(!contained)
})

test('any body contains each of its own fields, and no field that it lacks', () => {
  const bodies = fc.dictionary(fc.string({ maxLength: 3 }), fc.jsonValue({ maxDepth: 3 }))
  fc.assert(
    fc.property(bodies, body => {
      const I = given(JSON.parse(JSON.stringify(body)))
      for (const [key, value] of Object.entries(body)) I.seeResponseContainsJson({ [key]: value })
      I.dontSeeResponseContainsJson({ ...body, absent: 1 })
    }),
    { seed: 11 },
  )
})

test('keys and equality', () => {
  given([{ a: 1, b: null }]).seeResponseContainsKeys(['a', 'b'])
  expect(() => given([{ a: 1 }, {}]).seeResponseContainsKeys(['a'])).toThrow(
    "item 1 of the response to have the keys [ 'a' ]",
  )
  expect(holds(() => given('text').seeResponseContainsKeys(['length']))).toBe(false)
  given({ a: [1] }).seeResponseEquals({ a: [1] })
  expect(() => given({ a: 1, b: 2 }).seeResponseEquals({ a: 1 })).toThrow(expect.objectContaining({ showDiff: true }))
})

test('a callback fails by throwing, rejecting or returning false', async () => {
  const check = callback => given({ id: 1 }).seeResponseValidByCallback(callback)
  await check(({ data, status, assert, expect }) => assert.equal(status, 200) ?? expect(data).to.have.keys('id'))
  await expect(check(async ({ assert, data }) => assert.equal(await data.id, 2))).rejects.toThrow('1 == 2')
  await expect(check(({ status }) => status === 201)).rejects.toThrow('returned false')
})

test.each([
  ['a Zod schema', z.object({ id: z.number() })],
  ['a Joi schema', Joi.object({ id: Joi.number() })],
  ['a JSON Schema', { type: 'object', properties: { id: { type: 'number' } } }],
  ['a Zod builder', z => z.object({ id: z.number().int() })],
  ['a Joi builder', joi => joi.object({ id: joi.number(), name: joi.string() })],
  ['a Joi builder with another name', s => s.object({ id: s.number().required() })],
])('validates by %s', async (_name, schema) => {
  await given({ id: 1 }).seeResponseMatchesJsonSchema(schema)
  await expect(given({ id: 'x' }).seeResponseMatchesJsonSchema(schema)).rejects.toThrow(/match the schema, but .*id/)
})

test('something that is no schema is refused', async () => {
  for (const schema of [undefined, () => {}, { id: z.number() }, { type: 'strnig' }]) {
    await expect(given({}).seeResponseMatchesJsonSchema(schema)).rejects.toMatchObject({ code: 'SCHEMA_INVALID' })
  }
  expect(() => new JSONResponse().seeResponseCodeIs(200)).toThrow('no response to check')
})
