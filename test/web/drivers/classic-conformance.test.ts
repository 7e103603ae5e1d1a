import { expect, test } from 'vitest'
import { WebDriver } from '../../../dist/helpers/browser/webdriver.js'
import { LOG, startSite } from '../conformance/site'
import { conform } from './conform'

// Each case costs a browser here, so this leaves out the topics that are mostly the in-page engine's.
conform('classic', config => new WebDriver({ ...config, bidiProtocol: false }), {
  topics: ['input', 'scopes', 'browser'],
})

test('a read sees a script that an action added, with no word of its request from the driver', async ({
  onTestFinished,
}) => {
  const site = await startSite()
  const helper = new WebDriver({ url: site.url, bidiProtocol: false })
  onTestFinished(() => helper._finishTest().then(site.close))
  const src = `${site.addScript("log('chunk')")}?delay=500`
  const add = `document.head.append(Object.assign(document.createElement('script'), { src: '${src}' }))`
  await helper.amOnPage(site.add(`<button onclick="${add}">Load</button>${LOG}`))
  await helper.click('Load')
  expect(await helper.grabTextFrom('#log')).toBe('chunk')
})
