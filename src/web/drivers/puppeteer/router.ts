import { STATUS_CODES } from 'node:http'
import type { BrowserContext, CDPSession, Protocol } from 'puppeteer-core'
import { poll } from '../../../kernel/public.js'
import type { ResponseHead } from '../../api/types.js'
import type { DriverFrame, DriverRequest, DriverTab, RequestDecider, Uninstall } from '../../driver.js'
import { headerList, headerRecord, hopId, lowerCased } from '../headers.js'
import type { PuppeteerTab } from './tab.js'

export interface Owner {
  tab: DriverTab | undefined
  frame: DriverFrame | undefined
}

/** How long a paused request may be ahead of the page's own news of it, or of its frame. */
const GRACE = 200

/** A request as Chrome describes it, for one that Puppeteer has no object for. */
export function cdpRequest(id: string, request: Protocol.Network.Request, kind: string, owner: Owner): DriverRequest {
  const { method, postData, postDataEntries } = request
  const url = request.url + (request.urlFragment ?? '')
  const type = kind.toLowerCase()
  const headers = () => lowerCased(request.headers)
  const parts = postDataEntries?.map(({ bytes = '' }) => Buffer.from(bytes, 'base64'))
  const body = () => (parts ? Buffer.concat(parts).toString() : postData)
  return {
    native: { url: () => url, method: () => method, resourceType: () => type, headers, postData: body },
    ...{ id: hopId(id, method, url), tab: owner.tab, url, method, type, headers, postData: async () => body() },
    navigates: type === 'document' ? owner.frame : undefined,
  }
}

/**
 * Intercepts a context's requests in Chrome. It does so on a session with the whole browser, which is nearer to the network
 * than Puppeteer's own interception, and covers new tabs, workers and frames of other processes from their start.
 */
export async function routeInChrome(
  context: BrowserContext,
  tabs: () => PuppeteerTab[],
  decide: RequestDecider,
): Promise<Uninstall> {
  const client = await context.browser().target().createCDPSession()
  const holds = new Map<string, (response: ResponseHead) => Promise<void>>()
  const known = (frameId: string) => tabs().flatMap(tab => tab.ownerOf(frameId) ?? [])[0]

  const ownerOf = async ({ frameId: targetId, resourceType }: Protocol.Fetch.RequestPausedEvent) => {
    if (known(targetId)) return known(targetId)
    const { targetInfo } = (await client.send('Target.getTargetInfo', { targetId }).catch(() => undefined)) ?? {}
    if (!targetInfo && resourceType === 'Document')
      await poll(
        () => !!known(targetId),
        () => GRACE,
      )
    const { browserContextId = '', type } = targetInfo ?? {}
    // The browser's own profile has an id too, which Puppeteer does not know.
    const isOther = (id: string) =>
      context
        .browser()
        .browserContexts()
        .some(other => other.id === id)
    const isOurs = targetInfo && (context.id ? browserContextId === context.id : !isOther(browserContextId))
    return known(targetId) ?? (isOurs ? { tab: type === 'page' ? undefined : tabs()[0], frame: undefined } : undefined)
  }

  const onPaused = async (event: Protocol.Fetch.RequestPausedEvent) => {
    const { requestId, networkId = requestId, responseStatusCode: status, responseErrorReason } = event
    if (status !== undefined || responseErrorReason) {
      const hold = holds.get(requestId)
      holds.delete(requestId)
      if (status !== undefined) await hold?.({ status, headers: headerRecord(event.responseHeaders) })
      return client.send('Fetch.continueRequest', { requestId })
    }
    const owner = await ownerOf(event)
    const paused = owner && cdpRequest(networkId, event.request, event.resourceType, owner)
    // Here Chrome calls each `fetch()` an XHR.
    const tab = event.networkId && paused?.type === 'xhr' ? tabs().find(each => each === owner?.tab) : undefined
    const decision = paused && (await decide((await tab?.reportOf(paused, GRACE)) ?? paused))
    if (decision?.action === 'fail') return client.send('Fetch.failRequest', { requestId, errorReason: 'Failed' })
    if (decision?.action === 'answer') {
      return client.send('Fetch.fulfillRequest', {
        ...{ requestId, responseCode: decision.status, responsePhrase: STATUS_CODES[decision.status] ?? 'Unknown' },
        ...{ responseHeaders: headerList(decision.headers), body: Buffer.from(decision.body).toString('base64') },
      })
    }
    if (decision?.hold) holds.set(requestId, decision.hold)
    return client.send('Fetch.continueRequest', { requestId, interceptResponse: !!decision?.hold })
  }

  // The page may have given a request up meanwhile.
  client.on('Fetch.requestPaused', event => onPaused(event).catch(() => {}))
  await client.send('Fetch.enable', { patterns: [{ urlPattern: '*' }] })
  await Promise.all(tabs().flatMap(tab => tab.loadedClients().map(renewLoaders)))
  return () => client.detach().catch(() => {})
}

/** A document that is open keeps the loaders that it has. Any change of its own interception makes Chrome renew them. */
async function renewLoaders(own: CDPSession): Promise<void> {
  try {
    const { targetInfo } = await own.send('Target.getTargetInfo')
    const client = await own.connection()?.createSession(targetInfo)
    await client?.send('Fetch.enable', { patterns: [{ urlPattern: 'none:' }] })
    await client?.detach()
  } catch {
    // The tab or the frame has closed.
  }
}
