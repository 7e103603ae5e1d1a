import { Secret, secret } from '../../base/secret.js'
import { asModule } from '../deep-import.js'

asModule(Secret, { secret })

export { Secret as default, Secret as 'module.exports', secret }
