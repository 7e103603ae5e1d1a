import { definePlugin, RunthroughError } from '../../kernel/public.js'

const RENAME = 'Name Playwright or Puppeteer in its place in the config: the steps are the same.'

const RETIRED = {
  Protractor: 'Name WebDriver in its place in the config: the steps are the same, and they wait by themselves.',
  Nightmare: RENAME,
  TestCafe: RENAME,
  Appium:
    "For a phone's browser, use WebDriver with the Appium server as its endpoint, or Playwright with `emulate`. " +
    'For a native app, keep CodeceptJS.',
}

/** The browser helpers, and the names of those that CodeceptJS once had. Each is loaded only if a config names it. */
export const browserHelpers = definePlugin({
  name: 'browserHelpers',
  setup(kernel) {
    kernel.registerHelper('Puppeteer', () => import('./puppeteer.js'))
    kernel.registerHelper('Playwright', () => import('./playwright.js'))
    for (const name of ['WebDriver', 'WebDriverIO']) {
      kernel.registerHelper(name, () => import('./webdriver.js'))
    }
    // Registered names appear in "did you mean" hints, so these are registered only when the config names them.
    for (const [name, advice] of Object.entries(RETIRED)) {
      if (!(name in kernel.config.helpers)) continue
      kernel.registerHelper(name, () => {
        throw new RunthroughError(`Runthrough has no ${name} helper. ${advice}`, { code: 'UNKNOWN_HELPER' })
      })
    }
  },
})
