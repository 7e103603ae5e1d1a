import { asModule } from '../../compat/deep-import.js'
import { config } from '../../kernel/facades.js'

asModule(config)

export { config as default, config as 'module.exports' }
