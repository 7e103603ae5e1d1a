import type { CDPSession, Protocol } from 'puppeteer-core'
import type { ContextListener, DriverRequest, DriverTab } from '../../driver.js'
import { lowerCased } from '../headers.js'
import { cdpText, errorAt, locationOf } from '../messages.js'
import { cdpRequest } from './router.js'

/** Reports what a new tab does in Chrome until Puppeteer has a `Page` for it, and follows those requests to their end. */
export class OpeningTab {
  /** Set once the page reports by itself. */
  tab: DriverTab | undefined
  /** The requests that it has taken on, by their ids. Puppeteer may hear of their later hops. */
  readonly requests = new Map<string, DriverRequest | undefined>()

  constructor(
    private readonly client: CDPSession,
    private readonly listener: ContextListener,
  ) {
    client.on('Page.javascriptDialogOpening', ({ type, message, defaultPrompt: promptText = '' }) => {
      const answer = (accept: boolean) => client.send('Page.handleJavaScriptDialog', { accept, promptText })
      if (!this.tab) listener.dialog({ type, message, answer })
    })
    client.on('Runtime.consoleAPICalled', ({ type, args, stackTrace }) => {
      if (!this.tab) this.#log(type, cdpText(args), stackTrace?.callFrames[0])
    })
    client.on('Log.entryAdded', ({ entry }) => this.tab ?? this.#log(entry.level, entry.text, entry))
    client.on('Runtime.exceptionThrown', ({ exceptionDetails: { exception, text, stackTrace, ...place } }) => {
      const message = exception ? cdpText([exception]).replace(/\n\s+at [\s\S]*/, '') : text
      if (!this.tab) listener.pageError(errorAt(undefined, message, stackTrace?.callFrames ?? [place]))
    })
    client.on('Network.requestWillBeSent', event => this.#onRequest(event))
    client.on('Network.responseReceived', ({ requestId, response }) => this.#onResponse(requestId, response))
    client.on('Network.loadingFinished', ({ requestId }) => this.#onEnd(requestId))
    client.on('Network.loadingFailed', ({ requestId, errorText }) => this.#onEnd(requestId, errorText))
  }

  #log(level: string, text: string, place: Parameters<typeof locationOf>[0]): void {
    const type = level === 'warning' ? 'warn' : level
    const entry = { type: () => type, text: () => text, args: () => [], location: () => place ?? {} }
    this.listener.log(entry, type, text, () => ({ tab: undefined, location: locationOf(place) }))
  }

  #onRequest({ requestId, request, type = 'Other', redirectResponse }: Protocol.Network.RequestWillBeSentEvent): void {
    if (this.tab && !this.requests.has(requestId)) return
    if (redirectResponse) this.#onResponse(requestId, redirectResponse)
    this.#onEnd(requestId)
    const reported = cdpRequest(requestId, request, type, { tab: this.tab, frame: undefined })
    this.requests.set(requestId, reported)
    this.listener.request(reported)
  }

  #onResponse(requestId: string, { url, status, statusText, headers: given }: Protocol.Network.Response): void {
    const request = this.requests.get(requestId)
    if (!request) return
    const body = async () => {
      const { body, base64Encoded } = await this.client.send('Network.getResponseBody', { requestId })
      return Buffer.from(body, base64Encoded ? 'base64' : 'utf8')
    }
    const [headers, text] = [() => lowerCased(given), async () => String(await body())]
    const native = {
      ...{ url: () => url, status: () => status, ok: () => status >= 200 && status < 300, headers, text },
      ...{ json: async () => JSON.parse(await text()), request: () => request.native },
    }
    this.listener.response(request, { native, status, statusText, headers, body, text })
  }

  #onEnd(requestId: string, failure?: string): void {
    const request = this.requests.get(requestId)
    if (!request) return
    this.requests.set(requestId, undefined)
    this.listener.requestEnded(request, failure !== undefined, failure)
  }
}
