import type { BrowserContext, Request, Route } from 'playwright-core'
import type { DriverRequest, RequestDecider, Uninstall } from '../../driver.js'

/** Plugins' interception, as a context's oldest route. Playwright asks the newest first, so the test's mocks go before it. */
export class PlaywrightRouter {
  #decide: RequestDecider | undefined
  #users = 0
  readonly #matches = () => this.#decide !== undefined
  // The page may have given the request up meanwhile.
  readonly #handler = (route: Route) => this.#handle(route).catch(() => route.abort().catch(() => {}))

  constructor(
    private readonly context: BrowserContext,
    private readonly requestOf: (request: Request) => DriverRequest,
  ) {}

  async use(decide: RequestDecider): Promise<Uninstall> {
    this.#decide = decide
    const release = await this.reserve()
    return () => {
      this.#decide = undefined
      return release()
    }
  }

  /** Keeps the route in place, as each mock has to before it adds its own. */
  async reserve(): Promise<Uninstall> {
    if (this.#users++ === 0) await this.context.route(this.#matches, this.#handler)
    return async () => --this.#users === 0 && this.context.unroute(this.#matches, this.#handler)
  }

  /** `continue()` skips every older route. What a mock lets through unchanged has to reach plugins all the same. */
  passOn(route: Route): void {
    if (!this.#decide || Object.hasOwn(route, 'continue')) return
    route.continue = overrides => (overrides ? send(route, overrides) : this.#handler(route))
  }

  async #handle(route: Route): Promise<void> {
    const decision = await this.#decide?.(this.requestOf(route.request()))
    if (decision?.action === 'fail') return route.abort()
    if (decision?.action === 'answer') {
      const { status, headers, body } = decision
      return route.fulfill({ status, headers, body: Buffer.from(body) })
    }
    if (!decision?.hold) return send(route)
    // Playwright cannot pause a response, so this one is fetched from Node.
    const response = await route.fetch({ maxRedirects: 0, timeout: 0 })
    await decision.hold({ status: response.status(), headers: response.headers() })
    await route.fulfill({ response })
  }
}

const send = (route: Route, overrides?: object): Promise<void> =>
  (Object.getPrototypeOf(route) as Route).continue.call(route, overrides)
