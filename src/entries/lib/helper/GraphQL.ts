import { asModule } from '../../../compat/deep-import.js'
import { GraphQL } from '../../../helpers/GraphQL.js'

asModule(GraphQL)

export { GraphQL as default, GraphQL as 'module.exports' }
