import { Mochawesome } from '../../../compat/mocha/Mochawesome.js'
import { asModule } from '../../deep-import.js'

asModule(Mochawesome)

export { Mochawesome as default, Mochawesome as 'module.exports' }
