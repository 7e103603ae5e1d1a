import { asModule } from '../../../compat/deep-import.js'
import { REST } from '../../../helpers/REST.js'

asModule(REST)

export { REST as default, REST as 'module.exports' }
