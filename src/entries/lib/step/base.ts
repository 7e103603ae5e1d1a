import { asModule } from '../../../compat/deep-import.js'
import { Step } from '../../../model/step.js'

asModule(Step)

export { Step as default, Step as 'module.exports' }
