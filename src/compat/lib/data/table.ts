import { DataTable } from '../../../styles/scenario/data.js'
import { asModule } from '../../deep-import.js'

asModule(DataTable)

export { DataTable as default, DataTable as 'module.exports' }
