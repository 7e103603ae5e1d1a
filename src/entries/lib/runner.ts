import { asModule } from '../../compat/deep-import.js'
import { Runner } from '../../runner/runner.js'

asModule(Runner)

export { Runner as default, Runner as 'module.exports' }
