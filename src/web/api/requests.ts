import { RunthroughError, withDeadline } from '../../kernel/public.js'
import type { DriverFrame, DriverRequest, DriverResponse } from '../driver.js'
import { FramePage } from './page.js'
import type * as Api from './types.js'
import type { WatchedSession } from './watched-session.js'

type Writable<T> = { -readonly [Key in keyof T]: T[Key] }

interface OpenRequest {
  request: Writable<Api.PageRequest>
  /** Calls to make when it has ended. */
  onEnd: (() => void)[]
}

/** One session's requests, as plugins see them. */
export class Requests {
  readonly #known = new WeakMap<DriverRequest, OpenRequest>()
  /** A driver that intercepts apart from its library has two objects for a request, with one `id`. */
  readonly #byId = new Map<string, OpenRequest>()
  /** The frames whose last document request was redirected. `undefined` is a tab that is opening. */
  readonly #redirected = new Set<DriverFrame | undefined>()

  constructor(private readonly session: WatchedSession) {}

  /** The plugins' object for a request. The first call announces it. */
  of(given: DriverRequest): Api.PageRequest {
    const known = this.#known.get(given) ?? (given.id ? this.#byId.get(given.id) : undefined)
    const open = known ?? { request: this.#describe(given), onEnd: [] }
    this.#known.set(given, open)
    if (given.id) this.#byId.set(given.id, open)
    const { request } = open
    if (known) return request
    if (given.type === 'document' && !this.#redirected.delete(given.navigates)) {
      const { session, tab, step, time, url } = request
      const frame = given.navigates === given.tab?.mainFrame ? undefined : given.navigates
      const page = () => FramePage.inFrame(this.session, tab, frame)
      this.session.emit('page', () => ({ session, tab, step, time, url, page: page() }))
    }
    this.session.emit('request', () => request)
    return request
  }

  #describe(given: DriverRequest): Writable<Api.PageRequest> {
    const { url, method, type } = given
    return {
      ...this.session.happening(given.tab),
      ...{ url, method, type, response: undefined, failure: undefined },
      get headers() {
        return given.headers()
      },
      text: () => this.#wait(given.postData()),
    }
  }

  answered(given: DriverRequest, response: DriverResponse): void {
    const open = this.#known.get(given)
    if (!open) return
    const { request } = open
    const { status, statusText } = response
    if (given.type === 'document' && [301, 302, 303, 307, 308].includes(status)) this.#redirected.add(given.navigates)
    const body = async () => {
      if (this.#known.has(given)) await this.#wait(new Promise<void>(resolve => open.onEnd.push(resolve)))
      return this.#wait(response.body()).catch(cause => {
        const hint = 'A redirect has none, and the browser drops a body when its page navigates.'
        throw new RunthroughError(`The body of ${request.url} cannot be read.`, { code: 'NO_BODY', hint, cause })
      })
    }
    const answer: Api.PageResponse = {
      ...{ request, status, statusText, body },
      get headers() {
        return response.headers()
      },
      text: async () => new TextDecoder().decode(await body()),
    }
    request.response = answer
    this.session.emit('response', () => answer)
  }

  ended(given: DriverRequest, failure: string | undefined): void {
    const open = this.#known.get(given)
    if (!open) return
    this.#known.delete(given)
    if (given.id) this.#byId.delete(given.id)
    open.request.failure = failure
    for (const call of open.onEnd) call()
    this.session.emit('requestEnd', () => open.request)
  }

  #wait<T>(work: Promise<T>): Promise<T> {
    const ms = this.session.web.options.getPageTimeout
    const error = () => new RunthroughError(`The body did not arrive in ${ms / 1000} s.`, { code: 'PAGE_TIMEOUT' })
    return withDeadline(work, { ms, error, signals: [this.session.signal] })
  }
}
