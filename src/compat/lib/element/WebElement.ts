import { WebElement } from '../../../web/element.js'
import { asModule } from '../../deep-import.js'

asModule(WebElement)

export { WebElement as default, WebElement as 'module.exports' }
