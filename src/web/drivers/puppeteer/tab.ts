import type {
  CDPSession,
  ConsoleMessage,
  Frame,
  HTTPRequest,
  KeyInput,
  Page,
  PuppeteerLifeCycleEvent,
} from 'puppeteer-core'
import { realClock, valueWithin } from '../../../kernel/public.js'
import type {
  ContextListener,
  ContextSettings,
  DriverMessage,
  DriverRequest,
  DriverTab,
  InputEvent,
  LoadOptions,
  RouteHandler,
  Size,
  SocketMessage,
} from '../../driver.js'
import { DRIVERS, unsupported } from '../capabilities.js'
import {
  bidiInput,
  bidiResourceType,
  passToRouter,
  serializeResizes,
  unlessDownload,
  watchFirstDocument,
} from '../firefox/bidi.js'
import type { FirstDocument } from '../first-document.js'
import { hopId } from '../headers.js'
import { unknownKey } from '../keyboard.js'
import { bidiText, cdpText, errorFrom, locationOf } from '../messages.js'
import type { RemoteValue } from '../webdriver/bidi/values.js'
import { PuppeteerFrame } from './frame.js'
import { IsolatedPreload } from './isolated-preload.js'
import type { Owner } from './router.js'

/** The characters of a US keyboard, which are all that Puppeteer has keys for. */
const ON_KEYBOARD = /^[ -~\n]$/

/** On macOS these shortcuts belong to the system's menu, which synthetic keys do not reach, so Chrome has to be told. */
const MAC_COMMANDS: Record<string, string> = { a: 'selectAll', c: 'copy', v: 'paste', x: 'cut', z: 'undo' }

const CLOSE_REPORT_MS = 2000

export class PuppeteerTab implements DriverTab {
  readonly native: Page
  /** Only over BiDi. */
  readonly firstDocument: FirstDocument | undefined
  readonly #frames = new WeakMap<Frame, PuppeteerFrame>()
  readonly #bidiInput: ReturnType<typeof bidiInput>
  readonly #held = new Set<string>()
  /** The requests that are open, and the calls that wait for one, by their ids. */
  readonly #open = new Map<string | undefined, DriverRequest>()
  readonly #awaited = new Map<string | undefined, (request: DriverRequest) => void>()
  readonly #closed: Promise<unknown>
  #preload: IsolatedPreload | undefined
  #onRequest: ((request: HTTPRequest) => void) | undefined

  /** `isReported` tells which requests, by their ids, were reported before Puppeteer had a page for the tab. */
  constructor(page: Page, listener: ContextListener, isReported: (id: string) => boolean) {
    this.native = page
    this.#closed = new Promise(resolve => page.once('close', resolve))
    this.#bidiInput = bidiInput(page)
    this.firstDocument = this.#bidiInput && watchFirstDocument(page)
    if (this.#bidiInput) serializeResizes(page)
    listener.tabOpened(this)
    this.#forwardEvents(listener, isReported)
  }

  /** Applies the settings of the tab's context. */
  async prepare(settings: ContextSettings): Promise<this> {
    const page = this.native
    const { preload, isolatedPreload, viewport, userAgent, basicAuth } = settings
    const client = this.#client
    if (client && isolatedPreload) this.#preload = new IsolatedPreload(page.browser(), client, isolatedPreload)
    await Promise.all([
      // Over BiDi the script is added to the context.
      this.#client && page.evaluateOnNewDocument(preload),
      viewport && page.setViewport({ ...page.viewport(), ...viewport }),
      userAgent && page.setUserAgent(userAgent),
      basicAuth && page.authenticate(basicAuth),
    ])
    return this
  }

  get isPreloaded(): boolean {
    return this.#preload?.hasRun ?? false
  }

  /** The frame with this id in the protocol, if it is in this tab. */
  ownerOf(frameId: string): Owner | undefined {
    const frame = this.native.frames().find(it => Reflect.get(it, '_id') === frameId)
    return frame && { tab: this, frame: this.#frameOf(frame) }
  }

  /** Puppeteer's report of a request that has been paused, which may come a moment later and says more. */
  async reportOf({ id }: DriverRequest, ms: number): Promise<DriverRequest | undefined> {
    const coming = () => new Promise<DriverRequest>(resolve => this.#awaited.set(id, resolve))
    return this.#open.get(id) ?? valueWithin(coming(), ms).finally(() => this.#awaited.delete(id))
  }

  /** The protocol sessions of the frames that have a document. A frame in another process has its own. */
  loadedClients(): CDPSession[] {
    const frames = this.native.url() === 'about:blank' ? [] : this.native.frames()
    return [...new Set(frames.map(frame => Reflect.get(frame, 'client') as CDPSession))]
  }

  get mainFrame(): PuppeteerFrame {
    return this.#frameOf(this.native.mainFrame())
  }

  /** The page's own protocol session. Over BiDi there is none. */
  get #client(): CDPSession | undefined {
    return this.#bidiInput ? undefined : (this.native as { _client?: () => CDPSession })._client?.()
  }

  readonly #frameOf = (native: Frame): PuppeteerFrame => {
    const frame = this.#frames.get(native) ?? new PuppeteerFrame(native, this.#frameOf)
    this.#frames.set(native, frame)
    return frame
  }

  #forwardEvents(listener: ContextListener, isReported: (id: string) => boolean): void {
    const page = this.native
    const requests = new WeakMap<HTTPRequest, DriverRequest>()
    const withRequest = (native: HTTPRequest, use: (request: DriverRequest) => void) => {
      const request = requests.get(native)
      if (request) use(request)
    }
    page.on('request', native => {
      const id = Reflect.get(native, 'id') as string
      if (isReported(id)) return
      const frame = native.isNavigationRequest() && native.frame()
      const request: DriverRequest = {
        native,
        id: hopId(id, native.method(), native.url()),
        tab: this,
        url: native.url(),
        method: native.method(),
        type: this.#client ? native.resourceType() : bidiResourceType(native),
        navigates: frame ? this.#frameOf(frame) : undefined,
        headers: () => native.headers(),
        postData: async () =>
          native.hasPostData() ? (this.#client && native.postData()) || native.fetchPostData() : undefined,
      }
      requests.set(native, request)
      this.#open.set(request.id, request)
      listener.request(request)
      this.#awaited.get(request.id)?.(request)
    })
    page.on('response', native => {
      const response = {
        ...{ native, status: native.status(), statusText: native.statusText() },
        ...{ headers: () => native.headers(), body: () => native.content(), text: () => native.text() },
      }
      withRequest(native.request(), request => listener.response(request, response))
    })
    const forget = (native: HTTPRequest) => this.#open.delete(requests.get(native)?.id)
    page.on('requestfinished', forget).on('requestfailed', forget)
    page.on('requestfinished', native => withRequest(native, request => listener.requestEnded(request, false)))
    page.on('requestfailed', native =>
      withRequest(native, request => listener.requestEnded(request, true, native.failure()?.errorText)),
    )
    page.on('console', message => listener.log(message, message.type(), message.text(), () => this.#detailsOf(message)))
    page.on('pageerror', error => listener.pageError(errorFrom(this, error)))
    page.on('error', () => listener.tabGone(this, 'crashed'))
    page.on('close', () => (page.browser().connected ? listener.tabGone(this, 'closed') : listener.browserGone()))
    page.on('dialog', dialog => {
      const answer = async (accept: boolean) => {
        // Lets the user's own dialog listener answer first.
        await realClock.nextTurn()
        await (accept ? dialog.accept(dialog.defaultValue()) : dialog.dismiss())
      }
      listener.dialog({ type: dialog.type(), message: dialog.message(), answer })
    })
  }

  #detailsOf(message: ConsoleMessage): DriverMessage {
    const args = message.args()
    const overBidi = () => (args as unknown as { remoteValue(): RemoteValue }[]).map(arg => arg.remoteValue())
    const textOf = () =>
      this.#client ? cdpText(args.map(arg => arg.remoteObject())) : bidiText(overBidi(), message.text())
    return { tab: this, location: locationOf(message.location()), text: args.length ? textOf() : undefined }
  }

  goto(url: string, options: LoadOptions): Promise<void> {
    return this.#load(options, settings => this.native.goto(url, settings))
  }

  reload(options: LoadOptions): Promise<void> {
    return this.#load(options, settings => this.native.reload(settings))
  }

  async #load({ waitUntil, timeout }: LoadOptions, go: (settings: object) => Promise<unknown>): Promise<void> {
    const states = waitUntil.map((state): PuppeteerLifeCycleEvent => (state === 'networkidle' ? 'networkidle0' : state))
    this.native.setDefaultNavigationTimeout(timeout)
    try {
      await unlessDownload(this.native, go({ waitUntil: states, timeout }))
    } catch (error) {
      // While a navigation is pending, Chrome holds back every call to the page.
      if ((error as Error).name === 'TimeoutError') this.#client?.send('Page.stopLoading').catch(() => {})
      throw error
    }
  }

  async input(events: InputEvent[]): Promise<void> {
    if (this.#bidiInput) return this.#bidiInput(events)
    try {
      await this.#dispatch(events)
    } catch (error) {
      // Chrome ends a page's session before it reports that the tab has closed.
      if ((error as Error).name === 'TargetCloseError') await valueWithin(this.#closed, CLOSE_REPORT_MS)
      throw error
    }
  }

  async #dispatch(events: InputEvent[]): Promise<void> {
    const sent: Promise<unknown>[] = []
    for (const { send, isQueued } of events.flatMap(event => this.#commands(event))) {
      // Chrome handles key and mouse events in the order that they were sent, so none needs to wait for the last.
      if (isQueued) sent.push(send())
      else await Promise.all(sent.splice(0)).then(send)
    }
    await Promise.all(sent)
  }

  #commands(event: InputEvent): { send: () => Promise<unknown>; isQueued: boolean }[] {
    const { mouse, keyboard } = this.native
    const queued = (...sends: (() => Promise<unknown>)[]) => sends.map(send => ({ send, isQueued: true }))
    const key = (direction: 'down' | 'up', name: string) => () => this.#key(direction, name)
    switch (event.type) {
      case 'move':
        return queued(() => mouse.move(event.x, event.y))
      case 'wheel':
        return [{ send: () => mouse.wheel({ deltaX: event.deltaX, deltaY: event.deltaY }), isQueued: false }]
      case 'down':
      case 'up':
        return queued(() => mouse[event.type]({ button: event.button, clickCount: event.count }))
      case 'keyDown':
      case 'keyUp':
        return queued(key(event.type === 'keyDown' ? 'down' : 'up', event.key))
      case 'insert':
        return [{ send: () => keyboard.sendCharacter(event.text), isQueued: false }]
      case 'type':
        // A Tab key would leave the field.
        return Array.from(event.text).flatMap(char =>
          char === '\t' ? this.#commands({ type: 'insert', text: char }) : queued(key('down', char), key('up', char)),
        )
    }
  }

  async #key(direction: 'down' | 'up', key: string): Promise<void> {
    const client = this.#client
    if (client && Array.from(key).length === 1 && !ON_KEYBOARD.test(key)) {
      const event = direction === 'down' ? ({ type: 'keyDown', text: key } as const) : ({ type: 'keyUp' } as const)
      await client.send('Input.dispatchKeyEvent', { ...event, key })
      return
    }
    const { keyboard } = this.native
    const name = key as KeyInput
    const sending = direction === 'down' ? keyboard.down(name, { commands: this.#commandsOf(key) }) : keyboard.up(name)
    const [modifier] = /^(Alt|Control|Meta|Shift)/.exec(key) ?? []
    if (modifier) this.#held[direction === 'down' ? 'add' : 'delete'](modifier)
    await sending.catch(cause => {
      throw /^Unknown key/.test(cause.message) ? unknownKey(key, cause) : cause
    })
  }

  #commandsOf(key: string): string[] {
    if (process.platform !== 'darwin') return []
    const command = MAC_COMMANDS[/^(?:Key)?(\w)$/.exec(key)?.[1]?.toLowerCase() ?? '']
    const held = [...this.#held].sort().join('+')
    if (held === 'Meta+Shift' && command === 'undo') return ['redo']
    return held === 'Meta' && command ? [command] : []
  }

  screenshot(fullPage: boolean): Promise<Uint8Array> {
    return this.native.screenshot({ type: 'png', fullPage, ...(this.#client && { optimizeForSpeed: true }) })
  }

  resize(size: Size | 'maximize'): Promise<void> {
    if (size !== 'maximize') return this.native.setViewport({ ...this.native.viewport(), ...size })
    throw unsupported(this.#client ? DRIVERS.puppeteer : DRIVERS.firefox, 'maximize')
  }

  async bringToFront(): Promise<void> {
    await this.firstDocument?.arrived()
    await this.native.bringToFront()
  }

  close(): Promise<void> {
    return this.native.close()
  }

  setHeaders(headers: Record<string, string>): Promise<void> {
    return this.native.setExtraHTTPHeaders(headers)
  }

  async intercept(route: ((url: string) => RouteHandler | undefined) | undefined): Promise<void> {
    const page = this.native
    // A request that a service worker takes is never intercepted.
    if (this.#client) await page.setBypassServiceWorker(!!route)
    if (!route) await page.setRequestInterception(false)
    if (this.#onRequest) page.off('request', this.#onRequest)
    this.#onRequest = undefined
    if (!route) return
    this.#onRequest = async request => {
      if (request.isInterceptResolutionHandled()) return
      if (!this.#client) passToRouter(page, request)
      const handler = route(request.url())
      if (!handler) return request.continue().catch(() => {})
      try {
        await handler(request as never)
      } catch {
        // The web layer has stored the error. Abort, so that the page does not keep waiting.
        if (!request.isInterceptResolutionHandled()) await request.abort().catch(() => {})
      }
    }
    page.on('request', this.#onRequest)
    await page.setRequestInterception(true)
  }

  async watchSockets(listener: (message: SocketMessage) => void): Promise<() => Promise<void>> {
    if (!this.#client) throw unsupported(DRIVERS.firefox, 'sockets')
    const client = await this.native.createCDPSession()
    const emit = (
      direction: SocketMessage['direction'],
      event: { requestId: string; timestamp: number },
      data: string,
    ) => listener({ direction, socket: event.requestId, timestamp: event.timestamp, data })
    client.on('Network.webSocketFrameSent', event => emit('SENT', event, event.response.payloadData))
    client.on('Network.webSocketFrameReceived', event => emit('RECEIVED', event, event.response.payloadData))
    client.on('Network.webSocketFrameError', event => emit('ERROR', event, event.errorMessage))
    await client.send('Network.enable')
    return () => client.detach().catch(() => {})
  }
}
