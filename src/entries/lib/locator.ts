import { asModule } from '../../compat/deep-import.js'
import { Locator } from '../../web/locators/locator.js'

asModule(Locator)

export { Locator as default, Locator as 'module.exports' }
