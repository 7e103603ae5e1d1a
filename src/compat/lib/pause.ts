import { pause } from '../../plugins/pause/pause.js'
import { asModule } from '../deep-import.js'

asModule(pause)

export { pause as default, pause as 'module.exports' }
