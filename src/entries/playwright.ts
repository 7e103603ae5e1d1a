export { Playwright, Playwright as default, type PlaywrightConfig } from '../helpers/browser/playwright.js'
