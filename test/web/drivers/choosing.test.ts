import { cpSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { capabilityTable } from '../../../scripts/capability-table.js'
import { BIN, configFile, project, ROOT, start, tempFolder } from '../../support/project'
import { serve } from '../../support/server'

const projectWith = (helpers, body = "Scenario('a', () => {})", files = {}) =>
  project({ 'codecept.conf.js': configFile({ helpers }), 'a_test.js': `Feature('F')\n${body}`, ...files })

test.for([
  ['Protractor', 'Name WebDriver in its place'],
  ['Nightmare', 'Name Playwright or Puppeteer in its place'],
  ['TestCafe', 'Name Playwright or Puppeteer in its place'],
  ['Appium', 'use WebDriver with the Appium server'],
])('%s is refused with what to use', async ([name, advice]) => {
  const { code, output } = await projectWith({ [name]: {} }).cli()
  expect(output).toContain(`Runthrough has no ${name} helper`)
  expect(output).toContain(advice)
  expect(code).not.toBe(0)
})

test("a missing package gets the command of the project's package manager", async () => {
  const copy = tempFolder()
  for (const name of ['bin', 'dist', 'package.json']) cpSync(join(ROOT, name), join(copy, name), { recursive: true })
  mkdirSync(join(copy, 'node_modules'))
  for (const name of readdirSync(join(ROOT, 'node_modules')).filter(it => !/playwright|^webdriver(io)?$/.test(it))) {
    symlinkSync(join(ROOT, 'node_modules', name), join(copy, 'node_modules', name))
  }
  for (const [helper, files, command] of [
    ['Playwright', {}, 'npm install --save-dev playwright'],
    ['WebDriver', { 'pnpm-lock.yaml': '' }, 'pnpm add --save-dev webdriver'],
  ]) {
    const cwd = projectWith({ [helper]: {} }, undefined, files).dir
    const { code, output } = await start(process.execPath, [join(copy, 'bin/runthrough.js'), 'run'], { cwd }).done
    expect(output).toContain(`Run: ${command}`)
    expect(code).not.toBe(0)
  }
})

test('Firefox for one scenario and for one session', async ({ onTestFinished }) => {
  const site = await serve((request, response) => response.end(`Team ${request.headers['x-team']}`))
  onTestFinished(site.close)
  const { code, output } = await projectWith(
    { Puppeteer: {} },
    `const assert = require('node:assert/strict')
    const isFirefox = async () => /Firefox/.test(await actor().executeScript('navigator.userAgent'))
    Scenario('scenario', async ({ I }) => {
      assert.equal(await isFirefox(), true)
      I.setPuppeteerRequestHeaders({ 'x-team': 'blue' })
      I.amOnPage('${site.url}')
      I.see('Team blue')
      await assert.rejects(I.startRecordingWebSocketMessages(), {
        message: 'Puppeteer with Firefox cannot record WebSocket messages, which I.startRecordingWebSocketMessages() needs. Puppeteer and Playwright can.',
      })
    }).config({ browser: 'firefox' })
    Scenario('session', async () => {
      assert.equal(await session('fox', { browser: 'firefox' }, isFirefox), true)
      assert.equal(await isFirefox(), false)
      await assert.rejects(session('lost', { browser: 'firefox', firefox: { executablePath: 'none' } }, () => {}), /no Firefox at/)
    })`,
  ).cli()
  expect(output).toContain('2 passed')
  expect(code, output).toBe(0)
})

test('the example runs each test on Chromium and on Firefox', async () => {
  const args = [BIN, 'run-workers', '2', 'all', '--override', JSON.stringify({ output: tempFolder() })]
  const { code, output } = await start(process.execPath, args, { cwd: join(ROOT, 'examples/two-browsers') }).done
  expect(output).toContain('6 passed')
  expect(output).toMatch(/This is Chrome/)
  expect(output).toMatch(/This is Firefox/)
  expect(code, output).toBe(0)
})

test('the docs have the table of capabilities', () => {
  const unpadded = text => text.replace(/ +/g, ' ').replace(/-{3,}/g, '---')
  const page = unpadded(readFileSync(join(ROOT, 'docs/reference/drivers.md'), 'utf8'))
  expect(page, 'Run: node scripts/capability-table.js').toContain(capabilityTable())
})
