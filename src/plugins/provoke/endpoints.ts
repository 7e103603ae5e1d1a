import { maskSecrets, orUndefined, toArray } from '../../kernel/public.js'
import type { PageRequest } from '../../web/api/types.js'
import { parseJson } from '../../web/session/traffic-match.js'

export interface Endpoint {
  /** Such as `GET /api/items/:id` or `POST /graphql mutation AddNote`. Another origin's has that before the path. */
  name: string
  /** Whether it changes something on the server. */
  isWrite: boolean
}

const STATIC_FILE = /\.(m?js|css|map|wasm|svg|png|jpe?g|gif|webp|avif|ico|woff2?|[to]tf|eot|mp[34]|webm)$/i
/** A number, a UUID or a hash, or a long word with several digits. `v2` and `oauth2` are names. */
const ID = /^(\d+|[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}|[\da-f]{12,}|(?=(?:.*\d){3})[\w-]{8,})$/i
const WRITES = ['POST', 'PUT', 'PATCH', 'DELETE']

/** The GraphQL operations that a request holds, each as `query Name` or `mutation Name`. */
async function operationsOf(request: PageRequest, { searchParams, pathname }: URL): Promise<string[]> {
  const isPost = request.method === 'POST'
  if (isPost && !/json|graphql/.test(request.headers['content-type'] ?? '')) return []
  const text = isPost ? await request.text().catch(() => undefined) : undefined
  const given = isPost ? (parseJson(text) ?? { query: text }) : Object.fromEntries(searchParams)
  return toArray<unknown>(given).flatMap(entry => {
    const { query, operationName, extensions } = Object(entry) as Record<string, unknown>
    const wanted = typeof operationName === 'string' && /^\w+$/.test(operationName) ? operationName : undefined
    // A persisted operation is sent without its text, so only its name can tell what it is.
    if (typeof query !== 'string')
      return wanted && (extensions || /graphql/i.test(pathname))
        ? `${isPost && /mutation$|^(add|create|update|delete|remove|save|set)/i.test(wanted) ? 'mutation' : 'query'} ${wanted}`
        : []
    const source = query.replace(/#.*/g, '')
    const found = [...source.matchAll(/(?:^|\})\s*(query|mutation|subscription)\b\s*(\w*)\s*[({@]/g)]
    const [, kind, name] = found.find(match => match[2] === wanted) ?? found[0] ?? []
    if (!kind && !/^\s*\{\s*\w/.test(source)) return []
    return `${kind ?? 'query'} ${name || /\{\s*(\w+)/.exec(source)?.[1]}`
  })
}

/** Undefined for what no fault applies to: static files, beacons, streams, preflights, and pages that are only read. */
export async function endpointOf(
  request: PageRequest,
  isOwn: (origin: string) => boolean,
): Promise<Endpoint | undefined> {
  const { method, type, headers } = request
  const url = orUndefined(() => new URL(request.url))
  if (!url?.protocol.startsWith('http') || method === 'OPTIONS' || headers.accept === 'text/event-stream') return
  const isWrite = WRITES.includes(method)
  // In Firefox, Puppeteer tells a beacon by nothing else. The page cannot read the answer to any such request.
  if (isWrite && headers['sec-fetch-mode'] === 'no-cors') return
  const isData = ['fetch', 'xhr'].includes(type) && (isWrite || !STATIC_FILE.test(url.pathname))
  if (!isData && !(isWrite && type === 'document')) return
  const path = url.pathname.replace(/[^/]+?(?=(\.\w+)?(\/|$))/g, part => (ID.test(part) ? ':id' : part))
  const operations = await operationsOf(request, url)
  const name = [method, isOwn(url.origin) ? path : url.origin + path, ...new Set(operations)].join(' ')
  return {
    name: maskSecrets(name),
    isWrite: operations.length ? operations.some(each => each.startsWith('mutation')) : isWrite,
  }
}
