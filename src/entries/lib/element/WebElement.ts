import { asModule } from '../../../compat/deep-import.js'
import { WebElement } from '../../../web/page/element.js'

asModule(WebElement)

export { WebElement as default, WebElement as 'module.exports' }
