import { Locator } from '../../web/locator.js'
import { asModule } from '../deep-import.js'

asModule(Locator)

export { Locator as default, Locator as 'module.exports' }
