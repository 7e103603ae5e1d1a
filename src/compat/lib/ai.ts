import { ai } from '../../compat/unsupported.js'
import { asModule } from '../deep-import.js'

asModule(ai)

export { ai as default, ai as 'module.exports' }
