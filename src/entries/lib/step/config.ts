import { asModule } from '../../../compat/deep-import.js'
import { StepConfig } from '../../../styles/scenario/step-options.js'

asModule(StepConfig)

export { StepConfig as default, StepConfig as 'module.exports' }
