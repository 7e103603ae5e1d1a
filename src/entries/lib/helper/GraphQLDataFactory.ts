import { asModule } from '../../../compat/deep-import.js'
import { GraphQLDataFactory } from '../../../helpers/GraphQLDataFactory.js'

asModule(GraphQLDataFactory)

export { GraphQLDataFactory as default, GraphQLDataFactory as 'module.exports' }
