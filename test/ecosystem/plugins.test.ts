import { cpSync, readdirSync, rmSync } from 'node:fs'
import { expect, test } from 'vitest'
import { configFile, project } from '../support/project'
import { installed } from './installed'

test.concurrent('@codeceptjs/allure-legacy reports each test once, with its steps', async () => {
  const user = installed({
    'codecept.conf.js': configFile({
      helpers: { Probe: { require: './probe.cjs' } },
      plugins: { allure: { enabled: true, require: '@codeceptjs/allure-legacy' } },
    }),
    'probe.cjs': `module.exports = class extends Helper { greet() {} fail() { throw new Error('no tea') } }`,
    'a_test.js': `Feature('Shop')
Scenario('passes', ({ I }) => I.greet('Ada'))
Scenario('fails', ({ I }) => I.fail())
Scenario.skip('is skipped', () => {})
Feature.skip('Later')
Scenario('waits', () => {})`,
  })
  const { output } = await user.cli()
  expect(output).toContain('1 passed, 1 failed, 2 skipped')
  expect(output).not.toContain('listener')
  const files = readdirSync(user.path('output')).filter(name => name.endsWith('-testsuite.xml'))
  const xml = files.map(name => user.read(`output/${name}`)).join()
  const cases = [...xml.matchAll(/<test-case [^>]*status='(\w+)'[^>]*>\s*<name>(.*?)</g)].map(
    ([, status, name]) => `${name}: ${status}`,
  )
  expect(cases.sort()).toEqual(['fails: failed', 'is skipped: pending', 'passes: passed', 'waits: pending'])
  expect(xml).toContain('I greet "Ada"')
})

test.concurrent('@codeceptjs/configure 4 changes the config, and registers the plugin browser', async () => {
  const user = installed({
    'codecept.conf.mjs': `import { setBrowser, setCommonPlugins, setHeadlessWhen, setTestHost, setWindowSize } from '@codeceptjs/configure'
setHeadlessWhen(true)
setWindowSize(900, 700)
setBrowser('chrome')
setTestHost('http://localhost:1')
setCommonPlugins()
export const config = { tests: './*_test.js', output: './output', helpers: { Puppeteer: { show: true } } }`,
    'a_test.js': `Feature('A')
Scenario('is configured', async ({ I }) => {
  console.log(await I.executeScript(() => [innerWidth, innerHeight, navigator.userAgent].join()))
  console.log(codeceptjs.container.helpers('Puppeteer').options.url)
})`,
  })
  const path = user.path('node_modules/@codeceptjs/configure')
  rmSync(path, { recursive: true })
  cpSync(user.path('node_modules/configure-4'), path, { recursive: true, dereference: true })
  const { code, output } = await user.cli(['run', '--plugins', 'browser:userAgent=Kettle'])
  expect(output).toMatch(/900,700,Kettle\nhttp:\/\/localhost:1\n/)
  expect(output).not.toContain('Warning')
  expect(code).toBe(0)
})

const faking = cell => ({
  'codecept.conf.js': configFile({
    gherkin: { features: './*.feature', steps: './steps.js' },
    plugins: { fakerTransform: { enabled: true } },
  }),
  'steps.js': `Given('{string} is {string}', (one, other) => console.log('[' + one + ' ' + (one === other) + ']'))`,
  'a.feature': `Feature: A
  Scenario Outline: greets <id>
    Given "<id>" is "<id>"
    Examples:
      | id      |
      | ${cell} |
      | plain   |`,
})

test.concurrent('fakerTransform fills examples, and workers agree on the tests although the values differ', async () => {
  const { code, output } = await installed(faking('no. {{string.uuid}}')).cli(['run-workers', '2'])
  expect(output).toMatch(/\[no\. [\da-f-]{36} true\]/)
  expect(output).toContain('[plain true]')
  expect(code, output).toBe(0)
})

test.concurrent('fakerTransform names a template that Faker lacks, and Faker if it is missing', async () => {
  expect((await installed(faking('{{no.such}}')).cli()).output).toContain('Faker cannot fill the example "{{no.such}}"')
  expect((await project(faking('any')).cli()).output).toContain('npm install --save-dev @faker-js/faker')
})
