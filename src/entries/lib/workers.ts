import { asModule } from '../../compat/deep-import.js'
import { Workers } from '../../index.js'

asModule(Workers)

export { Workers as default, Workers as 'module.exports' }
