import { asModule } from '../../compat/deep-import.js'
import { session } from '../../web/blocks.js'

asModule(session)

export { session as default, session as 'module.exports' }
