import { expect, test } from 'vitest'
import { states } from '../support/host'
import { runInProcess } from '../support/in-process'
import { logProject, notes, totals } from '../support/log'

const hooked = (name, before = `_before() { I.note('${name} before') }`) => `const { I } = inject()
  module.exports = class {
    _beforeSuite(suite) { I.note('${name} opens ' + suite.title) }
    ${before}
    _after() { I.note('${name} after') }
    _afterSuite() { I.note('${name} closes') }
    act(text) { I.note(text); return text }
  }`
const include = { quick: './quick.js', slow: './slow.js' }

test('_before runs at the first use in an attempt, _after for what was used, and the suite hooks for all', async () => {
  const run = await runInProcess(
    {
      'quick.js': hooked('quick'),
      'slow.js': hooked('slow', "async _before() { await I.note('slow before', 1); I.note('slow ready') }"),
      'a_test.js': `Feature('A')
        After(({ I }) => { I.note('After') })
        Scenario('twice', ({ I, quick, slow }) => { I.note('first'); I.note(typeof quick.act('one')); quick.act('two') })
        Scenario('retried', { retries: 1 }, ({ I, slow }) => { slow.act('three'); I.failUntil('it', 2) })`,
    },
    { include },
  )
  const attempt = ['slow before', 'slow ready', 'three']
  expect(notes(run)).toEqual([
    ...['quick opens A', 'slow opens A'],
    ...['first', 'quick before', 'one', 'string', 'two', 'After', 'quick after'],
    ...[...attempt, 'After', 'slow after'],
    ...[...attempt, 'it passed on try 2', 'After', 'slow after'],
    ...['quick closes', 'slow closes'],
  ])
  expect(run.result.hasFailed).toBe(false)
})

test.for(['_beforeSuite', '_before', '_after', '_afterSuite'])('a failure of %s fails the run', async hook => {
  const page = {
    async [hook]() {
      throw new Error(`${hook} broke`)
    },
    act() {},
  }
  const run = await runInProcess("Scenario('a', ({ page }) => { page.act() })", { include: { page } })
  expect(run.result.hasFailed).toBe(true)
  expect(run.output).toContain(`${hook} broke`)
})

test('in a parallel run the hooks run once, in the worker', async () => {
  const files = {
    'quick.js': hooked('quick'),
    'a_test.js': "Feature('A'); Scenario('a', ({ quick }) => { quick.act('one') })",
  }
  const run = await logProject(files, { include: { quick: './quick.js' } }).cli(['run', '--workers', '1'])
  expect(notes(run)).toEqual(['quick opens A', 'quick before', 'one', 'quick after', 'quick closes'])
  expect(totals(run)).toBe('1 passed')
})

test('an include whose file is gone gives a warning, and fails only the tests that use it', async () => {
  const { result, output } = await runInProcess(
    {
      'header.js': 'const { gone } = inject(); module.exports = { open() {} }',
      'a_test.js': `const { gone } = inject()
        Scenario('other', ({ header, ...all }) => { header.open() })
        Scenario('uses it', () => { gone.open() })`,
    },
    { include: { gone: './headers.js', header: './header.js' } },
  )
  expect(states(result)).toEqual({ other: 'passed', 'uses it': 'failed' })
  expect(result.tests[1].err.message).toMatch(/"gone" names "\.\/headers\.js", which was not found.*"header\.js"/)
  expect(output.match(/Warning: Support object "gone"/g)).toHaveLength(1)
})

test('the actor is never passed over', async () => {
  await expect(runInProcess("Scenario('a', () => {})", { include: { I: './gone.js' } })).rejects.toThrow(/gone\.js/)
})

test('a step file that `tests` matches too is evaluated once, with what it imports', async () => {
  const run = await runInProcess(
    {
      'all/steps.js': "console.log('[steps]'); require('./more.js')",
      'all/more.js': "console.log('[more]'); Given('a door', () => {})",
      'all/door.feature': 'Feature: Doors\n  Scenario: opens\n    Given a door',
      'all/plain.js': "Scenario('plain', () => {})",
    },
    { tests: 'all/*.js', gherkin: { features: 'all/*.feature', steps: './all/steps.js', avoidDuplicateSteps: true } },
  )
  expect(states(run.result)).toEqual({ opens: 'passed', plain: 'passed' })
})
