import { MetaStep, Step } from '../../runner/step.js'
import { StepConfig } from '../../styles/scenario/step-options.js'
import { asModule } from '../deep-import.js'

asModule(Step, { MetaStep, BaseStep: Step, StepConfig })

export { MetaStep, Step as default, Step as 'module.exports', Step as BaseStep, StepConfig }
