import { GraphQL } from '../../../helpers/GraphQL.js'
import { asModule } from '../../deep-import.js'

asModule(GraphQL)

export { GraphQL as default, GraphQL as 'module.exports' }
