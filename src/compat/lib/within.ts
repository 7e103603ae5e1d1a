import { within } from '../../web/blocks.js'
import { asModule } from '../deep-import.js'

asModule(within)

export { within as default, within as 'module.exports' }
