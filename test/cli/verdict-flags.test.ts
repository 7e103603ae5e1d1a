import { expect, test } from 'vitest'
import { Feature, Scenario } from '../../dist/index.js'
import { inline, load, Probe } from '../support/host'
import { configFile, project } from '../support/project'

const shop = () =>
  project({
    'codecept.conf.js': configFile(),
    'a_test.js': `Feature('Shop')
      Scenario('wobbly', ({ test }) => { if (test.retryNum < 1) throw new Error('no luck') })
      for (const title of ['broken', 'broken too', 'broken as well']) Scenario(title, () => { throw new Error('no') })`,
  })

test('--retries, --max-failures and --fail-on-flaky hold for workers', async () => {
  const flags = ['--retries', '1', '--max-failures', '2', '--fail-on-flaky']
  const { code, output } = await shop().cli(['run-workers', '1', ...flags])
  expect(code).toBe(1)
  expect(output).toContain('1 of the tests passed only at a later attempt')
  expect(output).toContain('1 passed, 2 failed, 1 skipped')
})

test('--pass-with-no-tests passes, also for a pattern that matches no file', async () => {
  const { code, output } = await shop().cli(['run', 'none/*_test.js', '--pass-with-no-tests', '--workers', '1'])
  expect([code, output]).toEqual([0, expect.stringContaining('OK  | 0 passed')])
})

test.each(['--retries=-1', '--max-failures=two'])('%s is refused', async flag => {
  const { code, output } = await shop().cli(['run', flag])
  expect([code, output]).toEqual([1, expect.stringMatching(/is invalid. It must be a whole number from 0 up/)])
})

test('a flaky test fails the run only with failOnFlaky, and not in quarantine', async () => {
  const files = { 'a_test.js': shop().read('a_test.js') }
  const failed = async options =>
    (await (await load(files, { retries: 1, grep: 'wobbly', ...options })).codecept.run()).hasFailed
  expect(await failed({})).toBe(false)
  expect(await failed({ failOnFlaky: true })).toBe(true)
  expect(await failed({ failOnFlaky: true, quarantine: 'wobbly' })).toBe(false)
})

test("retries takes the place of the config's, and not of a test's own", async () => {
  const declare = () => {
    Feature('Shop')
    Scenario('plain', () => expect.fail())
    Scenario('own', { retries: 1 }, () => expect.fail())
  }
  const { tests } = await (await inline(declare, { retry: 3 }, { retries: 0 })).run()
  expect(tests.map(each => each.attempts.length)).toEqual([0, 1])
})

test('headed overrules each way in which a config asks for no window', async () => {
  const Puppeteer = { require: Probe, show: false, chrome: { headless: true, args: ['--headless=new', '--lang=de'] } }
  const codecept = await inline(undefined, { helpers: { Puppeteer } }, { headed: true })
  const { show, chrome } = codecept.container.helpers('Puppeteer').config
  expect({ show, chrome }).toEqual({ show: true, chrome: { args: ['--lang=de'] } })
})

test("a command's error has no stack frame of commander's", async () => {
  const { code, output } = await project({}).cli(['merge-reports', 'nowhere'])
  expect([code, output]).toEqual([1, expect.stringContaining('There is no JSON report at')])
  expect(output).not.toMatch(/^\s*at /m)
})
