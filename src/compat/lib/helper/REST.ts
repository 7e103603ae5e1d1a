import { REST } from '../../../helpers/REST.js'
import { asModule } from '../../deep-import.js'

asModule(REST)

export { REST as default, REST as 'module.exports' }
