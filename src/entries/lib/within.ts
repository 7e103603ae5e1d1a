import { asModule } from '../../compat/deep-import.js'
import { within } from '../../web/blocks.js'

asModule(within)

export { within as default, within as 'module.exports' }
