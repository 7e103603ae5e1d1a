import { GraphQLDataFactory } from '../../../helpers/GraphQLDataFactory.js'
import { asModule } from '../../deep-import.js'

asModule(GraphQLDataFactory)

export { GraphQLDataFactory as default, GraphQLDataFactory as 'module.exports' }
