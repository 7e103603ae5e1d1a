import { copyFileSync, existsSync, readdirSync } from 'node:fs'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import puppeteer from 'puppeteer-core'
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest'
import { findBrowser } from '../../dist/web/drivers/find-browser.js'
import { logProject, totals } from '../support/log'
import { configFile, project, tempFolder } from '../support/project'
import { serve } from '../support/server'

const MARKUP = '</script><img src=x onerror="window.ran=1"><!--'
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

let browser
beforeAll(async () => {
  browser = await puppeteer.launch({
    executablePath: findBrowser().path,
    headless: 'shell',
    pipe: true,
    args: ['--no-sandbox', '--disable-background-networking'],
  })
  expect(totals(await user.cli(['run-workers', '2', '--by', 'test', '--trace']))).toBe('2 passed, 1 failed, 1 skipped')
})
afterAll(() => Promise.all([browser?.close(), site.close()]))

/** Opens a copy of a report, away from the files of its run. Any error or request of the page fails the test. */
async function open(report = user.path('output/report.html')) {
  const copy = join(tempFolder(), 'copy.html')
  copyFileSync(report, copy)
  const page = await browser.newPage()
  const problems = []
  page.on('pageerror', error => problems.push(error)).on('console', message => problems.push(message.text()))
  page.on('request', request => /^data:|copy\.html/.test(request.url()) || problems.push(request.url()))
  onTestFinished(async () => {
    await page.close()
    expect(problems).toEqual([])
  })
  await page.setViewport({ width: 1300, height: 900 })
  await page.goto(pathToFileURL(copy).href)
  const texts = selector => page.$$eval(selector, nodes => nodes.map(node => node.textContent))
  const press = async (...keys) => {
    for (const key of keys) await page.keyboard.press(key)
  }
  return {
    page,
    texts,
    press,
    listed: () => texts('[role=option] p:first-child'),
    title: async () => (await texts('h2'))[0],
  }
}

test('a failure has its diff, code, nested steps, screenshots, console and requests, all as text', async () => {
  const { page, texts, listed } = await open()
  expect(await listed()).toEqual([MARKUP, 'shakes @smoke', 'opens @smoke', 'later'])
  expect(await texts('h1, h2')).toEqual([MARKUP, MARKUP])
  expect(await texts('nav button')).toEqual([' 4 in all', '✕ 1 failed', '! 1 flaky', '✓ 1 passed', '– 1 skipped'])
  expect(await texts('.failure div.failed, .failure div.passed')).toEqual(['- Bought', '+ Sold'])
  expect((await texts('.failure .here'))[0]).toMatch(/^> 5 \| +require\('assert'\)/)
  expect(await texts('.steps ol .text')).toEqual(['I am on page "/"', 'I click "Buy"'])
  expect((await texts('.steps .time')).join()).toMatch(/^([\d.]+m?s,?){4}$/)
  const rows = await page.$$eval('tr', all => all.map(row => [...row.cells].slice(1).map(cell => cell.textContent)))
  expect(rows).toContainEqual(['warn', MARKUP])
  expect(rows).toContainEqual(['404', expect.any(String), 'GET', `${site.url}/missing`])
  const widths = await page.$$eval('.film > img, .file img', images =>
    Promise.all(images.map(image => image.decode().then(() => image.naturalWidth > 100))),
  )
  expect(widths).toEqual([true, true])
  expect(await page.evaluate(() => window.ran)).toBeUndefined()
})

test('search, filters, attempts and the filmstrip work by keyboard', async () => {
  const { page, texts, listed, title, press } = await open()
  await page.focus('.film button')
  const frame = () => page.$eval('.film > img', image => image.src)
  const last = await frame()
  await press('ArrowLeft', 'ArrowLeft')
  expect(await texts('.step[aria-current=true] .text')).toEqual(['I am on page "/"'])
  expect(await frame()).not.toBe(last)
  await press('Enter')
  await expect.poll(() => texts('.film span'), { timeout: 20_000 }).toEqual(['Step 3 of 3'])

  await press('/')
  await page.keyboard.type('COLD start')
  expect(await listed()).toEqual(['shakes @smoke'])
  await press('Enter', 'Enter', 'Tab')
  expect((await texts('.failure pre'))[0]).toContain('cold start')
  await press('Tab', 'Enter')
  expect(await texts('.failure')).toEqual([])

  await page.reload()
  expect(await title()).toBe('shakes @smoke')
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

test('10,000 tests make a small page, in which each can be reached', async () => {
  const many = logProject(`Feature('Many'); for (let n = 1; n <= 10000; n++) Scenario('number ' + n + '.', () => {})`)
  expect(totals(await many.cli(['run', '-R', 'html']))).toBe('10000 passed')
  const { page, listed, title, press } = await open(many.path('output/report.html'))
  await press('Escape', 'End')
  expect([await title(), (await listed()).at(-1)]).toEqual(['number 10000.', 'number 10000.'])
  expect(await page.evaluate(() => document.querySelectorAll('*').length)).toBeLessThan(500)
  await page.type('input', ' 7777.')
  expect(await listed()).toEqual(['number 7777.'])
})

test('a trace can be kept for failures only, also under its old name, and none is taken when it is off', async () => {
  const run = async (output, ...flags) => {
    await user.cli(['run', '-g', '@smoke', '-R', 'json', '-o', JSON.stringify({ output }), ...flags])
    const { tests } = JSON.parse(user.read(`${output}/report.json`))
    const frames = tests.flatMap(test => test.attempts).map(({ steps }) => steps.filter(step => step.screenshot))
    for (const { screenshot } of frames.flat()) expect(user.has(`${output}/${screenshot.path}`)).toBe(true)
    const folders = existsSync(user.path(`${output}/trace`)) ? readdirSync(user.path(`${output}/trace`)).length : 0
    return [frames.map(each => each.length), folders, user.has(`${output}/report.html`)]
  }
  expect(await run('off')).toEqual([[0, 0, 0], 0, false])
  expect(await run('new', '--trace', 'retain-on-failure')).toEqual([[0, 2, 0], 1, true])
  expect(await run('old', '-p', 'stepByStepReport:ignoreSteps=^am')).toEqual([[0, 1, 0], 1, true])
})

test('a traced step that a timeout cuts off is the failed one, and has its screenshot', async () => {
  user.write('slow.js', `Feature('A'); Scenario('a', { timeout: 2 }, ({ I }) => I.wait(60))`)
  const run = await user.cli(['run', 'slow.js', '--trace', '-R', 'json', '-o', '{"output":"slow"}'])
  expect(run.output).toContain('✖ I.wait(60)')
  const { steps } = JSON.parse(user.read('slow/report.json')).tests[0].attempts[0]
  expect(steps[0]).toMatchObject({ status: 'failed', screenshot: { contentType: 'image/jpeg' } })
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
