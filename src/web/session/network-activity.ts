import { realClock, sleep } from '../../kernel/public.js'
import type { DriverFrame, DriverRequest, DriverResponse } from '../driver.js'

export interface Exchange {
  /** When the request and the response came, on a count that goes up through a session. */
  order: { request: number; response: number }
  request: DriverRequest
  response?: DriverResponse
  ended: boolean
  /** Set once a `waitForRequest` or `waitForResponse` has taken it, so that the next one waits for another. */
  claimed: Set<'request' | 'response'>
}

const MAX_RECENT = 1000
const CODE = ['script', 'stylesheet']

/** What the driver has seen on the network. The page's own tracker sees no navigation, style sheet or `import()`. */
export class NetworkActivity {
  readonly #open = new Map<DriverRequest, Exchange>()
  readonly #navigations = new WeakMap<DriverFrame, DriverRequest>()
  #aborted = new WeakSet<DriverFrame>()
  readonly #documents = new WeakMap<DriverFrame, number>()
  readonly #code = new Set<DriverRequest>()
  readonly #recent: Exchange[] = []
  #count = 0
  #inAction = false
  /** The number of the last request before the latest action. */
  beforeAction = 0
  actionEndedAt = 0

  actionBegins(): void {
    this.#inAction = true
    this.#aborted = new WeakSet()
    this.#code.clear()
    this.beforeAction = this.#count
  }

  actionEnded(): void {
    this.#inAction = false
    this.actionEndedAt = realClock.now()
  }

  /** Waits, at most until the time `until`, for the last action's scripts and styles. Returns whether there were any. */
  async codeLoaded(until: number): Promise<boolean> {
    const wasLoading = this.isLoadingCode
    while (this.#code.size > 0 && realClock.now() < until) await sleep(2)
    return wasLoading
  }

  get isLoadingCode(): boolean {
    return this.#code.size > 0
  }

  /** For the scripts of workers, whose end only the worker hears of. */
  stopWaitingFor(urls: string[]): void {
    for (const request of this.#code) if (urls.includes(request.url)) this.#code.delete(request)
  }

  stopWaitingForCode(): void {
    this.#code.clear()
  }

  get openRequests(): number {
    return this.#open.size
  }

  /** The exchanges whose request, or response, came after `number`. */
  since(number: number, part: 'request' | 'response'): Exchange[] {
    return this.#recent.filter(exchange => exchange.order[part] > number)
  }

  /** How many navigations the frame has begun. */
  documents(frame: DriverFrame): number {
    return this.#documents.get(frame) ?? 0
  }

  /** An abort, as by a download or an empty response, is returned only once. */
  navigation(frame: DriverFrame): 'pending' | 'aborted' | undefined {
    if (this.#aborted.delete(frame) && !this.#navigations.has(frame)) return 'aborted'
    return this.#navigations.has(frame) ? 'pending' : undefined
  }

  started(request: DriverRequest): Exchange {
    const exchange: Exchange = {
      order: { request: ++this.#count, response: 0 },
      request,
      ended: false,
      claimed: new Set(),
    }
    this.#open.set(request, exchange)
    for (const old of this.#recent.splice(0, this.#recent.push(exchange) - MAX_RECENT)) this.#open.delete(old.request)
    if (this.#inAction && CODE.includes(request.type)) this.#code.add(request)
    if (request.navigates) {
      this.#navigations.set(request.navigates, request)
      this.#documents.set(request.navigates, this.documents(request.navigates) + 1)
    }
    return exchange
  }

  answered(request: DriverRequest, response: DriverResponse): void {
    const exchange = this.#open.get(request)
    if (!exchange) return
    exchange.response = response
    exchange.order.response = ++this.#count
  }

  ended(request: DriverRequest, failed: boolean): Exchange | undefined {
    const exchange = this.#open.get(request)
    if (exchange) exchange.ended = true
    this.#open.delete(request)
    this.#code.delete(request)
    const frame = request.navigates
    if (frame && this.#navigations.get(frame) === request) {
      this.#navigations.delete(frame)
      if (failed) this.#aborted.add(frame)
    }
    return exchange
  }
}
