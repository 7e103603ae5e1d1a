import { asModule } from '../../../compat/deep-import.js'
import { DataTableArgument } from '../../../styles/gherkin/data-table.js'

asModule(DataTableArgument)

export { DataTableArgument as default, DataTableArgument as 'module.exports' }
