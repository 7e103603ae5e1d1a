import { asModule } from '../../../compat/deep-import.js'
import { ApiDataFactory } from '../../../helpers/ApiDataFactory.js'

asModule(ApiDataFactory)

export { ApiDataFactory as default, ApiDataFactory as 'module.exports' }
