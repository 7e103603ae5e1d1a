import { Step } from '../../../runner/step.js'
import { asModule } from '../../deep-import.js'

asModule(Step)

export { Step as default, Step as 'module.exports' }
