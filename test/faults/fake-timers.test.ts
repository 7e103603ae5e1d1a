import { createRequire } from 'node:module'
import { afterAll, test } from 'vitest'
import { configFile, project } from '../support/project'
import { serve } from '../support/server'

const site = await serve({
  '/': `<button onclick="setTimeout(() => this.after('Saved'), 50)">Save</button>`,
})
afterAll(site.close)

const sinon = JSON.stringify(createRequire(import.meta.url).resolve('@sinonjs/fake-timers'))
const FAKES = {
  sinon: `require(${sinon}).install()`,
  'node:test': "(timers => (timers.enable(), timers))(require('node:test').mock.timers)",
}

test.concurrent.for([
  ['sinon', 'Puppeteer', ['run']],
  ['sinon', 'Puppeteer', ['run-workers', '1']],
  ['sinon', 'Playwright', ['run']],
  ['node:test', 'Puppeteer', ['run']],
])('fake timers that are never restored stop nothing: %s, %s, %s', async ([fake, helper, args], { expect }) => {
  const user = project({
    'codecept.conf.js': configFile({
      reporters: ['json'],
      helpers: { [helper]: { url: site.url }, REST: { endpoint: site.url } },
    }),
    'a_test.js': `const assert = require('node:assert')
      const { retryTo } = require('runthrough/effects')
      let clock
      Feature('Clock')
      Scenario('browses', async ({ I }) => {
        await I.amOnPage('/')
        const { page } = require('runthrough').container.helpers('${helper}')
        // Puppeteer's own timer, which would keep the process alive during this call, is still a fake.
        const keepAlive = setInterval(() => {}, 60_000)
        clock = ${FAKES[fake]}
        await page.evaluate('1')
        keepAlive.close()
        I.click('Save'); I.see('Saved'); I.wait(0.01)
      })
      Scenario('requests', ({ I }) => I.sendGetRequest('/'))
      Scenario('retries', () => retryTo(count => assert(count > 1), 2, 10))
      Scenario('times out', { timeout: '100ms' }, () => new Promise(() => {}))
      Scenario('keeps its fakes', () => {
        let fired = false
        setTimeout(() => { fired = true }, 60_000)
        clock.tick(60_000)
        assert(fired)
      })`,
  })
  const started = Date.now()
  const run = await user.cli(args, { timeout: 40_000 })
  expect(run.code, run.output).toBe(1)
  const { tests } = JSON.parse(user.read('output/report.json'))
  expect(
    tests.map(({ status }) => status),
    run.output,
  ).toEqual(['passed', 'passed', 'passed', 'failed', 'passed'])
  for (const { attempts } of tests) expect(attempts[0].startedAt).toBeGreaterThanOrEqual(started)
  expect(tests[3].duration).toBeGreaterThan(0)
})
