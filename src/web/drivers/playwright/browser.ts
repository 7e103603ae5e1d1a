import type { Browser, BrowserContext, BrowserContextOptions } from 'playwright-core'
import { RunthroughError, succeedsWithin, toError, withDeadline } from '../../../kernel/public.js'
import type { ContextListener, ContextSettings, DriverBrowser, DriverContext } from '../../driver.js'
import { Artifacts } from './artifacts.js'
import { PlaywrightContext } from './context.js'
import { contextOptionsOf, engineOf, type PlaywrightOptions } from './options.js'
import { Permissions } from './permissions.js'

export type ContextSource = (
  options: BrowserContextOptions,
) => Promise<{ native: BrowserContext; afterClose?: () => Promise<void> }>

interface Parts extends Pick<DriverBrowser, 'shared' | 'noSpareContext' | 'close'> {
  source: ContextSource
  /** A temporary folder that is removed when the browser closes. */
  folder: string
}

const SAVE_LIMIT = 30_000

export class PlaywrightBrowser implements DriverBrowser<PlaywrightOptions> {
  readonly persistent = false
  readonly appliesOptions = true
  readonly shared: boolean
  readonly noSpareContext: boolean
  readonly #open = new Set<PlaywrightContext>()
  #active: PlaywrightContext | undefined
  readonly #gone = new AbortController()

  readonly #onGone = () =>
    this.#gone.abort(new RunthroughError('The browser closed or crashed.', { code: 'BROWSER_GONE' }))

  /** `browser` is undefined when each context is a browser of its own (`userDataDir`). */
  constructor(
    private readonly browser: Browser | undefined,
    private readonly parts: Parts,
  ) {
    this.shared = parts.shared
    this.noSpareContext = parts.noSpareContext
    if (!browser) return
    browser.on('disconnected', this.#onGone)
    // Custom helpers take `contexts()[0]` for the test's own, so those of the previous and the next test are left out.
    const contexts = browser.contexts.bind(browser)
    browser.contexts = () => {
      const idle = [...this.#open].filter(context => !context.isInUse).map(context => context.native)
      return contexts().filter(context => !idle.includes(context))
    }
  }

  get native(): Browser | BrowserContext | undefined {
    return this.browser ?? this.#active?.native
  }

  get connected(): boolean {
    return !this.#gone.signal.aborted
  }

  /** Playwright never answers a call for a new tab if the browser dies meanwhile. */
  newContext(settings: ContextSettings, listener: ContextListener, options: PlaywrightOptions): Promise<DriverContext> {
    return withDeadline(this.#newContext(settings, listener, options), { signals: [this.#gone.signal] })
  }

  async #newContext(settings: ContextSettings, listener: ContextListener, options: PlaywrightOptions) {
    const artifacts = new Artifacts(options, this.parts.folder)
    const own = contextOptionsOf(options, settings)
    if (own.storageState)
      own.storageState = (await import('../../emulation/storage.js')).loadStorage(own.storageState) as never
    const { native, afterClose } = await this.parts
      .source({ ...own, ...artifacts.contextOptions })
      .catch(cause => Promise.reject(this.#contextError(cause)))
    native.setDefaultTimeout(Number(options.timeout))
    native.setDefaultNavigationTimeout(options.getPageTimeout)
    const permissions = engineOf(options) === 'chromium' ? new Permissions(native) : undefined
    const context: PlaywrightContext = new PlaywrightContext(
      native,
      artifacts,
      listener,
      {
        activated: () => {
          this.#active = context
        },
        closed: async () => {
          await afterClose?.()
          this.#open.delete(context)
        },
      },
      permissions,
      own,
    )
    this.#open.add(context)
    try {
      await native.addInitScript(settings.preload)
      if (native.pages().length === 0) await native.newPage()
      // A page may copy to the clipboard in any real browser, but not in the headless shell.
      if (!options.show) await permissions?.grant('clipboard-write').catch(() => {})
      return context
    } catch (cause) {
      await succeedsWithin(context.close(), 3000)
      throw this.#contextError(cause)
    }
  }

  #contextError(cause: unknown): unknown {
    if (cause instanceof RunthroughError || !this.connected) return cause
    const { message } = toError(cause)
    if (/ffmpeg/.test(message)) {
      const text = "A video needs Playwright's FFmpeg. Run: npx playwright install ffmpeg"
      return new RunthroughError(text, { code: 'MISSING_PROGRAM', hint: 'Or set video: false.', cause })
    }
    return new RunthroughError(`Playwright opened no browser context: ${message}`, {
      code: 'INVALID_OPTION',
      hint: 'Check the Playwright helper in the config.',
      cause,
    })
  }

  async close(): Promise<void> {
    this.#onGone()
    // Videos and HAR files are written as their context closes.
    const unfinished = [...this.#open].filter(context => this.shared || context.artifacts.hasPendingFiles)
    await succeedsWithin(Promise.allSettled(unfinished.map(context => context.close())), SAVE_LIMIT)
    await this.parts.close()
  }
}
