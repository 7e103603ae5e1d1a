import { existsSync } from 'node:fs'
import { afterAll, expect, test } from 'vitest'
import cases from '../../../bench/provoke/cases.cjs'
import { startApps } from '../../../bench/provoke/server.js'
import { BIN, configFile, project, start } from '../../support/project'

const apps = await startApps()
afterAll(apps.close)

const open = title => `I.amOnPage('/app-${Object.keys(cases).indexOf(title)}/')`
const TESTS = `Feature('shop', { retries: 2 })
Scenario('reads too early', async ({ I }) => {
  ${open('checks a field')}
  require('node:assert').equal(await I.grabValueFrom('Name'), 'Kim')
})
Scenario('waits for a chain', ({ I }) => {
  ${open('waits for a chain of three in one step')}
  I.see('Done')
})
Scenario('picks twice', ({ I }) => {
  ${open('a tab shows a stale answer')}
  I.click('First')
  I.click('Second')
  I.see('Order 2')
})
Scenario('trusts the toast', ({ I }) => {
  ${open('trusts a toast')}
  I.click('Save')
  I.see('Saved')
})
Scenario('is broken', () => { throw new Error('no good') })`

const HELPERS = process.env.FULL_MATRIX ? ['Puppeteer', 'Playwright', 'WebDriver'] : ['Puppeteer']
const shop = helper =>
  project({ 'runthrough.config.js': configFile({ helpers: { [helper]: { url: apps.url } } }), 'a_test.js': TESTS })

test.for(HELPERS)(
  'a delay that breaks a test is found, reported and repeated on %s',
  { timeout: 180_000 },
  async helper => {
    const user = shop(helper)
    const { code, output } = await user.cli(['provoke', '--grep', 'early|chain|broken', '--reporter', 'json,html'], {
      timeout: 170_000,
    })
    expect(output).toContain('reads too early fails at a_test.js:4 when GET /app-12/api/profile takes 3 s')
    expect(output).toMatch(/I\.amOnPage\(.*\) at a_test\.js:3 sent GET .*showed "Ready"/s)
    expect(output).toMatch(/✔ shop: waits for a chain \(0 findings; 4 runs\)/)
    expect(output).toMatch(/is broken fails as it is.*no good.*1 finding, 1 failing with no fault, 3 of 3 tests/s)
    expect(code).toBe(1)

    const { provoke, tests } = JSON.parse(user.read('output/report.json'))
    expect(tests.map(({ status }) => status)).toEqual(['failed', 'passed', 'failed'])
    const [{ failure, requests, attachments }] = tests[0].attempts
    expect([failure.code, requests.at(-1).url]).toEqual(['PROVOKED', provoke.findings[0].request.url])
    expect(existsSync(user.path(`output/${attachments[0].path}`))).toBe(true)
    expect(user.has('output/report.html')).toBe(true)

    const command = provoke.findings[0].command.replace('npx runthrough', `"${process.execPath}" "${BIN}"`)
    const repeated = await start('sh', ['-c', command], { cwd: user.dir }).done
    expect(repeated.output).toMatch(/a_test\.js:4.*0 passed, 1 failed/s)
  },
)

test.for(HELPERS)('a script finds a race and a missing check in workers, on %s', { timeout: 180_000 }, async helper => {
  const user = shop(helper)
  user.write(
    'find.cjs',
    `require('runthrough').provoke('.', { faults: ['order', 'writes'], workers: 2, select: { grep: 'twice|toast' }, silent: true })
      .then(({ findings, hasFailed }) => console.log(JSON.stringify([hasFailed, ...findings.map(it => it.message)])))`,
  )
  const { code, output } = await user.script('find.cjs', { timeout: 170_000 })
  expect(JSON.parse(output)).toEqual([
    true,
    'picks twice fails at a_test.js:14 when the answers to GET /app-8/api/orders/:id come out of order',
    'trusts the toast stays green when POST /app-9/api/notes is refused with a 500',
  ])
  expect(code).toBe(0)
})

test('a project with no browser is refused', async () => {
  const { code, output } = await project({ 'runthrough.config.js': configFile(), 'a_test.js': TESTS }).cli(['provoke'])
  expect(output).toMatch(/needs a browser helper/)
  expect(code).toBe(1)
})
