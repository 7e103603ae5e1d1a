import { MetaStep } from '../../../runner/step.js'
import { asModule } from '../../deep-import.js'

asModule(MetaStep)

export { MetaStep as default, MetaStep as 'module.exports' }
