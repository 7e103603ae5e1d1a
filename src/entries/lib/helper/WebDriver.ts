import { asModule } from '../../../compat/deep-import.js'
import { WebDriver } from '../../../helpers/browser/webdriver.js'

asModule(WebDriver)

export { WebDriver as default, WebDriver as 'module.exports' }
