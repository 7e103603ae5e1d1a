import { RunthroughError, warn, warnOfUnknownOptions } from '../kernel/public.js'
import { DataFactory, type DataFactoryConfig, type FactoryConfig, refused } from './DataFactory.js'
import { GraphQL } from './GraphQL.js'
import type { HttpConfig } from './http/types.js'

/** A GraphQL query or mutation, with its variables. */
export interface Operation {
  query: string
  variables?: object
}

/** How `GraphQLDataFactory` creates and deletes one kind of record. */
export interface GraphQLFactoryConfig extends FactoryConfig {
  /** The mutation. What the factory builds becomes its variables. */
  query: string
  /** Receives what the mutation returned, and returns the mutation that deletes it. */
  revert?(data: unknown): Operation | Promise<Operation>
}

/** The options of the `GraphQLDataFactory` helper. */
export interface GraphQLDataFactoryConfig extends DataFactoryConfig<GraphQLFactoryConfig> {
  GraphQL?: HttpConfig
}

const OPTIONS = ['endpoint', 'cleanup', 'headers', 'onRequest', 'factories', 'GraphQL']

/** Creates records through GraphQL mutations, and reverts them after the test. */
export class GraphQLDataFactory extends DataFactory<GraphQLFactoryConfig, GraphQLDataFactoryConfig> {
  readonly graphqlHelper = new GraphQL()

  constructor(config: GraphQLDataFactoryConfig = {}) {
    super(config)
    this._setConfig(config)
  }

  override _setConfig(config: GraphQLDataFactoryConfig): void {
    warnOfUnknownOptions('helper GraphQLDataFactory', config, OPTIONS)
    for (const [name, factory] of Object.entries(config.factories ?? {})) {
      warnOfUnknownOptions(`the "${name}" factory`, factory, ['factory', 'query', 'revert'])
      if (factory.query) continue
      throw new RunthroughError(`The "${name}" factory has no mutation.`, {
        code: 'HELPER_CONFIG',
        hint: `Set factories.${name}.query.`,
      })
    }
    super._setConfig(config)
    this.graphqlHelper._setConfig(this._httpConfig(config.GraphQL))
  }

  /** Creates a record, and returns what the mutation returned. `fields` override the factory's. */
  async mutateData<Created = unknown>(operation: string, fields?: object): Promise<Created> {
    return (await this._requestCreate(operation, (await this._createItem(operation, fields)) as object)) as Created
  }

  mutateMultiple<Created = unknown>(operation: string, times: number, fields?: object): Promise<Created[]> {
    return this._times(times, () => this.mutateData<Created>(operation, fields))
  }

  /** Creates one record. A custom helper may replace it. */
  async _requestCreate(operation: string, variables: object): Promise<unknown> {
    const response = await this.graphqlHelper.sendMutation(this._factory(operation).query, variables)
    const fields = response.data?.data ?? {}
    // The factory is usually named after the mutation's field, but a single field needs no name.
    const [only, ...others] = Object.values(fields)
    const record = Object.hasOwn(fields, operation) || others.length > 0 ? fields[operation] : only
    if (record === undefined || (record === null && response.data.errors?.length)) {
      throw refused(`The "${operation}" record was not created`, response)
    }
    this._remember(operation, record)
    return record
  }

  async _requestDelete(operation: string, record: unknown): Promise<unknown> {
    const factory = this._factory(operation)
    if (!factory.revert) return warn(`"${operation}" records are not deleted: their factory has no \`revert\`.`)
    const { query, variables } = await factory.revert(record)
    const response = await this.graphqlHelper.sendMutation(query, variables)
    if (response.status >= 400 || response.data?.errors?.length) throw refused('it was refused', response)
    return response
  }
}
