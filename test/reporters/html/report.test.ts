import { afterAll, beforeAll, expect, test } from 'vitest'
import { logProject } from '../../support/log'
import { configFile, project } from '../../support/project'
import { serve } from '../../support/server'
import { eventually, MARKUP, useBrowser } from './page'

const site = await serve({
  '/': `<h1>Shop</h1><button onclick="this.textContent = 'Bought'; console.warn(${JSON.stringify(MARKUP).replaceAll('"', '&quot;')}); fetch('/missing')">Buy</button>`,
})
const user = project({
  'codecept.conf.js': configFile({
    name: MARKUP,
    helpers: { Puppeteer: { url: site.url } },
    include: { shop: './shop.js' },
  }),
  'shop.js': `const { I } = inject(); module.exports = { buy() { I.amOnPage('/'); I.click('Buy') } }`,
  'a_test.js': `Feature('Shop')
Scenario('opens @smoke', ({ I }) => { I.amOnPage('/') })
Scenario(${JSON.stringify(MARKUP)}, async ({ I, shop }) => {
  shop.buy()
  require('assert').strictEqual(await I.grabTextFrom('button'), 'Sold')
})
Scenario('shakes @smoke', { retries: 1 }, ({ I, test }) => { I.amOnPage('/'); I.executeScript(n => { if (!n) throw new Error('cold start') }, test.retryNum) })
xScenario('later', () => {})`,
})

const openReport = useBrowser('chromium')
const open = (path = user.path('output/report.html')) => openReport(path)
beforeAll(async () => {
  const run = await user.cli(['run-workers', '2', '--by', 'test', '--trace'])
  expect(run.output).toContain('1 failed')
})
afterAll(() => site.close())

test('a failure has its diff, code, nested steps, screenshots, console and requests, all as text', async () => {
  const { page, texts, listed } = await open()
  expect(await listed()).toEqual([MARKUP, 'shakes @smoke', 'opens @smoke', 'later'])
  expect(await texts('h1, h2')).toEqual([MARKUP, MARKUP])
  expect(await texts('nav button')).toEqual(['4 in all', '✕ 1 failed', '! 1 flaky', '✓ 1 passed', '– 1 skipped'])
  expect(await texts('.failure .removed, .failure .added')).toEqual(['- Bought', '+ Sold'])
  expect((await texts('.failure .here'))[0]).toMatch(/^> 5 \| +require\('assert'\)/)
  expect(await texts('.steps ol .text')).toEqual(['I am on page "/"', 'I click "Buy"'])
  expect((await texts('.steps .time')).join()).toMatch(/^([\d.]+m?s,?){4}$/)
  expect(await texts('.message pre')).toContain(MARKUP)
  expect((await texts('.request summary')).join()).toContain(`404GET ${site.url}/missing`)
  await eventually(() => page.$eval('.file img', image => image.naturalWidth)).toBeGreaterThan(100)
  expect(await page.evaluate(() => window.ran)).toBeUndefined()
})

test('search, filters, attempts and the steps work by keyboard', async () => {
  const { page, texts, listed, title, press } = await open()
  await press('ArrowLeft', 'ArrowLeft')
  expect(await texts('.step[aria-current] .text')).toEqual(['I am on page "/"'])
  await page.focus('.stage button')
  await press('Enter')
  await eventually(() => texts('.caption span')).toEqual(['Step 3 of 3: '])

  await press('/')
  await page.keyboard.type('COLD start')
  expect(await listed()).toEqual(['shakes @smoke'])
  await press('Enter', 'Enter', 'Tab')
  expect((await texts('.failure pre'))[0]).toContain('cold start')
  await press('Tab', 'Enter')
  expect(await texts('.failure')).toEqual([])

  await page.reload()
  expect([await title(), await texts('.failure')]).toEqual(['shakes @smoke', []])
  await press('/', 'Escape')
  await press('Escape', 'ArrowDown')
  expect(await title()).toBe('opens @smoke')
  await press('End', 'k')
  expect(await title()).toBe('opens @smoke')
  await page.focus('select')
  await press('ArrowDown')
  expect(await listed()).toEqual(['shakes @smoke', 'opens @smoke'])
  await page.focus('nav button:nth-child(4)')
  await press('Space')
  expect(await listed()).toEqual(['opens @smoke'])
})

test('the timeline has a lane for each worker and leads to a test, and the page is light or dark', async () => {
  const { page, texts, title } = await open()
  expect((await texts('.lane > span')).filter(Boolean)).toEqual(['Worker 1', 'Worker 2'])
  await page.click('nav button:nth-child(2)')
  await page.click('.lane path.passed:not([d=""])')
  expect(await title()).toBe('opens @smoke')
  const isDark = () => page.evaluate(() => Number(/\d+/.exec(getComputedStyle(document.body).backgroundColor)) < 100)
  await page.emulateMediaFeatures([{ name: 'prefers-color-scheme', value: 'light' }])
  expect(await isDark()).toBe(false)
  await page.emulateMediaFeatures([{ name: 'prefers-color-scheme', value: 'dark' }])
  expect(await isDark()).toBe(true)
  await page.click('header button')
  expect(await isDark()).toBe(false)
})

test("htmlReporter's options choose the file, hide parts, and keep a history", async () => {
  const htmlReporter = {
    enabled: true,
    output: 'docs',
    reportFileName: 'a.html',
    showSteps: false,
    showSkipped: false,
    keepHistory: true,
    exportStats: true,
    maxHistoryEntries: 2,
  }
  const own = logProject(`Feature('A'); Scenario('a', ({ I }) => { I.note('x') }); xScenario('b', () => {})`, {
    plugins: { htmlReporter },
  })
  for (let runs = 0; runs < 3; runs++) await own.cli()
  const { texts, listed } = await open(own.path('docs/a.html'))
  expect([await listed(), await texts('.steps'), (await texts('#history tr')).length]).toEqual([['a'], [], 2])
  expect(JSON.parse(own.read('docs/stats.json'))).toMatchObject({ version: 1, passed: 1, skipped: 1 })
})
