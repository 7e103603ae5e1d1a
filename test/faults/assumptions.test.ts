// Places where a library, a format or another system is stricter than it seems.
import { test } from 'vitest'
import { safeName } from '../../dist/base/paths.js'
import { logProject, notes, totals } from '../support/log'
import { serve } from '../support/server'

test.concurrent('a JUnit file has no two cases of one name, and names files as GitLab reads them', async ({
  expect,
}) => {
  const user = logProject(`Feature('a')
    Scenario('twin', () => {})
    Scenario('twin', ({ I, test }) => { test.artifacts.log = output_dir + '/log.txt'; I.boom() })`)
  await user.cli(['run', '--reporter', 'junit'], { env: { CI_PROJECT_DIR: user.dir } })
  const xml = user.read('output/report.xml')
  expect([...xml.matchAll(/<testcase name="(.*?)"/g)].map(([, name]) => name)).toEqual(['twin', 'twin (2)'])
  expect(xml).toContain('[[ATTACHMENT|output/log.txt]]')
})

test.concurrent('retries take the numbers that p-retry refuses', async ({ expect }) => {
  const run = await logProject(`Feature('a')
    Scenario('text', ({ I }) => { I.retry({ retries: '2', minTimeout: '1' }).failUntil('text', 3) })
    Scenario('none', ({ I }) => { I.retry(-1).note('once') })`).cli()
  expect([totals(run), notes(run)]).toEqual(['2 passed', ['text passed on try 3', 'once']])
})

test('no file gets the name of a Windows device', ({ expect }) => {
  expect(['nul', 'COM1.txt', 'console', '..'].map(name => safeName(name))).toEqual([
    'nul_',
    'COM1_.txt',
    'console',
    '_',
  ])
})

test.concurrent('API helpers, Gherkin and pause() give in workers what they give in one process', async ({
  expect,
}) => {
  const requests = []
  const api = await serve((request, response) => {
    requests.push(`${request.method} ${request.url}`)
    response.setHeader('content-type', 'application/json').end('{"id":7,"data":{"name":"Ada"}}')
  })
  const endpoint = api.url
  const user = logProject(
    {
      'a_test.js': `Feature('api')
        Scenario('rest', ({ I }) => { I.sendGetRequest('/user'); I.seeResponseContainsJson({ id: 7 }); pause() })
        Scenario('mismatch', ({ I }) => { I.sendGetRequest('/user'); I.seeResponseContainsJson({ id: 8 }) })
        Scenario('query', async ({ I }) => I.expectEqual((await I.sendQuery('{ name }')).data.data.name, 'Ada'))
        Scenario('factory', async ({ I }) => I.expectEqual((await I.have('user')).id, 7))
        Scenario('file', ({ I }) => { I.writeToFile('note.txt', 'hello'); I.seeFile('note.txt'); I.seeInThisFile('hello') })`,
      'user.js': "module.exports = { build: () => ({ name: 'Ada' }) }",
      'a.feature': `Feature: sums
        Background:
          Given a table
            | a | b |
        Scenario Outline: of <n>
          Then <n> is even
          Examples:
            | n |
            | 2 |
            | 3 |
        Scenario: undefined
          Then nobody knows this`,
      'steps.js': `const { I } = inject()
        Given('a table', table => I.expectEqual(table.parse().raw()[0][1], 'b'))
        Then('{int} is even', n => I.expectEqual(n % 2, 0))`,
    },
    {
      gherkin: { features: './*.feature', steps: ['./steps.js'] },
      helpers: {
        REST: { endpoint },
        JSONResponse: {},
        GraphQL: { endpoint },
        ExpectHelper: {},
        FileSystem: {},
        ApiDataFactory: { endpoint, factories: { user: { uri: '/users', factory: './user.js' } } },
      },
    },
  )
  const stepsOf = (steps = []) => steps.map(({ text, status, steps }) => [text, status, stepsOf(steps)])
  const runWith = async command => {
    const run = await user.cli([...command, '--reporter', 'json'])
    const tests = JSON.parse(user.read('output/report.json')).tests.map(({ title, attempts: [{ failure, steps }] }) => {
      const { message, expected, actual, location } = failure ?? {}
      return [title, { message, expected, actual, location, steps: stepsOf(steps) }]
    })
    expect(run.output).toContain('pause() needs a terminal')
    return { totals: totals(run), tests: Object.fromEntries(tests), requests: requests.splice(0).sort() }
  }
  const [serial, parallel] = [await runWith(['run']), await runWith(['run-workers', '2'])]
  await api.close()
  expect([serial.totals, serial.requests]).toEqual(['5 passed, 3 failed', expect.arrayContaining(['DELETE /users/7'])])
  expect(parallel).toEqual(serial)
})
