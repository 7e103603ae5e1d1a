import { afterAll, expect, test } from 'vitest'
import { configFile, project } from '../support/project.js'
import { serve } from '../support/server.js'
import { echo } from './echo.js'

const received = []
const api = await serve((request, response) => {
  received.push(`${request.method} ${request.url}`)
  if (request.url === '/users') return response.end('{"id":7}')
  if (request.url !== '/silent') return echo(request, response)
})
afterAll(api.close)

test.concurrent('the helpers work together, keep secrets, and load no browser code', async ({ expect }) => {
  const user = project({
    'codecept.conf.js': configFile({
      helpers: {
        REST: { endpoint: api.url, printCurl: true, defaultHeaders: { 'X-App': 'shop' }, timout: 5 },
        JSONResponse: {},
        Expect: {},
        FileSystem: {},
        ApiDataFactory: { endpoint: api.url, factories: { user: { uri: '/users', factory: './factories/user' } } },
      },
    }),
    'factories/user.ts': 'export default { build: (fields: object) => ({ name: "Ann", ...fields }) }',
    'api_test.js': `
      const { includes } = require('codeceptjs/assertions')
      const password = 'p@ss "w0rd' + '"'
      Feature('api')
      Scenario('sends secrets', async ({ I }) => {
        I.amBearerAuthenticated(secret('t0ken' + '-value'))
        const { data } = await I.sendPostRequest('/login', secret({ name: 'ann', password, pin: 90417 }, 'password', 'pin'))
        I.expectTrue(data.body === JSON.stringify({ name: 'ann', password, pin: 90417 }))
        I.seeResponseContainsJson({ headers: { authorization: secret('Bearer t0ken' + '-value') } })
        I.sendPostRequest('/form', { pin: secret(90417) }, { 'Content-Type': 'application/x-www-form-urlencoded' })
        I.seeResponseValidByCallback(({ data }) => data.body.endsWith('=9' + '0417'))
      })
      Scenario('has its own config', ({ I }) => {
        I.sendGetRequest('/a')
        I.seeResponseContainsJson({ url: '/v2/a', headers: { 'x-app': 'till' } })
      }).config('REST', { endpoint: '${api.url}/v2', defaultHeaders: { 'X-App': 'till' } })
      Scenario('starts clean', async ({ I }) => {
        I.expectEqual(await I.seeResponseCodeIs(200).catch(error => error.code), 'NO_RESPONSE')
        const { data } = await I.sendGetRequest('/a')
        I.seeResponseContainsJson({ url: '/a', headers: { 'x-app': 'shop' } })
        includes('headers').negate('authorization', Object.keys(data.headers))
        I.seeFile('api_test.js')
        I.expectEmpty(Object.keys(require.cache).filter(file => /puppeteer|cucumber/.test(file)))
      })
      Scenario('times out in a request', { timeout: '200ms' }, ({ I }) => {
        I.setRequestTimeout(0)
        I.sendGetRequest('/silent')
      })
      Scenario('differs', ({ I }) => { I.have('user'); I.expectDeepEqual({ total: 1 }, { total: 2 }) })`,
  })
  const { code, output } = await user.cli(['run', '--debug'])
  expect(output).toContain('3 passed, 2 failed')
  expect(code).toBe(1)
  expect(output).toContain(`[CURL Request] curl --location --globoff --request 'POST' '${api.url}/login'`)
  expect(output).not.toMatch(/t0ken-value|w0rd|90417/)
  expect(output.match(/"timout" of helper REST.* Did you mean "timeout"\?/g)).toHaveLength(1)
  expect(output).toMatch(/- +total: 1\n.*\+ +total: 2/)
  expect(received).toContain('DELETE /users/7')
})

test('JSONResponse follows GraphQL or a custom helper, and names a helper that is missing', async () => {
  const user = project({
    'codecept.conf.js': `
      const { helper } = process.env
      exports.config = {
        tests: './*_test.js',
        helpers: {
          JSONResponse: { requestHelper: helper },
          GraphQL: { endpoint: '${api.url}', onResponse: () => console.log('own listener') },
          Own: { require: './own.js' },
        },
      }`,
    'own.js': 'module.exports = class extends Helper { call() { this.config.onResponse?.({ status: 200 }) } }',
    'a_test.js': `Feature('a')
      for (const name of ['one', 'two']) Scenario(name, ({ I }) => { I.sendQuery('{ a }'); I.call(); I.seeResponseCodeIs(200) })`,
  })
  const run = helper => user.cli(['run'], { env: { helper } })
  const graphql = await run('GraphQL')
  expect(graphql.output).toContain('2 passed')
  expect(graphql.output.match(/own listener/g)).toHaveLength(2)
  expect((await run('Own')).output).toContain('2 passed')
  expect(await run('REST')).toMatchObject({
    code: 1,
    output: expect.stringContaining('REST helper, which is not enabled'),
  })
})
