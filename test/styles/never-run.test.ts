import { expect, test } from 'vitest'
import { runInProcess } from '../support/in-process'

const gherkin = { gherkin: { features: '*.feature', steps: './steps.js' } }
const feature = (text, steps = "Given('a step', () => {})") =>
  runInProcess({ 'a.feature': text, 'steps.js': steps }, gherkin)
const ONE_STEP = 'Feature: a\nScenario: b\nGiven a step'
const plan = code => `const { action, defer, to, test } = require('runthrough/plan'); ${code}`
const scenario = code =>
  `const { tryTo, retryTo, hopeThat } = require('runthrough/effects'); Feature('a'); Scenario('b', () => ${code})`
/** Why a project failed, or did not load. */
const failureOf = run =>
  run.then(
    ({ result }) => result.tests.map(({ err }) => err?.message).join(),
    error => error.message,
  )

test.for([
  ...['tryTo(G)', 'retryTo(G)', 'hopeThat(G)', "within('a', G)", "session('a', G)", '(G)()'].map(scenario),
  ...["action('a', G)", "action('a', () => {}); defer('b', G)", "to('a', G)", "test('a', G)"].map(plan),
  "Feature('a'); Scenario('b', (G).bind(null))",
  'module.exports = { steps: [G] }',
  "describe('a', () => it('b', G))",
  scenario("require('runthrough/els').eachElement('a', G)"),
  scenario("require('runthrough').container.helpers('Log')._useTo('a', G)"),
])('a generator is refused: %s', async code => {
  for (const generator of ['function* () {}', 'async function* () {}'])
    expect(await failureOf(runInProcess(code.replace('G', generator)))).toContain('cannot be a generator function')
})

test('a generator is refused as the bootstrap script', async () => {
  const run = runInProcess(scenario('{}'), { bootstrap: function* () {} })
  expect(await failureOf(run)).toContain('The bootstrap script cannot be a generator function')
})

test.for(["Given('a step', function* () {})", "Given('a step', () => {}); Before(async function* () {})"])(
  'a generator in a step file is refused: %s',
  async steps => expect(await failureOf(feature(ONE_STEP, steps))).toContain('cannot be a generator function'),
)

test.for([
  ['module.exports = { steps: [F], checks: [] }', 'A spec has no key "checks"'],
  ['module.exports = { steps: [[F, F]] }', 'steps[0] must be'],
  ["module.exports = { steps: [['a', F, F]] }", 'steps[0] must be'],
  ["module.exports = { steps: [F], expectations: [{ where: 'url', value: 'a', not: true }] }", 'has no key "not"'],
  [
    "module.exports = { steps: [F], expectations: [{ pageURLPattern: 'a', items: [], where: 'url' }] }",
    'no key "where"',
  ],
  ["Feature('a', F)", 'takes no function'],
  ["Scenario('a', F, F)", 'takes one function'],
  [plan("to('a', () => action(F, F))"), 'takes a name first'],
])('a part that would be ignored is refused: %s', async ([code, message]) => {
  expect(await failureOf(runInProcess(code.replace(/\bF\b/g, '() => {}')))).toContain(message)
})

test("a spec's label gets a warning, and other checks beside its expectations are refused", async () => {
  const spec = more => runInProcess(`module.exports = { steps: [() => {}], expectations: [], ${more} }`)
  expect((await spec("tags: ['a']")).output).toContain('A spec has no key "tags", so it is ignored')
  expect(await failureOf(spec("also: [{ where: 'url', value: 'a' }]"))).toContain('A spec has no key "also"')
})

test.for([
  ['Scenario: b\nGiven: a step\nThen a step', 'a.feature:3: "Given: a step"'],
  ['Scenario: b\nSome text\n\n# note\nGiven\u00a0a step\nThen a step', 'a.feature:6:'],
  ['Background:\ngiven a step\nScenario: b\nThen a step', 'a.feature:3:'],
  ['Scenario : b\nSome text\nGiven a step\nScenario: c\nGiven a step', 'a.feature:2: "Scenario : b"'],
  ['Rule: r\nSenario: b\nGiven a step\nScenario: c\nGiven a step', 'a.feature:3:'],
  ['Background:\nScenario b\nGiven a step', 'a.feature:3:'],
  ['Given a step', 'a.feature:2:'],
  ['Scenario: b\nGven a step', 'a.feature:2 has no steps'],
])('Gherkin that became a description is named: %j', async ([text, message]) => {
  expect(await failureOf(feature(`Feature: a\n${text}`))).toContain(message)
})

test('prose stays a description, and CR ends a line', async () => {
  const text = 'Feature: a\rWhen users pay, we earn.\rScenario: b\rIt holds\rwhen all is well.\rGiven a step\r'
  const { result, output } = await feature(text)
  expect(result.tests.map(({ body, state }) => [body, state])).toEqual([['Given a step', 'passed']])
  expect(output).not.toContain('a.feature')
})

test('rows and scenarios that are not there get a warning', async () => {
  const files = {
    'a_test.js': "Feature('a'); Scenario('runs', () => {}); Data([]).Scenario('each', () => {})",
    'a.feature': 'Feature: a\nScenario Outline: b\nGiven <c>\nExamples:\n| c |',
    'b.feature': 'Feature: later',
    'steps.js': '',
  }
  const { output } = await runInProcess(files, gherkin)
  for (const part of ['no rows for "each"', 'a.feature:4 have no rows', 'b.feature:1 has no scenarios'])
    expect(output).toContain(part)
})
