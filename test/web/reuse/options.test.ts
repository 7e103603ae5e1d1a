import { expect, test } from 'vitest'
import { configFile, project } from '../../support/project'

const verdictsIn = output => output.match(/(?<=\[Tab\] The tab was ).*/g)

test('says under --verbose why a tab was not reused, and keeps an old test from acting in a new one', async () => {
  const user = project({
    'codecept.conf.js': configFile({ helpers: { Puppeteer: {} } }),
    'a_test.js': `const assert = require('node:assert')
      const PAGE = 'data:text/html,<button onclick="this.remove()">Go</button>'
      const helper = () => require('runthrough').container.helpers('Puppeteer')
      let kept
      Feature('Reuse')
      Scenario('keeps an element', async ({ I }) => {
        I.amOnPage(PAGE)
        kept = await I.grabWebElement('button')
      })
      Scenario('cannot use it', async ({ I }) => {
        I.amOnPage(PAGE)
        await I.grabWebElement('button')
        await assert.rejects(kept.click(), { code: 'CONTEXT_CLOSED' })
        I.seeElement('button')
      })
      Scenario('has another size', () => {}).config({ windowSize: '300x200' })
      Scenario('asks for fresh contexts', () => {}).config({ reuseTab: false })
      Scenario('has the usual options', () => {})
      Scenario('takes the browser', () => assert(helper().browser))
      Scenario('follows', () => {})
      Scenario('follows too', () => {})`,
  })
  const { output } = await user.cli(['run', '--verbose'])
  expect(output).toContain('8 passed')
  expect(verdictsIn(output)).toEqual([
    'wiped and reused',
    'not reused: the options have changed',
    'not reused: the option "reuseTab" is false',
    'not reused: the option "reuseTab" is false',
    'wiped and reused',
    'not reused: user code has the real browser object',
    'not reused: user code has the real browser object',
  ])
})

test('refuses a reuseTab that is not a boolean', async () => {
  const user = project({
    'codecept.conf.js': configFile({ helpers: { Puppeteer: { reuseTab: 'false' } } }),
    'a_test.js': `Scenario('one', () => {})`,
  })
  expect((await user.cli()).output).toContain('The option "reuseTab" must be true or false, not "false".')
})
