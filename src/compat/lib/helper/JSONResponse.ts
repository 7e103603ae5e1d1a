import { JSONResponse } from '../../../helpers/JSONResponse.js'
import { asModule } from '../../deep-import.js'

asModule(JSONResponse)

export { JSONResponse as default, JSONResponse as 'module.exports' }
