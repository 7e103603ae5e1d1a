import { join } from 'node:path'
import type { Browser, BrowserContext, CDPSession, ElementHandle, Frame, Page } from 'puppeteer-core'
import { invalidArgument, projectFolders, saveFile, valueWithin, warn } from '../../kernel/public.js'
import { type BorrowedBrowser, type PuppeteerOptions, puppeteerDriver } from '../../web/drivers/puppeteer/launch.js'
import { artifactName } from '../../web/files.js'
import { WebHelper } from '../../web/helper.js'
import type { Text } from '../../web/page/checks.js'

/** The `Puppeteer` helper's section of the config. */
export interface PuppeteerConfig extends Partial<Omit<PuppeteerOptions, 'browser' | 'borrowed'>> {
  /** `chrome`, `firefox`, or a Puppeteer browser of your own, which is then not closed. Default: `chrome`. */
  browser?: string | BorrowedBrowser
  /** An older name of `browser`. */
  product?: string
}

/** Puppeteer's own types, as the helper exposes them. */
export interface PuppeteerTypes {
  browser: Browser
  context: BrowserContext
  page: Page
  frame: Frame
  element: ElementHandle
}

interface TracedTest {
  title?: string
  artifacts?: Record<string, unknown>
}

/** Puppeteer only */
export class Puppeteer extends WebHelper<PuppeteerOptions, PuppeteerTypes> {
  #traced: Page | undefined

  constructor(config: PuppeteerConfig = {}) {
    super(config as PuppeteerOptions, {
      driver: puppeteerDriver,
      defaults: { trace: false, keepTraceForPassedTests: false },
      optional: ['chrome', 'firefox', 'borrowed'],
    })
  }

  override _validateConfig(config: PuppeteerOptions): PuppeteerOptions {
    const { product, browser = product ?? 'chrome', ...rest } = config as PuppeteerConfig
    const named = typeof browser === 'string' ? { browser } : { browser: 'chrome', borrowed: browser }
    // An override repeats every current option, including the borrowed browser that it replaces.
    const replaced = named.browser === 'chrome' ? {} : { borrowed: undefined }
    return super._validateConfig({ ...rest, ...replaced, ...named } as PuppeteerOptions)
  }

  /** The questions that `init` asks. */
  static override _config(): object[] {
    return [
      { name: 'url', message: 'Address of the site to test', default: 'http://localhost' },
      { name: 'show', message: "Show the browser's window", default: true, type: 'confirm' },
      { name: 'windowSize', message: 'Size of the viewport', default: '1200x900' },
    ]
  }

  /** Calls `fn` with this helper, whose `page`, `browser` and `browserContext` are Puppeteer's own. */
  async usePuppeteerTo<Result>(description: string, fn: (helper: this) => Result): Promise<Awaited<Result>> {
    if (typeof fn !== 'function') throw invalidArgument('usePuppeteerTo takes a description and then a function.')
    return this._withNatives(() => this._useTo(description, fn))
  }

  /** Sends these headers with every later request of the test. */
  async setPuppeteerRequestHeaders(headers: Record<string, Text>): Promise<void> {
    await this._setRequestHeaders(headers)
  }

  /** Returns a new DevTools Protocol session with the current tab. */
  async getNewCDPSession(): Promise<CDPSession> {
    const { session } = await this._view()
    return session.wait(this.page.createCDPSession())
  }

  override async _before(test?: unknown): Promise<void> {
    await super._before(test)
    if (!this.options.trace || !this.page) return
    if (this.options.browser === 'firefox') return warn('The option "trace" has no effect on Firefox.')
    const { page } = this
    await page.tracing.start({ screenshots: true })
    this.#traced = page
  }

  override async _passed(test?: unknown): Promise<void> {
    await this.#endTrace(this.options.keepTraceForPassedTests ? 'passed' : undefined, test as TracedTest)
  }

  override async _failed(test?: unknown): Promise<void> {
    await this.#endTrace('failed', test as TracedTest)
  }

  override async _after(test?: unknown): Promise<void> {
    await this.#endTrace(undefined)
    await super._after(test)
  }

  async #endTrace(keepAs: string | undefined, test?: TracedTest): Promise<void> {
    const page = this.#traced
    this.#traced = undefined
    if (!page) return
    const trace = await valueWithin(page.tracing.stop(), 30_000).catch(() => undefined)
    if (!trace || !keepAs) return
    const path = join(projectFolders().output, 'trace', `${artifactName(test?.title ?? '')}.${keepAs}.json`)
    saveFile(path, trace)
    if (test) test.artifacts = Object.assign(test.artifacts ?? {}, { trace: path })
  }
}

export default Puppeteer
