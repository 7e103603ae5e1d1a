import { session } from '../../web/blocks.js'
import { asModule } from '../deep-import.js'

asModule(session)

export { session as default, session as 'module.exports' }
