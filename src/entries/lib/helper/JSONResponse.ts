import { asModule } from '../../../compat/deep-import.js'
import { JSONResponse } from '../../../helpers/JSONResponse.js'

asModule(JSONResponse)

export { JSONResponse as default, JSONResponse as 'module.exports' }
