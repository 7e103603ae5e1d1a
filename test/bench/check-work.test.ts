import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { afterAll, expect, test } from 'vitest'
import { startShop } from '../../bench/apps/shop.js'
import { checkBrowserWork, checkStepCount } from '../../bench/harness/check-work.js'
import { layOut, measure } from '../../bench/harness/measure.js'
import { scenarioProject } from '../../bench/suites/browser.js'
import { emptyScenarios } from '../../bench/suites/empty.js'
import { journeys, shopJourney } from '../../bench/suites/journeys.js'
import { findBrowser } from '../../dist/web/drivers/find-browser.js'

const shop = await startShop()
const folder = mkdtempSync(join(tmpdir(), 'runthrough-bench-test-'))
afterAll(() => {
  shop.close()
  rmSync(folder, { recursive: true })
})

const run = (name, project) => measure(process.execPath, layOut(join(folder, name), 'runthrough', project))
const tests = journeys(shopJourney, 2)

async function workOf(name, written, options = {}) {
  await run(name, scenarioProject(written, { url: shop.url, browser: findBrowser()!.path, options }))
  return shop.takeWork()
}

test('the benchmark takes a run that does all of the work, and no passing run that does less', async () => {
  const whole = await workOf('whole', tests)
  checkBrowserWork(whole, tests, { typed: true })
  expect(() => checkBrowserWork(whole, journeys(shopJourney, 3), { typed: true })).toThrow('missing: sign in user3@')

  const lazy = tests.map(it => ({ ...it, steps: it.steps.filter(step => step.do !== 'check') }))
  const less = await workOf('less', lazy, { instantFill: true, restart: false, keepBrowserState: true })
  for (const fault of ['missing: profile user1@', 'unexpected: visit as user1@', '0 key presses']) {
    expect(() => checkBrowserWork(less, tests, { typed: true })).toThrow(fault)
  }
})

test('the benchmark counts the steps of a run with no browser', async () => {
  const { steps } = await run('empty', { ...emptyScenarios(3), args: ['run', '--grep', 'test [01]'] })
  expect(() => checkStepCount(steps, 30)).toThrow('20 steps ran, not 30')
})
