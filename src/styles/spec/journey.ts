import { setImmediate as nextTurn } from 'node:timers/promises'
import type { Frame, HTTPRequest, HTTPResponse, Page, WaitForOptions } from 'puppeteer-core'
import { patch, poll, RunthroughError, toError } from '../../kernel/public.js'
import type { PageLogEntry } from './types.js'

/** A stay at one address. */
export interface Visit {
  url: string
  /** What the page asked for, and the requests that led to it. */
  requests: HTTPRequest[]
}

/** After `goto`, how long `waitForNavigation` leaves the page to move on by itself. */
const REDIRECT_MS = 2000

/** Follows a page: where it goes, what it asks for, and what it prints. */
export class Journey {
  readonly log: PageLogEntry[] = []
  readonly visits: Visit[] = []
  readonly #inFlight = new Set<HTTPRequest>()
  readonly #undos: (() => unknown)[] = []
  /** The request for the next document, from its start until that document is shown. */
  #arriving: HTTPRequest | undefined
  /** The navigation since the last input, unless a wait has been answered with it. */
  #unclaimed: { direct: boolean; response: HTTPResponse | null } | undefined
  #direct = 0

  constructor(private readonly page: Page) {
    this.#listen()
    this.#watchCalls()
  }

  /** Whether the page is waiting for anything from the network. */
  get isBusy(): boolean {
    return this.#inFlight.size > 0
  }

  /** Says that whatever navigation comes next is the one to wait for. */
  noteInput(): void {
    this.#unclaimed = undefined
  }

  async waitForNavigation(options: WaitForOptions = {}): Promise<HTTPResponse | null> {
    const { page } = this
    const { timeout = page.getDefaultNavigationTimeout(), waitUntil = 'load' } = options
    const states = [waitUntil].flat()
    const end = performance.now() + (timeout || Number.POSITIVE_INFINITY)
    const wait = async (check: () => boolean | Promise<boolean>, what: string): Promise<void> => {
      const left = end - performance.now()
      if (await poll(check, () => left)) return
      throw new RunthroughError(`${what} within ${timeout}ms. The page is at ${page.url()}.`, { code: 'NO_NAVIGATION' })
    }
    // In Promise.all([waitForNavigation(), click()]), the input comes second.
    await nextTurn()
    if (this.#unclaimed?.direct) {
      await poll(
        () => !this.#unclaimed?.direct,
        () => Math.min(REDIRECT_MS, (timeout || REDIRECT_MS) / 2),
      )
    }
    const isArriving = () => this.#arriving !== undefined && this.#inFlight.has(this.#arriving)
    await wait(() => this.#unclaimed !== undefined && !isArriving(), 'No navigation happened')
    const ready = states.every(state => state === 'domcontentloaded') ? ['interactive', 'complete'] : ['complete']
    await wait(async () => ready.includes(await this.#readyState()), 'The page did not finish loading')
    const idle = states.find(state => state.startsWith('networkidle'))
    if (idle) await page.waitForNetworkIdle({ timeout, concurrency: Number(idle.at(-1)) })
    const response = this.#unclaimed?.response ?? null
    this.#unclaimed = undefined
    return response
  }

  /** Gives the page back as it was. */
  stop(): void {
    for (const undo of this.#undos.splice(0)) undo()
  }

  #readyState(): Promise<string> {
    return this.page.evaluate(() => document.readyState).catch(() => 'replaced')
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
      if (request.isNavigationRequest() && request.frame() === page.mainFrame()) this.#arriving = request
    })
    on('response', response => log.push({ type: 'response', status: response.status(), url: response.url() }))
    on('requestfinished', request => this.#inFlight.delete(request))
    on('requestfailed', request => {
      log.push({ type: 'requestfailed', errorText: request.failure()?.errorText ?? '', url: request.url() })
      this.#inFlight.delete(request)
      if (request === this.#arriving) this.#arriving = undefined
    })
    on('framenavigated', frame => this.#onNavigated(frame))
  }

  #onNavigated(frame: Frame): void {
    if (frame !== this.page.mainFrame()) return
    const url = frame.url()
    const withoutHash = (address: string) => address.split('#')[0]
    const request =
      this.#arriving && withoutHash(this.#arriving.url()) === withoutHash(url) ? this.#arriving : undefined
    if (request) {
      this.#arriving = undefined
      this.#inFlight.clear()
    }
    if (request || url !== this.visits.at(-1)?.url)
      this.visits.push({ url, requests: request ? [...request.redirectChain(), request] : [] })
    this.#unclaimed = { direct: this.#direct > 0, response: request?.response() ?? null }
  }

  /** Steps use the page directly too, so its own methods tell when input is sent and when an address is opened. */
  #watchCalls(): void {
    const around = (target: object, names: string[], wrapper: (call: () => Promise<unknown>) => Promise<unknown>) => {
      for (const name of names) {
        const methods = target as Record<string, (...args: unknown[]) => Promise<unknown>>
        this.#undos.push(
          patch(
            methods,
            name,
            original =>
              (...args) =>
                wrapper(() => original.apply(target, args)),
          ),
        )
      }
    }
    const input = (call: () => Promise<unknown>) => {
      this.noteInput()
      return call()
    }
    const { page } = this
    around(page, ['click', 'tap', 'select'], input)
    around(page.mouse, ['click', 'down'], input)
    around(page.keyboard, ['press', 'down'], input)
    around(page, ['goto', 'reload', 'goBack', 'goForward'], call => {
      this.#direct++
      return call().finally(() => this.#direct--)
    })
  }
}
