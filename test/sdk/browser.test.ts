import puppeteer from 'puppeteer-core'
import { afterAll, expect, onTestFinished, test } from 'vitest'
import { runProject } from '../../dist/entries/testing.js'
import { definePlugin, Feature, Locator, Scenario, within } from '../../dist/index.js'
import { chromeExecutable, chromeFlags } from '../../dist/web/drivers/executable.js'
import { gate, inline, load, states } from '../support/host'
import { configFile, project } from '../support/project'
import { serve } from '../support/server'

const app = await serve({
  '/': '<form><label>Name <input></label></form><p data-qa="note">Welcome</p>',
  '/never': () => {},
})
afterAll(() => app.close())

const helpers = { Puppeteer: { url: app.url } }
const visit = () => {
  Feature('F')
  Scenario('visits', ({ I }) => {
    I.amOnPage('/')
    I.see('Welcome')
  })
}

test('after an edit and after a cancel, tests run again on the same browser', async () => {
  const body = step => `Feature('A')\nScenario('a', ({ I }) => { I.amOnPage('/'); ${step} })`
  const { codecept, write } = await load({
    'codecept.conf.js': configFile({ helpers }),
    'a_test.js': body(`I.dontSee('Welcome')`),
  })
  const pids = new Set()
  codecept.events.on('step.passed', () => pids.add(codecept.container.helpers('Puppeteer').browser.process().pid))
  expect(states(await codecept.run())).toEqual({ a: 'failed' })

  write('a_test.js', body(`I.amOnPage('/never')`))
  await codecept.refresh()
  const asked = gate()
  app.server.on('request', request => request.url === '/never' && asked.open())
  const stream = codecept.stream()
  await asked
  stream.cancel()
  expect((await stream.result).failures).toMatchObject([{ code: 'CANCELLED' }])

  write('a_test.js', body(`I.see('Welcome')`))
  await codecept.refresh()
  expect(states(await codecept.run())).toEqual({ a: 'passed' })
  expect(pids.size).toBe(1)
  await codecept.dispose()
  expect(() => process.kill([...pids][0], 0)).toThrow('ESRCH')
})

test("the host's own browser is used, and is left as it was", async () => {
  const browser = await puppeteer.launch({
    executablePath: chromeExecutable(undefined, true),
    args: chromeFlags(),
    pipe: true,
  })
  onTestFinished(() => browser.close())
  const own = await browser.newPage()
  await own.setContent('<title>Mine</title>')
  const state = async () => [browser.browserContexts().length, (await browser.pages()).length]
  const found = await state()

  const codecept = await inline(visit, { helpers: { Puppeteer: { url: app.url, browser } } })
  const used = []
  codecept.events.on('step.passed', () => used.push(codecept.container.helpers('Puppeteer').page.browser()))
  expect(states(await codecept.run())).toEqual({ visits: 'passed' })
  await codecept.dispose()
  expect(used[0]).toBe(browser)
  expect([await own.title(), await state()]).toEqual(['Mine', found])
})

test('I drives a page outside any test, before and after a run', async () => {
  const codecept = await inline(visit, { helpers })
  const { I } = codecept
  await I.amOnPage('/')
  await codecept.automate(({ I }) => within('form', () => I.fillField('Name', 'Ada')))
  expect(await I.grabValueFrom('input')).toBe('Ada')
  await expect(I.dontSee('Welcome')).rejects.toMatchObject({ code: 'ASSERTION' })
  expect(states(await codecept.run())).toEqual({ visits: 'passed' })
  await I.amOnPage('/')
  expect(await I.grabValueFrom('input')).toBe('')
  expect(codecept.container.result().hasFailed).toBe(false)
})

test('a plugin adds a locator strategy, to its own kernel alone', async () => {
  const qa = definePlugin({
    name: 'qa',
    setup: () => Locator.addStrategy('qa', (name, root) => root.querySelectorAll(`[data-qa="${CSS.escape(name)}"]`)),
  })
  const tests = () => {
    Feature('F')
    Scenario('finds', ({ I }) => {
      I.amOnPage('/')
      I.see('Welcome', { qa: 'note' })
    })
  }
  const runs = await Promise.all([[qa], []].map(plugins => runProject({ tests, config: { helpers, plugins } })))
  expect(runs.map(({ result }) => result.tests[0].state)).toEqual(['passed', 'failed'])
})

test('a kernel that is disposed of while its next context opens leaves no timer and no global', async () => {
  const user = project({
    'a_test.js': `Feature('A'); for (const title of 'abc') Scenario(title, () => {})`,
    'host.mjs': `import { Codecept } from 'runthrough'
import { createHook } from 'node:async_hooks'
const timers = []
createHook({ init: (_id, type, _trigger, timer) => type === 'Timeout' && timers.push(timer) }).enable()
const globals = Object.getOwnPropertyNames(globalThis)
const codecept = new Codecept({ tests: '*_test.js', helpers: { Puppeteer: {} } }, { silent: true })
await codecept.run()
await codecept.dispose()
const added = Object.getOwnPropertyNames(globalThis).filter(name => !globals.includes(name))
// Puppeteer gives a page that has gone 100 ms to come back as another, and that timer cannot be called off.
const pending = timers.filter(timer => !timer._destroyed && timer.hasRef()).map(timer => timer._idleTimeout)
console.log(JSON.stringify([...added, ...pending.filter(ms => ms !== 100)]))`,
  })
  expect(await user.script('host.mjs')).toMatchObject({ code: 0, output: '[]\n' })
})
