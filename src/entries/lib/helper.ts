import { asModule } from '../../compat/deep-import.js'
import { Helper } from '../../container/helper.js'

asModule(Helper)

export { Helper as default, Helper as 'module.exports' }
