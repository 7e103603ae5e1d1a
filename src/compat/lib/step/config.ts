import { StepConfig } from '../../../styles/scenario/step-options.js'
import { asModule } from '../../deep-import.js'

asModule(StepConfig)

export { StepConfig as default, StepConfig as 'module.exports' }
