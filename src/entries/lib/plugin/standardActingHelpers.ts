import { asModule } from '../../../compat/deep-import.js'

const names: string[] = asModule(['Playwright', 'WebDriver', 'Puppeteer', 'Appium'])

export { names as default, names as 'module.exports' }
