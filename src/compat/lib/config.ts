import { config } from '../../kernel/facades.js'
import { asModule } from '../deep-import.js'

asModule(config)

export { config as default, config as 'module.exports' }
