import { asModule } from '../../compat/deep-import.js'
import { MetaStep, Step } from '../../model/step.js'
import { StepConfig } from '../../styles/scenario/step-options.js'

asModule(Step, { MetaStep, BaseStep: Step, StepConfig })

export { MetaStep, Step as default, Step as 'module.exports', Step as BaseStep, StepConfig }
