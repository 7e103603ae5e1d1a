import { ExpectHelper } from '../../../helpers/ExpectHelper.js'
import { asModule } from '../../deep-import.js'

asModule(ExpectHelper)

export { ExpectHelper as default, ExpectHelper as 'module.exports' }
