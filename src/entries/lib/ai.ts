import { asModule } from '../../compat/deep-import.js'
import { ai } from '../../compat/unsupported.js'

asModule(ai)

export { ai as default, ai as 'module.exports' }
