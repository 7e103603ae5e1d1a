import { Assertion } from '../../assertions/assertion.js'
import { asModule } from '../../compat/deep-import.js'

asModule(Assertion)

export { Assertion as default, Assertion as 'module.exports' }
