import { asModule } from '../../compat/deep-import.js'
import { event } from '../../sdk/event.js'

asModule(event)

export { event as default, event as 'module.exports' }
