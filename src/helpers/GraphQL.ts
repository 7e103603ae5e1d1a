import { RunthroughError } from '../kernel/public.js'
import { HttpHelper } from './http/HttpHelper.js'
import { mergeHeaders } from './http/headers.js'
import type { HttpConfig, HttpRequest, HttpResponse, RequestHeaders } from './http/types.js'

/** The body of a GraphQL response. */
export interface GraphQLResult<Data = Record<string, unknown>> {
  data?: Data
  errors?: { message: string; [key: string]: unknown }[]
  extensions?: Record<string, unknown>
}

/** Posts GraphQL operations to `endpoint`. A response with `errors` is returned, not thrown. */
export class GraphQL extends HttpHelper {
  constructor(config: HttpConfig = {}) {
    super('GraphQL', config)
  }

  /** `options` are further fields of the body, such as `operationName`. */
  async sendQuery<Data = Record<string, unknown>>(
    query: string,
    variables?: object,
    options: object = {},
    headers: RequestHeaders = {},
  ): Promise<HttpResponse<GraphQLResult<Data>>> {
    const operation = { query: requireString('query', query), variables, ...options }
    return this._executeQuery(this._prepareGraphQLRequest(operation, headers))
  }

  /** `options` are further fields of the body, such as `operationName`. */
  async sendMutation<Data = Record<string, unknown>>(
    mutation: string,
    variables?: object,
    options: object = {},
    headers: RequestHeaders = {},
  ): Promise<HttpResponse<GraphQLResult<Data>>> {
    const operation = { query: requireString('mutation', mutation), variables, ...options }
    return this._executeQuery(this._prepareGraphQLRequest(operation, headers))
  }

  _prepareGraphQLRequest(operation: object, headers: RequestHeaders = {}): HttpRequest {
    return { baseURL: this.options.endpoint, method: 'POST', data: operation, headers }
  }

  _executeQuery<Data>(request: Partial<HttpRequest>): Promise<HttpResponse<Data>> {
    const headers = mergeHeaders({ 'Content-Type': 'application/json' }, request.headers)
    return this._executeRequest({ method: 'POST', ...request, headers })
  }
}

function requireString(kind: string, operation: unknown): string {
  if (typeof operation === 'string') return operation
  throw new RunthroughError(`A GraphQL ${kind} must be a string, but this one is of type ${typeof operation}.`, {
    code: 'REQUEST_INVALID',
    hint: 'For a document made with the gql tag, pass print(document) from the graphql package.',
  })
}
