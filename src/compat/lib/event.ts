import { event } from '../../kernel/facades.js'
import { asModule } from '../deep-import.js'

asModule(event)

export { event as default, event as 'module.exports' }
