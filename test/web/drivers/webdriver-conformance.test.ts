import { expect, test } from 'vitest'
import { WebDriver } from '../../../dist/helpers/browser/webdriver.js'
import { conform } from './conform'

conform('webdriver', config => new WebDriver(config), { engineCases: false })

test("the window of ChromeDriver's BiDi log is minimized, and the test's is not", async ({ onTestFinished }) => {
  const helper = new WebDriver({})
  onTestFinished(() => helper._finishTest())
  await helper.amOnPage('data:text/html,<title>Shop</title>')
  const cdp = (method, params = {}) => helper.browser.sendCommandAndGetResult(method, params)
  const { targetInfos } = await cdp('Target.getTargets')
  const { targetId } = targetInfos.find(({ title }) => title === 'BiDi-CDP Mapper')
  expect((await cdp('Browser.getWindowForTarget', { targetId })).bounds.windowState).toBe('minimized')
  expect(await helper.executeScript('document.visibilityState')).toBe('visible')
})
