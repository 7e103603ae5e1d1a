import { asModule } from '../../compat/deep-import.js'
import { pause } from '../../plugins/debug/pause/pause.js'

asModule(pause)

export { pause as default, pause as 'module.exports' }
