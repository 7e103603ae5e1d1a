// Small behaviours of CodeceptJS that helpers and plugins rely on.
import { readdirSync } from 'node:fs'
import { expect, onTestFinished, test, vi } from 'vitest'
import AssertionFailedError from '../../dist/entries/lib/assert/error.js'
import { AssertionFailure, Feature, RunthroughError, Scenario, Step, secret } from '../../dist/index.js'
import { inline, load, states } from '../support/host'
import { configFile } from '../support/project'

test('a step can be made for a helper, and prints an argument by its own toString', () => {
  const helper = {}
  expect(new Step(helper, 'warmThePot')).toMatchObject({ helper, helperMethod: 'warmThePot', args: [] })
  const ada = { password: 'pear', toString: () => 'user ada' }
  expect(String(new Step('logIn', [ada, { toString: 1 }]))).toBe('I log in user ada, {"toString":1}')
})

test('every failed check, and nothing else, is an AssertionFailedError', () => {
  class Own extends AssertionFailedError {}
  const failure = new AssertionFailure('no tea')
  const values = [failure, new Own({}, ''), new RunthroughError('fault', { code: 'X' }), null]
  expect(values.map(value => value instanceof AssertionFailedError)).toEqual([true, true, false, false])
  expect(values.map(value => value instanceof Own)).toEqual([false, true, false, false])
  expect([failure.inspect(), failure.cliMessage()]).toEqual(['no tea', 'no tea'])
})

test('pending means skipped, and setting it skips', async () => {
  const codecept = await inline(() => {
    Feature('A')
    Scenario('runs', () => {})
    Scenario.skip('declared', () => {})
    Scenario('by a plugin', () => {})
    Scenario('by itself', ({ test }) => test.skip('no tea'))
  })
  const pending = tests => tests.map(each => each.pending)
  const seen = []
  codecept.events.on('suite.before', ({ tests }) => {
    seen.push(pending(tests))
    tests[2].pending = true
  })
  codecept.events.on('test.skipped', ({ opts }) => seen.push(opts.skipInfo.isFastSkipped))
  const result = await codecept.run()
  expect(seen).toEqual([[false, true, false, false], true, true, true])
  expect(pending(result.tests)).toEqual([false, true, true, true])
})

test('listeners can be taken off and put back through rawListeners', async () => {
  const { events } = await inline()
  const [always, once] = [vi.fn(), vi.fn()]
  const raw = events.on('tea', always).once('tea', once).rawListeners('tea')
  expect([raw[0], raw[1].listener]).toEqual([always, once])
  for (const listener of raw) events.off('tea', listener)
  expect(events.emit('tea')).toBe(false)
  for (const listener of raw) events.on('tea', listener)
  events.emit('tea')
  events.emit('tea')
  expect([always.mock.calls.length, once.mock.calls.length]).toEqual([2, 1])
})

test.for([
  ['codeceptjs:*', [true, true]],
  ['other, codeceptjs:*,-codeceptjs:event', [false, true]],
  ['codeceptjs', [false, false]],
])('DEBUG=%s logs events and queued steps: %o', async ([variable, expected]) => {
  vi.stubEnv('DEBUG', variable)
  onTestFinished(() => vi.unstubAllEnvs())
  const lines = []
  const declare = () => {
    Feature('A')
    Scenario('brews', ({ I }) => I.do(String, secret('hunter2')))
  }
  await (await inline(declare, {}, { print: line => lines.push(line) })).run()
  const output = lines.join('\n')
  expect(['Emitted | test.passed (brews)', 'Queued | I do'].map(text => output.includes(text))).toEqual(expected)
  expect(output).not.toContain('hunter2')
})

test('a Gherkin column may have any name, and arguments come in their written order', async () => {
  const { codecept } = await load({
    'codecept.conf.js': configFile({ gherkin: { features: './*.feature', steps: './steps.js' } }),
    'steps.js': `Given('{string}', (text, ...more) => console.log(text, more.map(each => each.content ?? 'table').join()))`,
    'a.feature': `Feature: A
      Scenario Outline: signs
        Given "<a> <a> 1> <<a>> <(b)*> <none>"
          """
          <a> 1>
          """
          | cell |
        Given "again"
          | cell |
          """
          text
          """
        Examples:
          | a | a> 1 | (b)* |
          | x | <a>  | $&   |`,
  })
  codecept.loadTests()
  const [{ output }] = (await codecept.run()).tests
  expect(output.map(({ text }) => text.trim())).toEqual(['x <a> <x> $& <none> <a>,table', 'again table,text'])
})

test('the Allure report reads ids, labels and links from titles and tags', async () => {
  const { codecept, path, read } = await load({
    'codecept.conf.js': configFile({ plugins: { allure: { enabled: true } } }),
    'a_test.js': `Feature('Shop @allure.label.epic:Sales')
      Scenario('pays @allure.id:42 @smoke', () => {}).tag('@allure.link.issue=http://localhost/7')`,
  })
  codecept.loadTests()
  expect(Object.values(states(await codecept.run()))).toEqual(['passed'])
  const [file] = readdirSync(path('output/allure-results'))
  const { name, labels, links } = JSON.parse(read(`output/allure-results/${file}`))
  expect([name, links]).toEqual(['pays @smoke', [{ type: 'issue', url: 'http://localhost/7' }]])
  const own = labels.filter(label => /^(suite|tag|epic|ALLURE_ID)$/.test(label.name))
  expect(own.map(label => `${label.name}=${label.value}`)).toEqual([
    'suite=Shop',
    'tag=smoke',
    'epic=Sales',
    'ALLURE_ID=42',
  ])
})
