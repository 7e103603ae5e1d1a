import { Codecept } from '../../index.js'
import { asModule } from '../deep-import.js'

asModule(Codecept)

export { Codecept as default, Codecept as 'module.exports' }
