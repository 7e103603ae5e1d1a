import { Secret, secret } from '../../base/secret.js'
import { asModule } from '../../compat/deep-import.js'

asModule(Secret, { secret })

export { Secret as default, Secret as 'module.exports', secret }
