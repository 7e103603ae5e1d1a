import { RunthroughError, warn, warnOfUnknownOptions } from '../kernel/public.js'
import { DataFactory, type DataFactoryConfig, type FactoryConfig, refused } from './DataFactory.js'
import type { HttpConfig, HttpRequest } from './http/types.js'
import { REST } from './REST.js'

/** `{ method: path }`, or a function that returns the request. */
export type Route<Input> =
  Record<string, string> | { route(input: Input): Partial<HttpRequest> | Promise<Partial<HttpRequest>> }['route']

/** How `ApiDataFactory` creates and deletes one kind of record. */
export interface ApiFactoryConfig extends FactoryConfig {
  /** Records are created by a POST to this path, and deleted by a DELETE to `<uri>/<id>`. */
  uri?: string
  /** The request that creates a record, if it is not a POST to `uri`. */
  create?: Route<unknown>
  /** `{id}` in a path stands for the record's id. */
  delete?: Route<unknown>
  /** Finds the id in the response body. Default: `body.id`, or else `body[name].id`. */
  fetchId?(body: unknown): unknown
}

/** The options of the `ApiDataFactory` helper. */
export interface ApiDataFactoryConfig extends DataFactoryConfig<ApiFactoryConfig> {
  /** Whether `have` returns the id instead of the response body. Default: false. */
  returnId?: boolean
  /** More options for the requests. */
  REST?: HttpConfig
}

const OPTIONS = ['endpoint', 'cleanup', 'headers', 'onRequest', 'factories', 'returnId', 'REST']
const FACTORY_OPTIONS = ['factory', 'uri', 'create', 'delete', 'fetchId']

/** Creates records through a REST API, and deletes them after the test. */
export class ApiDataFactory extends DataFactory<ApiFactoryConfig, ApiDataFactoryConfig> {
  readonly restHelper = new REST()

  constructor(config: ApiDataFactoryConfig = {}) {
    super(config)
    this._setConfig(config)
  }

  override _setConfig(config: ApiDataFactoryConfig): void {
    warnOfUnknownOptions('helper ApiDataFactory', config, OPTIONS)
    for (const [name, factory] of Object.entries(config.factories ?? {})) {
      warnOfUnknownOptions(`the "${name}" factory`, factory, FACTORY_OPTIONS)
      if (factory.uri || factory.create) continue
      throw new RunthroughError(`The "${name}" factory does not say where to create a record.`, {
        code: 'HELPER_CONFIG',
        hint: `Set factories.${name}.uri, such as "/${name}s", or factories.${name}.create.`,
      })
    }
    super._setConfig(config)
    this.restHelper._setConfig(this._httpConfig(config.REST))
  }

  /** Creates a record. `fields` override the factory's, and `options` go to its `build()` alone. */
  async have<Created = unknown>(factory: string, fields?: object, options?: object): Promise<Created> {
    return (await this._requestCreate(factory, await this._createItem(factory, fields, options))) as Created
  }

  haveMultiple<Created = unknown>(
    factory: string,
    times: number,
    fields?: object,
    options?: object,
  ): Promise<Created[]> {
    return this._times(times, () => this.have<Created>(factory, fields, options))
  }

  _fetchId(body: unknown, name: string): unknown {
    const factory = this._factory(name)
    if (factory.fetchId) return factory.fetchId(body)
    const record = body as Record<string, { id?: unknown } | undefined> | null
    return record?.id ?? record?.[name]?.id ?? null
  }

  /** Creates one record. A custom helper may replace it. */
  async _requestCreate(name: string, data: unknown): Promise<unknown> {
    const { uri = '', create = { post: uri } } = this._factory(name)
    const request = typeof create === 'function' ? await create(data) : { ...requestTo(create), data }
    const response = await this.restHelper._executeRequest(request)
    if (response.status >= 400) throw refused(`The "${name}" record was not created`, response)

    const id = this._fetchId(response.data, name)
    this.debugSection('Created', `${name} ${id}`)
    this._remember(name, id)
    return this.options.returnId ? id : response.data
  }

  async _requestDelete(name: string, id: unknown): Promise<unknown> {
    const { uri, delete: route = uri && { delete: `${uri.replace(/\/$/, '')}/{id}` } } = this._factory(name)
    if (!route) return warn(`"${name}" records are not deleted: their factory has neither \`uri\` nor \`delete\`.`)
    let request = typeof route === 'function' ? await route(id) : requestTo(route)
    if (typeof route !== 'function' && request.url?.includes('{id}')) {
      // Without an id, or with dots for one, the path would name the whole collection.
      if (/^\.{0,2}$/.test(String(id ?? ''))) {
        return warn(`A "${name}" record was not deleted, as its response had no id. Set factories.${name}.fetchId.`)
      }
      request = { ...request, url: request.url.replaceAll('{id}', encodePath(id)) }
    }
    const response = await this.restHelper._executeRequest(request)
    // The test itself may have deleted the record.
    if (response.status >= 400 && ![404, 410].includes(response.status)) throw refused('it was refused', response)
    return response
  }
}

function requestTo(route: Record<string, string>): Partial<HttpRequest> {
  const [method, url] = Object.entries(route)[0] ?? []
  return { method: method?.toUpperCase(), url }
}

/** Slashes stay, as some APIs use a path for an id. */
const encodePath = (id: unknown) => String(id).split('/').map(encodeURIComponent).join('/')
