import { asModule } from '../../../compat/deep-import.js'
import { Playwright } from '../../../helpers/browser/playwright.js'

asModule(Playwright)

export { Playwright as default, Playwright as 'module.exports' }
