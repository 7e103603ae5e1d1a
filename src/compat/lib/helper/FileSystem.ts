import { FileSystem } from '../../../helpers/FileSystem.js'
import { asModule } from '../../deep-import.js'

asModule(FileSystem)

export { FileSystem as default, FileSystem as 'module.exports' }
