import { asModule } from '../../compat/deep-import.js'
import { Codecept } from '../../index.js'

asModule(Codecept)

export { Codecept as default, Codecept as 'module.exports' }
