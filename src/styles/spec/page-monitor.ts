import type { Frame, HTTPRequest, HTTPResponse, Page, WaitForOptions } from 'puppeteer-core'
import { patch, poll, RunthroughError, realClock, toError } from '../../kernel/public.js'
import type { PageLogEntry } from './types.js'

/** The time that the page spent at one URL. */
interface Visit {
  url: string
  /** The page's requests, and the navigation requests that led to it. */
  requests: HTTPRequest[]
}

/** After `goto`, how long `waitForNavigation` waits for a client-side redirect. */
const REDIRECT_MS = 2000

/** Records a page's navigations, requests, console messages and errors. */
export class PageMonitor {
  readonly log: PageLogEntry[] = []
  readonly visits: Visit[] = []
  readonly #inFlight = new Set<HTTPRequest>()
  readonly #undos: (() => unknown)[] = []
  /** The request for the next document, from its start until that document is shown. */
  #documentRequest: HTTPRequest | undefined
  /** The navigation since the last input, until `waitForNavigation` consumes it. `explicit` is for `goto` and the like. */
  #navigation: { explicit: boolean; response: HTTPResponse | null } | undefined
  #explicitCalls = 0

  constructor(private readonly page: Page) {
    this.#listen()
    this.#patchPage()
  }

  /** Whether any request is in flight. */
  get isBusy(): boolean {
    return this.#inFlight.size > 0
  }

  /** Forgets the last navigation, so that `waitForNavigation` waits for the next one. */
  noteInput(): void {
    this.#navigation = undefined
  }

  async waitForNavigation(options: WaitForOptions = {}): Promise<HTTPResponse | null> {
    const { page } = this
    const { timeout = page.getDefaultNavigationTimeout(), waitUntil = 'load' } = options
    const states = [waitUntil].flat()
    const end = realClock.now() + (timeout || Number.POSITIVE_INFINITY)
    const wait = async (check: () => boolean | Promise<boolean>, what: string): Promise<void> => {
      const left = end - realClock.now()
      if (await poll(check, () => left)) return
      throw new RunthroughError(`${what} within ${timeout}ms. The page is at ${page.url()}.`, { code: 'NO_NAVIGATION' })
    }
    // In Promise.all([waitForNavigation(), click()]), the input comes second.
    await realClock.nextTurn()
    const redirectMs = Math.min(REDIRECT_MS, (timeout || REDIRECT_MS) / 2)
    const isNotExplicit = () => !this.#navigation?.explicit
    await poll(isNotExplicit, () => redirectMs)
    const isLoading = () => this.#documentRequest !== undefined && this.#inFlight.has(this.#documentRequest)
    await wait(() => this.#navigation !== undefined && !isLoading(), 'No navigation happened')
    const ready = states.every(state => state === 'domcontentloaded') ? ['interactive', 'complete'] : ['complete']
    const readyState = () => page.evaluate(() => document.readyState).catch(() => 'replaced')
    await wait(async () => ready.includes(await readyState()), 'The page did not finish loading')
    const idle = states.find(state => state.startsWith('networkidle'))
    if (idle) await page.waitForNetworkIdle({ timeout, concurrency: Number(idle.at(-1)) })
    const response = this.#navigation?.response ?? null
    this.#navigation = undefined
    return response
  }

  /** Removes the listeners and restores the patched methods. */
  stop(): void {
    for (const undo of this.#undos.splice(0)) undo()
  }

  #listen(): void {
    const { page, log } = this
    const on: Page['on'] = (event, handler) => {
      this.#undos.push(() => page.off(event, handler))
      return page.on(event, handler)
    }
    on('console', message => log.push({ type: 'console', level: message.type(), text: message.text() }))
    on('pageerror', error => log.push({ type: 'error', message: toError(error).message }))
    on('error', error => log.push({ type: 'error', message: error.message }))
    on('request', request => {
      log.push({ type: 'request', method: request.method(), url: request.url(), postData: request.postData() ?? null })
      this.#inFlight.add(request)
      this.visits.at(-1)?.requests.push(request)
      if (request.isNavigationRequest() && request.frame() === page.mainFrame()) this.#documentRequest = request
    })
    on('response', response => log.push({ type: 'response', status: response.status(), url: response.url() }))
    on('requestfinished', request => this.#inFlight.delete(request))
    on('requestfailed', request => {
      log.push({ type: 'requestfailed', errorText: request.failure()?.errorText ?? '', url: request.url() })
      this.#inFlight.delete(request)
      if (request === this.#documentRequest) this.#documentRequest = undefined
    })
    on('framenavigated', frame => this.#onNavigated(frame))
  }

  #onNavigated(frame: Frame): void {
    if (frame !== this.page.mainFrame()) return
    const url = frame.url()
    const withoutHash = (href: string) => href.split('#')[0]
    const request =
      this.#documentRequest && withoutHash(this.#documentRequest.url()) === withoutHash(url)
        ? this.#documentRequest
        : undefined
    if (request) {
      this.#documentRequest = undefined
      this.#inFlight.clear()
    }
    if (request || url !== this.visits.at(-1)?.url)
      this.visits.push({ url, requests: request ? [...request.redirectChain(), request] : [] })
    this.#navigation = { explicit: this.#explicitCalls > 0, response: request?.response() ?? null }
  }

  /** Steps use the page directly too, so its methods are patched to detect input and explicit navigation. */
  #patchPage(): void {
    type Method = (...args: unknown[]) => Promise<unknown>
    const wrap = (target: object, names: string[], wrapper: (original: Method) => Method) => {
      for (const name of names)
        this.#undos.push(patch(target as Record<string, Method>, name, original => wrapper(original.bind(target))))
    }
    const asInput =
      (original: Method): Method =>
      (...args) => {
        this.noteInput()
        return original(...args)
      }
    const { page } = this
    wrap(page, ['click', 'tap', 'select'], asInput)
    wrap(page.mouse, ['click', 'down'], asInput)
    wrap(page.keyboard, ['press', 'down'], asInput)
    wrap(page, ['goto', 'reload', 'goBack', 'goForward'], original => (...args) => {
      this.#explicitCalls++
      return original(...args).finally(() => this.#explicitCalls--)
    })
  }
}
