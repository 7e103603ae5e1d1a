import { expect, test } from 'vitest'
import { Feature, Helper, Scenario } from '../../../dist/index.js'
import { inline, states } from '../../support/host'

test('browser sets options of the browser helpers, from the config and the command line', async () => {
  const helpers = () => ({
    Puppeteer: { product: 'chrome', chrome: { headless: true } },
    Own: {
      require: class extends Helper {},
      show: true,
      capabilities: { chromeOptions: { args: ['--headless=new', '-x'] } },
    },
    REST: {},
  })
  const plugins = ['browser:show:browser=firefox:url=http://localhost:3000:restart=false']
  const { container, config } = await inline(
    undefined,
    { helpers: helpers(), plugins: { browser: { windowSize: '800x600' } } },
    { plugins },
  )
  const options = {
    show: true,
    browser: 'firefox',
    url: 'http://localhost:3000',
    restart: false,
    windowSize: '800x600',
  }
  expect(container.helpers('Puppeteer').options).toMatchObject(options)
  expect([config.helpers.Puppeteer.chrome, config.helpers.REST]).toEqual([{}, {}])
  expect(config.helpers.Own.capabilities.chromeOptions.args).toEqual(['-x'])

  const hidden = await inline(undefined, { helpers: helpers() }, { plugins: ['browser:hide'] })
  expect(hidden.container.helpers('Own').config.show).toBe(false)
})

class Page {
  #title
  constructor(title) {
    this.#title = title
  }
  title() {
    return this.#title
  }
}

class Tabs extends Helper {
  page = new Page('first')
  openTab() {
    this.page = new Page('second')
  }
}

const exposing = (inject, declare, helpers = { Playwright: { require: Tabs } }) =>
  inline(declare, { helpers, plugins: { expose: { enabled: true, inject } } })

test("expose follows a helper's property as it changes, and makes no steps of its calls", async () => {
  const codecept = await exposing({ page: 'page', tab: 'Playwright.page', none: 'Playwright.browser' }, () => {
    Feature('A')
    Scenario('follows', async ({ I, page, tab, none }) => {
      expect([page.title(), page instanceof Page, none.close]).toEqual(['first', true, undefined])
      await I.openTab()
      expect([page.title(), tab.title()]).toEqual(['second', 'second'])
    })
  })
  const result = await codecept.run()
  expect(states(result)).toEqual({ follows: 'passed' })
  expect(result.tests[0].steps.map(String)).toEqual(['I open tab'])
})

test('expose refuses what it cannot inject', async () => {
  await expect(exposing({ I: 'page' })).rejects.toThrow('already get a value of that name')
  await expect(exposing({ tab: 'tab' })).rejects.toThrow('must be "Helper.property"')
  await expect(exposing({ tab: 'Playwrigth.page' })).rejects.toThrow(/no helper "Playwrigth".*Playwright/)
  await expect(exposing({ page: 'page' }, undefined, {})).rejects.toThrow('no browser helper')
})
