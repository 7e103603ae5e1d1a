import { asModule } from '../../../compat/deep-import.js'
import { MetaStep } from '../../../model/step.js'

asModule(MetaStep)

export { MetaStep as default, MetaStep as 'module.exports' }
