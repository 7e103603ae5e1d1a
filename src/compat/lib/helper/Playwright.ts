import { Playwright } from '../../../helpers/playwright.js'
import { asModule } from '../../deep-import.js'

asModule(Playwright)

export { Playwright as default, Playwright as 'module.exports' }
