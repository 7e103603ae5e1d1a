import { expect, test } from 'vitest'
import { probeProject, statesOf } from './support'

test('without process._getActiveHandles, a test that waits for nothing fails at once in a worker', async () => {
  const app = probeProject({
    'preload.js': 'delete process._getActiveHandles',
    'a_test.js': `
      Feature('A')
      Scenario('waits for nothing', () => new Promise(() => {}))
      Scenario('next', ({ I }) => I.noteWorker(typeof process._getActiveHandles))`,
  })
  const { output } = await app.cli(['run', '--workers', '1'], { env: { NODE_OPTIONS: '--require ./preload.js' } })

  expect(output).toMatch(/event loop is empty/)
  expect(statesOf(app.report())).toEqual({ 'waits for nothing': 'failed', next: 'passed' })
  expect(app.notes()).toEqual(['undefined in 1'])
})
