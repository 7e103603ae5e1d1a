import { asModule } from '../../compat/deep-import.js'
import { heal } from '../../compat/unsupported.js'

asModule(heal)

export { heal as default, heal as 'module.exports' }
