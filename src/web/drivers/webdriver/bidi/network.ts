import type { DriverRequest } from '../../../driver.js'
import { bidiBody, bidiRequest, type NetworkEvent, plainHeaders } from '../../bidi-router.js'
import type { BidiConnection } from './connection.js'
import type { BidiFrame } from './frame.js'

/** Forwards requests to their context's listener, and answers authentication challenges. Returns a look-up of the open ones. */
export function forwardRequests(
  connection: BidiConnection,
  frames: Map<string, BidiFrame>,
): (id: string) => DriverRequest | undefined {
  const frameOf = (event: NetworkEvent) => frames.get(event.context ?? '')
  const open = new Map<string, { request: DriverRequest; frame: BidiFrame; hasLoggedIn?: true }>()
  // Where the browser keeps no bodies, reading one fails.
  connection
    .send('network.addDataCollector', { dataTypes: ['request', 'response'], maxEncodedDataSize: 5_000_000 })
    .catch(() => {})

  const end = (id: string, failed: boolean, reason?: string) => {
    const known = open.get(id)
    open.delete(id)
    known?.frame.tab.requests.delete(id)
    if (known?.request.navigates) known.frame.tab.firstDocument.requested(false)
    known?.frame.tab.context.listener.requestEnded(known.request, failed, reason)
  }

  connection.on('network.beforeRequestSent', (event: NetworkEvent) => {
    const frame = frameOf(event)
    const { request: id, url } = event.request
    if (!frame || url.startsWith('data:')) return
    const navigates = event.navigation ? frame : undefined
    const request = { ...bidiRequest(connection, event), tab: frame.tab, navigates }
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
    const body = () => bidiBody(connection, id, 'response')
    const [headers, text] = [() => plainHeaders(response.headers), async () => String(await body())]
    const native = {
      ...{ url: () => url, status: () => status, ok: () => status >= 200 && status < 300 },
      ...{ headers, request: () => known?.request.native },
      ...{ text, json: async () => JSON.parse(await text()) },
    }
    known?.frame.tab.context.listener.response(known.request, { native, status, statusText, headers, body, text })
  })
  connection.on('network.responseCompleted', ({ request }: NetworkEvent) => end(request.request, false))
  connection.on('network.fetchError', ({ request, errorText }: NetworkEvent) => end(request.request, true, errorText))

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
  return id => open.get(id)?.request
}
