// Notices what a page leaves outside its own documents and storage, which the wipe cannot clear.
import type { Protocol } from 'puppeteer-core'
import type { DriverRequest, DriverResponse } from '../driver.js'
import type { DevTools } from './tab-reuse.js'

/** Requests of these types end with their document. Any other may be a keepalive request, which outlives it. */
const ENDS_WITH_DOCUMENT = new Set([
  ...['document', 'stylesheet', 'image', 'media', 'font', 'script', 'texttrack', 'manifest'],
  ...['xhr', 'eventsource', 'websocket', 'preflight'],
])

/** Response headers whose effect the browser keeps outside cookies, storage and the cache. */
const LASTING_HEADERS = [
  ...['accept-ch', 'critical-ch', 'nel', 'report-to', 'reporting-endpoints', 'set-login', 'use-as-dictionary'],
  ...['secure-session-registration', 'sec-session-registration', 'sec-private-state-token', 'observe-browsing-topics'],
  ...['attribution-reporting-register-source', 'attribution-reporting-register-trigger'],
]

const AUTHENTICATION = 'the page used HTTP authentication'

const DOWNLOAD = 'the page started a download'

/**
 * Between sites, or under a Cross-Origin-Opener-Policy, the browser gives the next document a new frame. The old one
 * then unloads in its own time and out of the protocol's sight, and may write or send anything.
 */
export const UNSEEN_UNLOAD =
  'a page unloaded unobserved, as one does between sites or with a Cross-Origin-Opener-Policy'

const WORLD = 'runthrough-monitor'
const BINDING = 'report'
/** It runs out of the page's reach. The protocol itself reports a link's download only once the server answers. */
const REPORTER = `
  globalThis.navigation?.addEventListener('navigate', event => event.downloadRequest === null || ${BINDING}('download'))
  if (window === top) addEventListener('pagehide', event => event.isTrusted && !event.persisted && ${BINDING}('unload'), true)`

const TARGETS: Record<string, string> = {
  page: 'another tab was opened',
  iframe: 'a frame of another site ran in a process of its own',
  service_worker: 'the page registered a service worker',
  shared_worker: 'the page started a shared worker',
}

/** The browser's own parts of a tab, which no page controls. */
const BROWSER_TARGETS = ['tab', 'browser_ui']

export class TabMonitor {
  /** The first thing that the wipe cannot undo. It is never reset, since the context is then closed. */
  lasting: string | undefined
  /** The origins of this test's top-level documents. */
  readonly origins = new Set<string>()
  /** Dedicated workers. One that is busy goes on for a while after its document has gone. */
  readonly workers = new Set<string>()
  /** The requests that may outlive their document and have no response yet, each with whether it was aborted. */
  readonly #unanswered = new Map<DriverRequest, boolean>()
  #awaitsUnload = false

  static async start(devTools: DevTools): Promise<TabMonitor> {
    const monitor = new TabMonitor()
    const { targetInfo: own } = await devTools.send('Target.getTargetInfo')
    devTools.on('Target.targetCreated', ({ targetInfo }) => monitor.#targetCreated(targetInfo, own))
    devTools.on('Target.targetDestroyed', ({ targetId }) => monitor.workers.delete(targetId))
    devTools.on('Page.frameNavigated', ({ frame }) => frame.parentId || monitor.#navigated(frame))
    devTools.on('Page.downloadWillBegin', () => monitor.#note(DOWNLOAD))
    devTools.on('Runtime.bindingCalled', ({ name, payload }) => name === BINDING && monitor.#reported(payload))
    // A registration is reported as soon as it begins, and a worker only while it runs.
    devTools.on('ServiceWorker.workerRegistrationUpdated', ({ registrations }) => {
      if (registrations.length > 0) monitor.#note(TARGETS.service_worker as string)
    })
    await Promise.all([
      devTools.send('Target.setDiscoverTargets', { discover: true }),
      devTools.send('Page.enable'),
      devTools.send('ServiceWorker.enable'),
      devTools.send('Runtime.enable'),
      devTools.send('Runtime.addBinding', { name: BINDING, executionContextName: WORLD }),
      devTools.send('Page.addScriptToEvaluateOnNewDocument', { source: REPORTER, worldName: WORLD }),
    ])
    return monitor
  }

  /** Whether a request is out whose response could still set a cookie after the wipe. */
  get awaitsResponse(): boolean {
    return [...this.#unanswered.values()].includes(false)
  }

  /** What prevents reuse now. */
  get obstacle(): string | undefined {
    const [request] = this.#unanswered.keys()
    if (request) this.#note(`the request for ${request.url.split(/[?#]/)[0]} had no response, and may outlive its page`)
    return this.lasting
  }

  /** The wipe is about to leave the page with its scripts off, and observes that unload itself. */
  testEnded(): void {
    this.origins.clear()
    this.#awaitsUnload = false
  }

  request(request: DriverRequest): void {
    // With credentials in the URL, the browser answers the challenge itself and reports only the outcome.
    if (/^\w+:\/\/[^/?#]*@/.test(request.url)) this.#note(AUTHENTICATION)
    if (!ENDS_WITH_DOCUMENT.has(request.type) && request.url.startsWith('http')) this.#unanswered.set(request, false)
  }

  response(request: DriverRequest, response: DriverResponse): void {
    this.#unanswered.delete(request)
    const headers = response.headers()
    const challenge = headers['www-authenticate'] ?? headers['proxy-authenticate'] ?? ''
    if (/\b(basic|digest|ntlm|negotiate)\b/i.test(challenge)) this.#note(AUTHENTICATION)
    const name = LASTING_HEADERS.find(header => header in headers)
    if (name) this.#note(`a response had the header ${name}`)
  }

  /** When its document goes, a keepalive request is reported as aborted although it goes on. */
  requestEnded(request: DriverRequest, failed: boolean, reason = ''): void {
    if (!failed || (reason && !reason.includes('ERR_ABORTED'))) this.#unanswered.delete(request)
    else if (this.#unanswered.has(request)) this.#unanswered.set(request, true)
  }

  #note(what: string): void {
    this.lasting ??= what
  }

  #targetCreated(
    { type, targetId, browserContextId }: Protocol.Target.TargetInfo,
    own: Protocol.Target.TargetInfo,
  ): void {
    if (browserContextId !== own.browserContextId || targetId === own.targetId || BROWSER_TARGETS.includes(type)) return
    if (type === 'worker') this.workers.add(targetId)
    else this.#note(TARGETS[type] ?? `the page started a ${type}`)
  }

  #reported(what: string): void {
    if (what === 'download') this.#note(DOWNLOAD)
    else this.#awaitsUnload = false
  }

  #navigated({ url, securityOrigin }: Protocol.Page.Frame): void {
    if (this.#awaitsUnload) this.#note(UNSEEN_UNLOAD)
    this.#awaitsUnload = url !== 'about:blank'
    if (this.#awaitsUnload) this.origins.add(securityOrigin)
  }
}
