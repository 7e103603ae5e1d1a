import { readdirSync, readFileSync } from 'node:fs'
import { afterAll, expect, test } from 'vitest'
import { configFile } from '../support/project'
import { serve } from '../support/server'
import { installed } from './installed'

const app = await serve({
  '/': `<p id="user"></p><script>document.cookie = 'sid=42'</script>
    <button onclick="fetch('/api/user').then(r => r.json()).then(u => user.textContent = u.name)">Load</button>`,
  '/api/user': (_, response) => response.end('{"name":"from the server"}'),
  '/api/cookie': (request, response) => response.end(request.headers.cookie),
  '/box': (request, response) => {
    const colour = new URL(request.url, app.url).searchParams.get('colour')
    response
      .setHeader('content-type', 'text/html')
      .end(`<div id="box" style="width:200px;height:100px;background:${colour}"></div>`)
  },
})
afterAll(() => app.close())

const BOTH = [{ real: false }, { real: true }]
const sizeOfPng = path => [16, 20].map(offset => readFileSync(path).readUInt32BE(offset))

test.concurrent.for(BOTH)('helpers that need no browser, with CodeceptJS installed: $real', async options => {
  const user = installed(
    {
      'codecept.conf.js': configFile({
        helpers: {
          Expect: { require: '@codeceptjs/expect-helper' },
          Chai: { require: 'codeceptjs-chai' },
          Own: { require: './own.js', greeting: 'hello' },
        },
      }),
      'own.js': `const Base = require('@codeceptjs/helper')
if (!require.resolve('@codeceptjs/helper').startsWith(__dirname)) throw new Error('not the published base class')
module.exports = class extends Base {
  _before() { this.debug('own hook ran') }
  grabFacts() { return [this.config.greeting, ...Object.keys(this.helpers)].join() }
}`,
      'a_test.js': `Feature('A')
Scenario('passes', async ({ I }) => {
  I.expectEqual(await I.grabFacts(), 'hello,Expect,Chai,Own')
  I.assertDeepEqual([1], [1])
  I.assertEqual(I.debugSection, undefined)
  I.assertEqual(require('codeceptjs').Codecept, require('runthrough').Codecept)
  I.assertEmpty(Object.keys(require.cache).filter(file => /node_modules.codeceptjs.lib/.test(file)))
})
Scenario('expect fails', ({ I }) => { I.expectContain('apple', 'pear') })
Scenario('chai fails', ({ I }) => { I.assertDeepEqual({ n: 1 }, { n: 2 }) })`,
    },
    options,
  )
  const { code, output } = await user.cli(['run', '--debug'])
  expect(output).toContain('1 passed, 2 failed')
  expect(code).toBe(1)
  expect(output).toContain('own hook ran')
  expect(output).toContain('I expect ""apple"" to contain ""pear""')
  expect(output).toContain("expected 'apple' to include 'pear'")
  expect(output).toMatch(/- +n: 1\n +\+ +n: 2|\+ +n: 1\n +- +n: 2|- +n: 2\n +\+ +n: 1/)
})

test.concurrent.for(BOTH)('@codeceptjs/configure and mock-request, with CodeceptJS installed: $real', async options => {
  const user = installed(
    {
      'codecept.conf.js': `const configure = require('@codeceptjs/configure')
configure.setHeadlessWhen(true)
configure.setWindowSize(900, 700)
configure.setBrowser('chrome')
configure.setTestHost('${app.url}')
configure.setSharedCookies()
configure.setCommonPlugins()
${configFile({
  helpers: {
    Puppeteer: { show: true },
    REST: { endpoint: app.url },
    MockRequestHelper: { require: '@codeceptjs/mock-request' },
  },
})}`,
      'a_test.js': `const assert = require('assert')
Feature('A')
Scenario('is configured', async ({ I }) => {
  I.amOnPage('/')
  assert.deepEqual(await I.executeScript(() => [innerWidth, innerHeight]), [900, 700])
  assert.equal((await I.sendGetRequest('/api/cookie')).data, 'sid=42')
  assert.equal(typeof eachElement, 'function')
})
Scenario('mocks a request', ({ I }) => {
  I.amOnPage('/')
  I.mockRequest('GET', '/api/user', { name: 'from the mock' })
  I.click('Load')
  I.see('from the mock')
})
Scenario('mocks before the first page', ({ I }) => {
  I.startMocking()
  I.mockServer(server => server.get('${app.url}/api/user').intercept((_, response) => response.json({ name: 'early' })))
  I.amOnPage('/')
  I.click('Load')
  I.see('early')
})
Scenario('starts unmocked', ({ I }) => {
  I.amOnPage('/')
  I.click('Load')
  I.see('from the server')
})`,
    },
    options,
  )
  const { code, output } = await user.cli()
  expect(output).toContain('OK  | 4 passed')
  expect(output).not.toContain('Warning')
  expect(code).toBe(0)
})

test.concurrent('codeceptjs-resemblehelper finds a change, and gives its pictures to Allure and mochawesome', async () => {
  const user = installed({
    'codecept.conf.js': configFile({
      helpers: {
        Puppeteer: { url: app.url, windowSize: '400x300' },
        Resemble: { require: 'codeceptjs-resemblehelper', baseFolder: './base/', diffFolder: './diff/' },
        Mochawesome: {},
      },
      plugins: { allure: { enabled: true, require: 'allure-codeceptjs', resultsDir: 'output/allure' } },
      mocha: { reporterOptions: { reportDir: 'output' } },
    }),
    'a_test.js': `Feature('Looks')
Scenario('is the same', ({ I }) => {
  I.amOnPage('/box?colour=red')
  I.screenshotElement('#box', 'element')
  I.saveScreenshot('page.png')
  I.seeVisualDiff('page.png', { tolerance: 1, prepareBaseImage: true })
  I.seeVisualDiffForElement('#box', 'page.png', { tolerance: 1 })
})
Scenario('has changed', ({ I }) => {
  I.amOnPage('/box?colour=blue')
  I.saveScreenshot('page.png')
  I.seeVisualDiff('page.png', { tolerance: 1 })
})`,
  })
  const { code, output } = await user.cli(['run', '--reporter', 'mochawesome'])
  expect(output).toContain('1 passed, 1 failed')
  expect(output).toMatch(/MissMatch Percentage is 16\.67/)
  expect(code).toBe(1)
  expect(sizeOfPng(user.path('output/element.png'))).toEqual([200, 100])
  expect(sizeOfPng(user.path('diff/Diff_page.png'))).toEqual([400, 300])

  const { context } = JSON.parse(user.read('output/mochawesome.json')).results[0].suites[0].tests[1]
  expect(JSON.parse(context)).toEqual(
    expect.arrayContaining(['../diff/Diff_page.png', expect.stringMatching(/failed\.png$/)]),
  )
  const failed = readdirSync(user.path('output/allure'))
    .filter(name => name.endsWith('-result.json'))
    .map(name => user.read(`output/allure/${name}`))
    .find(text => text.includes('has changed'))
  expect(failed).toMatch(/"Diff Image".*failed\.png/)
})
