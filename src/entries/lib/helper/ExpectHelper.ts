import { asModule } from '../../../compat/deep-import.js'
import { ExpectHelper } from '../../../helpers/ExpectHelper.js'

asModule(ExpectHelper)

export { ExpectHelper as default, ExpectHelper as 'module.exports' }
