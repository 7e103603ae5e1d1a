import { asModule } from '../../compat/deep-import.js'
import { Result } from '../../model/result.js'

asModule(Result)

export { Result as default, Result as 'module.exports' }
