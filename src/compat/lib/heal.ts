import { heal } from '../../compat/unsupported.js'
import { asModule } from '../deep-import.js'

asModule(heal)

export { heal as default, heal as 'module.exports' }
