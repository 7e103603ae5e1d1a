import { asModule } from '../../../compat/deep-import.js'
import { DataTable } from '../../../styles/scenario/data.js'

asModule(DataTable)

export { DataTable as default, DataTable as 'module.exports' }
