import { actor } from '../../container/inject.js'
import { asModule } from '../deep-import.js'

asModule(actor)

export { actor as default, actor as 'module.exports' }
