import { ApiDataFactory } from '../../../helpers/ApiDataFactory.js'
import { asModule } from '../../deep-import.js'

asModule(ApiDataFactory)

export { ApiDataFactory as default, ApiDataFactory as 'module.exports' }
