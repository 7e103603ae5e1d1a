import assert from 'node:assert/strict'
import { test } from 'node:test'
import { runProject } from 'runthrough/testing'
import slowSteps from './index.js'

test('a slow step is announced and written down, and fails the run', async () => {
  const run = await runProject({
    config: { plugins: { slowSteps: { enabled: true, require: slowSteps, limit: 0, fail: true } } },
    files: { 'a_test.js': "Feature('A'); Scenario('talks', ({ I }) => I.say('hello'))" },
  })
  assert.equal(run.emitted('slowSteps.found')[0][0].step, 'I say "hello"')
  assert.equal(JSON.parse(run.outputFiles['slow-steps.json']).steps.length, 1)
  assert.match(run.result.errors[0].message, /Plugin "slowSteps" failed.*1 of the steps/)
})
