import { Runner } from '../../runner/runner.js'
import { asModule } from '../deep-import.js'

asModule(Runner)

export { Runner as default, Runner as 'module.exports' }
