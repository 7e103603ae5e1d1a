import { symlinkSync } from 'node:fs'
import { request as forward } from 'node:http'
import { join } from 'node:path'
import { afterAll, expect, test } from 'vitest'
import { chromeFlags } from '../../../dist/web/drivers/executable.js'
import { findBrowser } from '../../../dist/web/drivers/find-browser.js'
import { configFile, project, ROOT, start } from '../../support/project'
import { serve } from '../../support/server'

const site = await serve({
  '/': `<h1>Home</h1><a target="_blank" href="/next">Next</a><iframe srcdoc="<h1>Framed</h1>"></iframe>
    <input type="file" onchange="files[0].text().then(text => out.textContent = files[0].name + ' ' + text)">
    <b hidden oncontextmenu="out.textContent = 'menu'">Hidden</b><p id="out"></p><p id="far" style="margin: 2000px 0">Far</p>`,
  '/next': '<h1>Next</h1>',
})

// In a process group of its own: ChromeDriver ends only Debian's launcher script, and leaves the browser behind it.
const driver = start('chromedriver', ['--port=0', '--url-base=/wd/hub'], { timeout: 600_000, detached: true })
await driver.shows('successfully')
const [, driverPort] = /successfully on port (\d+)/.exec(driver.output())

/** Stands before the driver as a grid does, and wants a password for each new session. */
const sessions = { opened: 0, closed: 0 }
const grid = await serve((request, response) => {
  const { method, url: path } = request
  if (path.endsWith('/session')) {
    if (request.headers.authorization !== `Basic ${btoa('ada:pear')}`)
      return response.writeHead(401).end('Who are you?')
    sessions.opened++
  }
  if (method === 'DELETE' && /session\/\w+$/.test(path)) sessions.closed++
  const headers = { ...request.headers, host: `127.0.0.1:${driverPort}` }
  const onward = forward({ host: '127.0.0.1', port: driverPort, method, path, headers }, answer =>
    answer.pipe(response.writeHead(answer.statusCode, answer.headers)),
  )
  request.pipe(onward.on('error', () => response.destroy()))
})

afterAll(async () => {
  process.kill(-driver.child.pid, 'SIGKILL')
  await Promise.all([site.close(), grid.close()])
})

const ENDPOINT = {
  url: site.url,
  host: '127.0.0.1',
  port: new URL(grid.url).port,
  user: 'ada',
  key: 'pear',
  browser: 'chrome',
  desiredCapabilities: { chromeOptions: { binary: findBrowser().path, args: ['--headless', ...chromeFlags()] } },
}

const SUITE = `const assert = require('node:assert/strict')
  Feature('WebDriver')
  Before(({ I }) => I.amOnPage('/'))
  Scenario('its own steps', async ({ I }) => {
    assert.deepEqual(await I.executeScript('return [innerWidth, arguments[0]]', 'given'), [900, 'given'])
    I.forceRightClick('b')
    I.see('menu')
    I.scrollIntoView('#far', { block: 'start' })
    assert.equal(Math.round(await I.grabElementBoundingRect('#far', 'y')), 0)
    I.attachFile({ css: 'input' }, 'note.txt')
    I.runInWeb(() => I.see('note.txt hello'))
    I.runOnAndroid({}, () => I.see('Never'))
    I.runOnIOS({}, () => I.see('Never'))
    await assert.rejects(I.executeAsyncScript(done => setTimeout(done, 9000)), /script/)
    await assert.rejects(I.defineTimeout({ pageload: 1 }), /"pageLoad"/)
    I.defineTimeout({ script: 30000 })
    await I.executeAsyncScript(done => setTimeout(done, 3200))

    const home = await I.grabCurrentWindowHandle()
    I.click('Next')
    I.waitForNumberOfTabs(2, 20)
    const handles = await I.grabAllWindowHandles()
    assert.equal(handles[0], home)
    I.switchToWindow(handles[1])
    I.see('Next', 'h1')
    await assert.rejects(I.switchToWindow('none'), /No window has the handle "none"/)
  })
  Scenario("WebdriverIO's browser is where the steps are, and they follow it", async ({ I }) => {
    I.setCookie({ name: 'who', value: 'main' })
    await I.useWebDriverTo('read', async ({ browser, options }) => {
      assert.equal(options.autoWait, 20000)
      assert.equal((await browser.getTimeouts()).script, 3000)
      assert.equal((await browser.getCookies(['who']))[0].value, 'main')
    })
    await within({ frame: 'iframe' }, async () => assert.equal(await I.heading(), 'Framed'))
    assert.equal(await I.heading(), 'Home')
    assert.equal(await (await I.grabWebElement('h1')).getTagName(), 'h1')
    await session('bob', async () => {
      I.amOnPage('/next')
      I.dontSeeCookie('who')
      assert.equal(await I.heading(), 'Next')
    })
    await I.useWebDriverTo('open a tab', async ({ browser }) => {
      await browser.switchToWindow((await browser.createWindow('tab')).handle)
      await browser.url('/next')
        assert.equal((await browser.getWindowHandles()).length, 2)
    })
    I.see('Next', 'h1')
  })`

test.for([
  ['with BiDi', {}, 1],
  ['without BiDi', { bidiProtocol: false }, 3],
])('an endpoint %s, in a project that has WebdriverIO', async ([, options, sessionCount]) => {
  Object.assign(sessions, { opened: 0, closed: 0 })
  const WebDriver = { ...ENDPOINT, smartWait: 20_000, timeouts: { script: 3000 }, windowSize: '900x600', ...options }
  const app = project({
    'codecept.conf.js': configFile({ helpers: { WebDriver, Own: { require: './own.js' } } }),
    'own.js': `module.exports = class extends Helper { heading() { return this.helpers.WebDriver.browser.$('h1').getText() } }`,
    'a_test.js': SUITE,
    'note.txt': 'hello',
  })
  symlinkSync(join(ROOT, 'node_modules/webdriverio'), app.path('node_modules/webdriverio'))
  const { code, output } = await app.cli()
  expect(output).toContain('2 passed')
  expect(code, output).toBe(0)
  expect(output).not.toMatch(/DEPRECATION|INFO/)
  expect(sessions).toEqual({ opened: sessionCount, closed: sessionCount })
})

test('the old name, a local driver, a plain client, and endpoints that give no session', async () => {
  const app = project({
    'codecept.conf.js': configFile({ helpers: { WebDriverIO: { url: site.url, windowSize: 'maximize' } } }),
    'a_test.js': `const assert = require('node:assert/strict')
      Feature('WebDriver')
      Scenario('local', async ({ I }) => {
        I.amOnPage('/next')
        await I.useWebDriverTo('read', async ({ browser }) => assert.equal(await browser.getUrl(), '${site.url}/next'))
        await assert.rejects(I.mockRoute('/', () => {}), {
          message: 'WebDriver cannot intercept requests, which I.mockRoute() needs. Puppeteer, Puppeteer with Firefox and Playwright can.',
        })
        const refused = (config, pattern) => assert.rejects(session('other', config, () => {}), error => {
          assert.match(error.message, pattern)
          return !error.message.includes('plum')
        })
        await refused({ ...${JSON.stringify(ENDPOINT)}, key: 'plum' }, /endpoint http:..127.0.0.1:\\d+.wd.hub gave no session/)
        await refused({ user: 'ada', key: 'plum' }, /"host" must be set/)
        await refused({ port: 'many' }, /"port" must be a port number/)
        await refused({ browser: 'safari' }, /not for safari/)
      })`,
  })
  const { code, output } = await app.cli()
  expect(output).toContain('1 passed')
  expect(code, output).toBe(0)
})
