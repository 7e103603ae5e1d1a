import { withDeadline } from '../../kernel/public.js'
import type { ContextListener, ContextSettings, DriverBrowser, DriverContext } from '../driver.js'
import type { WebOptions } from '../options.js'
import { PrimitiveUse, UNDONE_EMULATION, watchPrimitives } from './reuse-list.js'
import { WebSession } from './session.js'
import { TabMonitor } from './tab-monitor.js'
import type { TabReuse } from './tab-reuse.js'
import { blankStateOf, parkPointer, type Wipe, wipe } from './wipe.js'

/** A page that is busy answers late or never, and a fresh context does not have to wait for it. */
const WIPE_LIMIT = 5000

/** The libraries and the renderer keep a little for each document, so a tab is replaced after this many tests. */
const MAX_TESTS = 100

/**
 * A browser context whose tab serves one test after another. Each test gets a session of its own, so nothing that
 * steps keep on the Node side reaches the next test.
 */
export class ReusableContext<Options extends WebOptions> {
  #context: DriverContext | undefined
  /** Undefined if the browser could not be monitored. */
  #parts: Omit<Wipe, 'use' | 'changes'> | undefined
  #listener!: ContextListener
  #session!: WebSession
  #use: PrimitiveUse | undefined
  #tests = 0
  #isGone = false

  constructor(
    readonly browser: DriverBrowser<Options>,
    /** Equal keys mean that the context suits another test's options. */
    readonly key: string,
    private readonly reuse: TabReuse<Options>,
  ) {}

  /** Whether the tab is still clean and alive, some time after its wipe. */
  get obstacle(): string | undefined {
    if (this.#isGone || !this.browser.connected) return 'the tab closed or crashed'
    return this.#parts ? this.#parts.monitor.obstacle : 'the browser could not be monitored'
  }

  /** A session for the next test. The first call creates the context. */
  async open(options: Options): Promise<WebSession> {
    const session = await WebSession.open(this.browser, options, true, async (settings, listener) => {
      this.#listener = listener
      this.#context ??= await this.#create(settings, options)
      return this.#context
    })
    this.#session = session
    this.#use = new PrimitiveUse(session.tab, session.changes, [...UNDONE_EMULATION, ...this.reuse.undoneEmulation])
    this.#tests++
    return session
  }

  /** Ends the session. Resolves to the reason why the tab cannot be reused, or to undefined once it is clean. */
  async wipe(signal: AbortSignal): Promise<string | undefined> {
    const [session, parts, use] = [this.#session, this.#parts, this.#use]
    const { changes } = session
    if (!session.isUsable) changes.add('the tab closed, crashed or did not answer')
    if (this.#tests >= MAX_TESTS) changes.add(`it has served ${MAX_TESTS} tests`)
    session.end()
    session.forgetTest()
    this.#use = undefined
    if (!parts || !use) return this.obstacle
    const error = () => new Error(`It took over ${WIPE_LIMIT / 1000} s.`)
    return withDeadline(wipe({ ...parts, use, changes }), { ms: WIPE_LIMIT, error, signals: [signal] }).catch(
      thrown => `the wipe failed. ${thrown.message}`,
    )
  }

  close(): Promise<void> {
    return this.#session.close()
  }

  async #create(settings: ContextSettings, options: Options): Promise<DriverContext> {
    const context = await this.browser.newContext(settings, this.#forwarder(), options)
    try {
      const [tab] = await context.tabs()
      if (!tab) return context
      const control = await this.reuse.connect(tab)
      const { devTools } = control
      const [monitor, fresh] = await Promise.all([
        TabMonitor.start(devTools),
        blankStateOf(devTools),
        parkPointer(devTools),
      ])
      for (const owner of [context, tab]) watchPrimitives(owner, (name, args) => this.#use?.note(name, args))
      this.#parts = { tab, control, monitor, fresh }
    } catch {
      // The context is as good as any other for one test.
    }
    return context
  }

  /** The driver keeps one listener for the context's life. This one passes each event on to the latest session. */
  #forwarder(): ContextListener {
    const gone = () => {
      this.#isGone = true
    }
    const own: Partial<ContextListener> = {
      request: request => this.#parts?.monitor.request(request),
      response: (request, response) => this.#parts?.monitor.response(request, response),
      requestEnded: (request, failed, reason) => this.#parts?.monitor.requestEnded(request, failed, reason),
      tabGone: gone,
      browserGone: gone,
    }
    const forward = (name: keyof ContextListener) => [
      name,
      (...args: never[]) => {
        for (const listener of [own, this.#listener]) (listener[name] as (...args: never[]) => void)?.(...args)
      },
    ]
    return Object.fromEntries((Object.keys(this.#listener) as (keyof ContextListener)[]).map(forward))
  }
}
