import { Helper } from '../../container/helper.js'
import { asModule } from '../deep-import.js'

asModule(Helper)

export { Helper as default, Helper as 'module.exports' }
