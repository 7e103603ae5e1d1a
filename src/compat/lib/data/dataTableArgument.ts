import { DataTableArgument } from '../../../styles/gherkin/data-table.js'
import { asModule } from '../../deep-import.js'

asModule(DataTableArgument)

export { DataTableArgument as default, DataTableArgument as 'module.exports' }
