import { asModule } from '../../../compat/deep-import.js'
import { Mochawesome } from '../../../compat/mocha/Mochawesome.js'

asModule(Mochawesome)

export { Mochawesome as default, Mochawesome as 'module.exports' }
