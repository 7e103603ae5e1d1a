import { Result } from '../../runner/result.js'
import { asModule } from '../deep-import.js'

asModule(Result)

export { Result as default, Result as 'module.exports' }
