import { Workers } from '../../index.js'
import { asModule } from '../deep-import.js'

asModule(Workers)

export { Workers as default, Workers as 'module.exports' }
