import { asModule } from '../../compat/deep-import.js'
import { actor } from '../../container/inject.js'

asModule(actor)

export { actor as default, actor as 'module.exports' }
