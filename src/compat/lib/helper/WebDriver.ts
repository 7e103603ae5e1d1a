import { WebDriver } from '../../../helpers/webdriver.js'
import { asModule } from '../../deep-import.js'

asModule(WebDriver)

export { WebDriver as default, WebDriver as 'module.exports' }
