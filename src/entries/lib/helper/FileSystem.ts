import { asModule } from '../../../compat/deep-import.js'
import { FileSystem } from '../../../helpers/FileSystem.js'

asModule(FileSystem)

export { FileSystem as default, FileSystem as 'module.exports' }
