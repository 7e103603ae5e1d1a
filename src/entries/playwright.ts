export { Playwright, Playwright as default, type PlaywrightConfig } from '../helpers/playwright.js'
