import type { DriverRequest } from '../../../driver.js'
import type { BidiConnection } from './connection.js'
import type { BidiFrame } from './frame.js'
import { type Bytes, textOfBytes } from './values.js'

type Headers = { name: string; value: Bytes }[]

interface NetworkEvent {
  context: string | null
  navigation: string | null
  isBlocked: boolean
  request: {
    request: string
    url: string
    method: string
    headers: Headers
    bodySize: number | null
    destination?: string
  }
  response: { status: number; statusText: string; headers: Headers }
}

const TYPES: Record<string, string> = { '': 'fetch', style: 'stylesheet', iframe: 'document' }

const plain = (headers: Headers) =>
  Object.fromEntries(headers.map(({ name, value }) => [name.toLowerCase(), textOfBytes(value)]))

/** Forwards requests to their context's listener, and answers authentication challenges. */
export function forwardRequests(connection: BidiConnection, frames: Map<string, BidiFrame>): void {
  const frameOf = (event: NetworkEvent) => frames.get(event.context ?? '')
  const open = new Map<string, { request: DriverRequest; frame: BidiFrame; hasLoggedIn?: true }>()
  // Where the browser keeps no bodies, reading one fails.
  connection
    .send('network.addDataCollector', { dataTypes: ['request', 'response'], maxEncodedDataSize: 5_000_000 })
    .catch(() => {})
  const body = async (request: string, dataType: string) =>
    textOfBytes((await connection.send<{ bytes: Bytes }>('network.getData', { request, dataType })).bytes)

  const end = (id: string, failed: boolean) => {
    const known = open.get(id)
    open.delete(id)
    known?.frame.tab.requests.delete(id)
    if (known?.request.navigates) known.frame.tab.firstDocument.requested(false)
    known?.frame.tab.context.listener.requestEnded(known.request, failed)
  }

  connection.on('network.beforeRequestSent', (event: NetworkEvent) => {
    const frame = frameOf(event)
    const { request: id, url, method, bodySize, destination = '' } = event.request
    if (!frame || url.startsWith('data:')) return
    const headers = () => plain(event.request.headers)
    const postData = async () =>
      bodySize || !/^(GET|HEAD)$/.test(method) ? body(id, 'request').catch(() => undefined) : undefined
    const request: DriverRequest = {
      native: { url: () => url, method: () => method, headers, postData },
      ...{ url, method, headers, postData },
      type: event.navigation ? 'document' : (TYPES[destination] ?? destination),
      navigates: event.navigation ? frame : undefined,
    }
    // A redirect keeps the request's id.
    end(id, false)
    open.set(id, { request, frame })
    if (event.navigation) frame.tab.firstDocument.requested(true)
    frame.tab.requests.set(id, () => end(id, true))
    frame.tab.context.listener.request(request)
  })

  connection.on('network.responseStarted', ({ request: { request: id, url }, response }: NetworkEvent) => {
    const known = open.get(id)
    const { status, statusText } = response
    const text = () => body(id, 'response')
    const native = {
      ...{ url: () => url, status: () => status, ok: () => status >= 200 && status < 300 },
      ...{ headers: () => plain(response.headers), request: () => known?.request.native },
      ...{ text, json: async () => JSON.parse(await text()) },
    }
    known?.frame.tab.context.listener.response(known.request, { native, status, statusText, text })
  })
  connection.on('network.responseCompleted', ({ request }: NetworkEvent) => end(request.request, false))
  connection.on('network.fetchError', ({ request }: NetworkEvent) => end(request.request, true))

  connection.on('network.authRequired', (event: NetworkEvent) => {
    if (!event.isBlocked) return
    const { request } = event.request
    const known = open.get(request)
    const login = known?.hasLoggedIn ? undefined : frameOf(event)?.tab.context.settings.basicAuth
    if (known) known.hasLoggedIn = true
    const answer = login
      ? { action: 'provideCredentials', credentials: { type: 'password', ...login } }
      : { action: 'cancel' }
    connection.send('network.continueWithAuth', { request, ...answer }).catch(() => {})
  })
}
