import { asModule } from '../../../compat/deep-import.js'
import { STANDARD_ACTING_HELPERS } from '../../../compat/plugin.js'

const names: string[] = asModule([...STANDARD_ACTING_HELPERS])

export { names as default, names as 'module.exports' }
