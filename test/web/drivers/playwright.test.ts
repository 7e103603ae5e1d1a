import { chmodSync, readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { chromium } from 'playwright-core'
import { afterAll, expect, test } from 'vitest'
import { findBrowser } from '../../../dist/web/drivers/find-browser.js'
import { PlaywrightTab } from '../../../dist/web/drivers/playwright/tab.js'
import { configFile, project, ROOT } from '../../support/project'
import { serve } from '../../support/server'

const site = await serve({
  '/': `<h1>Home</h1><button data-qa="go" onclick="out.textContent = event.shiftKey + ' ' + event.offsetX">Go</button>
    <button onclick="fetch('/api/user').then(it => it.text(), () => 'blocked').then(text => out.textContent = text)">Load</button>
    <a href="/report">Report</a> <a href="/next">Next</a> <input type="checkbox" id="box"> <p id="out"></p>
    <div id="host"><b>light</b></div><script>host.attachShadow({ mode: 'open' }).innerHTML = '<i>dark</i><slot></slot>'</script>`,
  '/next': '<h1>Next</h1>',
  '/api/user': (request, response) => response.end(JSON.stringify({ method: request.method, ...request.headers })),
  '/report': (_request, response) => response.writeHead(200, { 'content-disposition': 'attachment' }).end('total 3'),
})
afterAll(() => site.close())

const suite = body => `const assert = require('node:assert/strict')\nFeature('Playwright')\n${body}`
const projectWith = (options, body, files = {}, helpers = {}) =>
  project({
    'codecept.conf.js': configFile({ helpers: { Playwright: { url: site.url, ...options }, ...helpers } }),
    'a_test.js': suite(body),
    ...files,
  })

async function expectToPass(running, count) {
  const { code, output } = await running
  expect(output).toContain(`${count} passed`)
  expect(output).not.toContain('not supported')
  expect(code, output).toBe(0)
}

test('a test gets the storageState that the test before it saved', async () => {
  const app = projectWith(
    { storageState: 'state.json' },
    `Scenario('saves', ({ I }) => {
      I.amOnPage('/')
      I.setCookie({ name: 'who', value: 'ada', url: '${site.url}' })
      I.usePlaywrightTo('save', ({ browserContext }) => browserContext.storageState({ path: 'state.json' }))
    })
    Scenario('has it', ({ I }) => { I.amOnPage('/'); I.seeCookie('who') })`,
    { 'state.json': { cookies: [], origins: [] } },
  )
  await expectToPass(app.cli(), 2)
})

test('its own steps, objects and options', async () => {
  const cookie = { name: 'who', value: 'ada', domain: '127.0.0.1', path: '/' }
  const app = projectWith(
    {
      restart: 'context',
      timeout: 20_000,
      waitForNavigation: 'commit',
      locale: 'de-DE',
      colorScheme: 'dark',
      ignoreHTTPSErrors: true,
      storageState: 'state.json',
      testIdAttribute: 'data-qa',
      emulate: { timezoneId: 'Asia/Tokyo' },
      chromium: { args: ['--js-flags=--expose-gc'] },
    },
    `Before(({ I }) => I.amOnPage('/'))
    Scenario('options', async ({ I }) => {
      const states = () => I.executeScript(() => Promise.all(['camera', 'geolocation', 'clipboard-write'].map(
        async name => (await navigator.permissions.query({ name })).state)))
      await I.grabFromClipboard()
      assert.deepEqual(await states(), ['prompt', 'prompt', 'granted'])
      await I.usePlaywrightTo('grant', ({ browserContext }) => browserContext.grantPermissions(['geolocation'], { origin: '${site.url}' }))
      await I.grabFromClipboard()
      assert.deepEqual((await states()).slice(1), ['granted', 'granted'])
      const devTools = await I.getNewCDPSession()
      assert.equal((await devTools.send('Runtime.evaluate', { expression: 'location.origin' })).result.value, '${site.url}')
      const seen = await I.executeScript(() => [navigator.language, matchMedia('(prefers-color-scheme: dark)').matches,
        Intl.DateTimeFormat().resolvedOptions().timeZone, document.cookie, typeof gc])
      assert.deepEqual(seen, ['de-DE', true, 'Asia/Tokyo', 'who=ada', 'function'])
      assert.equal((await I.grabStorageState()).cookies[0].value, 'ada')
      await session('phone', { viewport: { width: 320, height: 500 }, locale: 'fr-FR' }, async () => {
        I.amOnPage('/')
        assert.deepEqual(await I.executeScript(() => [innerWidth, navigator.language]), [320, 'fr-FR'])
      })
    })
    Scenario('cookies of its own', { cookies: [{ name: 'only', value: '1', domain: '127.0.0.1', path: '/' }] }, async ({ I }) => {
      assert.equal(await I.executeScript('document.cookie'), 'only=1')
      await I.restartBrowser({ locale: 'it-IT' })
      assert.equal(await I.executeScript('navigator.language'), 'it-IT')
    })
    Scenario('real objects', async ({ I }) => {
      await I.usePlaywrightTo('click', async ({ page, browserContext, browser }) => {
        assert.deepEqual(browser.contexts(), [browserContext])
        await page.getByTestId('go').click()
      })
      I.see('false', '#out')
      assert.equal(await I.slowAnswer(), 42)
      assert.deepEqual(await I.textsOf('#host i, #host b'), ['dark', 'light'])
    })
    Scenario("a page's fake clock stops no step", async ({ I }) => {
      await I.usePlaywrightTo('stop the clock', ({ page }) => page.clock.pauseAt(Date.now() + 1000))
      I.click('Go')
      I.see('false', '#out')
    })
    Scenario('locators and actions', async ({ I }) => {
      I.click({ pw: 'button:has-text("Go")' }, null, { modifiers: ['Shift'], position: { x: 4, y: 4 } })
      I.see('true 4', { pw: '#out' })
      within({ pw: '#host' }, () => I.dontSeeElement({ pw: 'text=Home' }))
      I.checkOption('#box', null, { force: true })
      assert.equal(await I.grabCheckedElementStatus('#box'), true)
      I.waitForFunction(([a, b]) => a + b === 3, [1, 2])
      assert.equal(await I.grabAriaSnapshot('h1'), '- heading "Home" [level=1]')
      assert.ok((await I.grabMetrics()).some(metric => metric.name === 'Nodes'))
      await assert.rejects(I.click({ pw: 'nonsense=1' }), /Unknown engine "nonsense"/)
      I.handleDownloads('files/report.txt')
      I.click('Report')
      I.amInPath('output')
      I.waitForFile('files/report.txt', 20)
      I.click('Next')
      I.waitForURL('**/next')
      await assert.rejects(I.waitForURL(/never/, { timeout: 50 }), /Timeout 50ms/)
    })
    Scenario('network', async ({ I }) => {
      const load = text => [I.click('Load'), I.see(text, '#out')]
      I.setPlaywrightRequestHeaders({ 'x-team': 'blue' })
      I.startRecordingTraffic()
      load('"x-team":"blue"')
      assert.equal(await I.grabTrafficUrl('api/u.er'), '${site.url}/api/user')
      await assert.rejects(I.grabTrafficUrl('none'), /No recorded request/)
      I.mockTraffic('**/api/*', 'mocked')
      I.mockTraffic('${site.url}/api', 'only that very address')
      load('mocked')
      I.blockTraffic([url => url.pathname === '/api/user'])
      load('blocked')
      I.stopMockingRoute()
      I.mockRoute(/user/, (route, request) => route.fulfill({ body: request.method() + ' once' }), { times: 1 })
      load('GET once')
      load('x-team')
      assert.equal((await I.makeApiRequest('PATCH', '/api/user')).status(), 200)
      I.seeResponseContainsJson({ method: 'PATCH', cookie: 'who=ada' })
      await assert.rejects(I.makeApiRequest('BREW', '/'), /must be one of/)
      await assert.rejects(I.replayFromHar('none.har'), /no HAR file/)
    })`,
    {
      'state.json': { cookies: [cookie], origins: [] },
      'own.js': `module.exports = class extends Helper {
        // No timer in Node is pending while this waits.
        slowAnswer() { return this.helpers.Playwright.page.evaluate(() => new Promise(done => setTimeout(done, 300, 42))) }
        async textsOf(css) {
          const locators = await this.helpers.Playwright._locate(css)
          return (await Promise.all(locators.map(it => it.first().textContent()))).sort()
        }
      }`,
    },
    { Own: { require: './own.js' }, FileSystem: {}, JSONResponse: { requestHelper: 'Playwright' } },
  )
  await expectToPass(app.cli(), 6)
  expect(app.read('output/files/report.txt')).toBe('total 3')
})

test('videos, traces and HAR files are whole when a test has settled, and a HAR file replays', async () => {
  const { browsers } = JSON.parse(readFileSync(join(ROOT, 'node_modules/playwright-core/browsers.json'), 'utf8'))
  const ffmpeg = `tools/ffmpeg-${browsers.find(it => it.name === 'ffmpeg').revision}/ffmpeg-linux`
  const app = projectWith(
    { video: true, trace: true, recordHar: {}, autoWait: 50 },
    `const { statSync, copyFileSync } = require('node:fs')
    require('codeceptjs').event.dispatcher.on('test.settled', ({ title, artifacts }) => {
      console.log(title, 'kept', Object.keys(artifacts).filter(kind => /video|trace|har/.test(kind) && statSync(artifacts[kind]).size).sort().join())
      if (title === 'good') copyFileSync(artifacts.har, 'good.har')
    })
    Scenario('good', ({ I }) => { I.amOnPage('/'); I.setCookie({ name: 'was', value: 'recorded' }); I.amOnPage('/api/user') })
    Scenario('replay', ({ I }) => { I.replayFromHar('good.har'); I.amOnPage('/api/user'); I.see('was=recorded') })
    Scenario('../bad', ({ I }) => { I.amOnPage('/'); session('bob', () => I.amOnPage('/next')); I.see('Nothing') })`,
    // Playwright's own FFmpeg is a download. This stands in for it, and saves the frames as they come.
    { [ffmpeg]: '#!/bin/sh\nfor last; do :; done\ncat > "$last"\n' },
  )
  chmodSync(app.path(ffmpeg), 0o755)
  const { code, output } = await app.cli(['run'], { env: { PLAYWRIGHT_BROWSERS_PATH: app.path('tools') } })
  expect(output).toContain('good kept har\n')
  expect(output).toContain('bad kept har,har_bob,trace,trace_bob,video,video_bob\n')
  expect(output).toMatch(/2 passed, 1 failed/)
  expect(code).toBe(1)
  expect(readdirSync(app.path('output/videos'))).toEqual(Array(2).fill(expect.stringMatching(/bad\.failed\.webm$/)))
})

test('what restart keeps, a profile, a running browser, and what is not installed', async () => {
  const server = await chromium.launchServer({ executablePath: findBrowser().path, host: '127.0.0.1' })
  const leaves = (config, kept) => `
    Scenario('leave', ({ I }) => { I.amOnPage('/'); I.executeScript(() => { document.cookie = localStorage.a = 'a=1' }) }).config(${config})
    Scenario('find', async ({ I }) => {
      I.amOnPage('/')
      assert.equal(await I.executeScript(() => [document.cookie, localStorage.a].filter(Boolean).length), ${kept})
    }).config(${config})`
  const app = projectWith(
    {},
    [
      leaves("{ restart: 'session' }", 0),
      leaves("{ restart: 'browser', keepBrowserState: true }", 0),
      leaves("{ chromium: { userDataDir: 'profile' } }", 0),
      leaves(`{ chromium: { browserWSEndpoint: '${server.wsEndpoint()}' } }`, 0),
      leaves("{ restart: 'context', keepCookies: true }", 1),
      leaves("{ restart: 'keep', keepBrowserState: true }", 2),
      `Scenario('refusals', async () => {
        await assert.rejects(session('a', { browser: 'webkit' }, () => {}), /Run: npx playwright install webkit/)
        await assert.rejects(session('b', { browser: 'electron' }, () => {}), /"chromium", "firefox" or "webkit"/)
        await assert.rejects(session('c', { restart: 'often' }, () => {}), /"restart" must be/)
        await assert.rejects(session('d', { video: true }, () => {}), /npx playwright install ffmpeg/)
        await assert.rejects(session('e', { storageState: 'none.json' }, () => {}), /none\\.json/)
        await assert.rejects(session('f', { channel: 'nightly-of-nothing' }, () => {}), /channel "nightly-of-nothing"/)
      })`,
    ].join('\n'),
  )
  try {
    await expectToPass(app.cli(['run'], { env: { PLAYWRIGHT_BROWSERS_PATH: app.path('none') } }), 13)
  } finally {
    await server.close()
  }
})

test("a call to a tab that Playwright's server has dropped, before its client hears of it, finds the document gone", async () => {
  const browser = await chromium.launch({ executablePath: findBrowser().path })
  try {
    const page = await browser.newPage()
    const { mainFrame } = new PlaywrightTab(page)
    const codeOf = call => call.catch(error => error.code ?? error)
    const codes = new Promise(resolve => {
      page._connection.toImpl(page).once('close', () => {
        const calls = [
          mainFrame.evaluate('"a"', 'isolated'),
          mainFrame.evaluate('"a"', 'page'),
          mainFrame.elements('[]'),
        ]
        resolve(Promise.all([page.isClosed(), ...calls.map(codeOf)]))
      })
    })
    await page.close()

    expect(await codes).toEqual([false, 'DOCUMENT_GONE', 'DOCUMENT_GONE', 'DOCUMENT_GONE'])
    expect(await codeOf(mainFrame.evaluate('"a"', 'isolated'))).toBe('DOCUMENT_GONE')
  } finally {
    await browser.close()
  }
})
