import { existsSync } from 'node:fs'
import { extname, resolve } from 'node:path'
import { refuse } from '../../assertions/arguments.js'
import {
  invalidArgument,
  projectFolders,
  RunthroughError,
  saveFile,
  succeedsWithin,
  valueWithin,
} from '../../kernel/public.js'
import type { PageFunction } from '../../web/driver.js'
import type { PlaywrightContext } from '../../web/drivers/playwright/context.js'
import type { PlaywrightFrame } from '../../web/drivers/playwright/frame.js'
import { findPlaywright, playwrightDriver } from '../../web/drivers/playwright/launch.js'
import type { PlaywrightOptions } from '../../web/drivers/playwright/options.js'
import { engineOf, PLAYWRIGHT_DEFAULTS, PLAYWRIGHT_OPTIONAL } from '../../web/drivers/playwright/options.js'
import { loadStateOf, type PlaywrightTab } from '../../web/drivers/playwright/tab.js'
import type {
  BrowserContextOptions,
  CDPSession,
  ElementHandle,
  Locator,
  Page,
} from '../../web/drivers/playwright/types.js'
import type { SavedStorage } from '../../web/emulation/types.js'
import type { ContextLocator, LocatorInput } from '../../web/locators/locator.js'
import { invalidOption, SHARED_OPTIONS } from '../../web/options.js'
import { type Text, textOf } from '../../web/page/checks.js'
import type { SessionControl } from '../../web/steps/base.js'
import { settledSession } from '../../web/steps/base.js'
import { inOutputFolder } from '../../web/steps/files.js'
import { PlaywrightNetwork } from './playwright-network.js'

/** The `Playwright` helper's section of the config. */
export type PlaywrightConfig = Partial<Omit<PlaywrightOptions, 'waitForNavigation'>> & {
  waitForNavigation?: PlaywrightOptions['waitForNavigation'] | 'commit'
}

interface RunningTest {
  title?: string
  opts?: { cookies?: never[] }
  meta?: Record<string, unknown>
  artifacts?: Record<string, unknown>
}

/** The options that one of Playwright's methods takes. */
export type OptionsOf<Action extends 'click' | 'check'> = Parameters<ElementHandle[Action]>[0]

const RESTARTS = [true, false, 'browser', 'context', 'session', 'keep']
const OPTIONS = [...SHARED_OPTIONS, ...Object.keys(PLAYWRIGHT_DEFAULTS), ...PLAYWRIGHT_OPTIONAL]
const hasAny = (options: object | undefined) => Object.keys(options ?? {}).length > 0

/** Suites write both `([a]) => …` and `a => …` for one argument, so only the function's source tells which is meant. */
function takesList(script: PageFunction, args: unknown[]): boolean {
  if (typeof script !== 'function' || script.length !== 1) return false
  const [, name = ''] = /^(?:async\s*)?(?:[\w$\s]*\()?\s*(\[|[\w$]+)/.exec(String(script)) ?? []
  return (
    args.length !== 1 ||
    name === '[' ||
    [`${name}[0]`, `...${name}`, `] = ${name}`].some(use => String(script).includes(use))
  )
}

/** Playwright only */
export class Playwright extends PlaywrightNetwork {
  /** The contexts of this test whose video or HAR file is not saved yet. */
  readonly #withPendingFiles = new Set<PlaywrightContext>()

  constructor(config: PlaywrightConfig = {}) {
    super(config as PlaywrightOptions, {
      driver: playwrightDriver,
      defaults: PLAYWRIGHT_DEFAULTS,
      optional: PLAYWRIGHT_OPTIONAL,
    })
  }

  /** The questions that `init` asks. */
  static override _config(): object[] {
    return [
      { name: 'browser', message: 'Browser: chromium, firefox or webkit', default: 'chromium' },
      { name: 'url', message: 'Address of the site to test', default: 'http://localhost' },
      { name: 'show', message: "Show the browser's window", default: true, type: 'confirm' },
    ]
  }

  override _init(): void {
    findPlaywright()
  }

  override _validateConfig(config: PlaywrightOptions): PlaywrightOptions {
    const { restart = false, timeout, autoWait, waitForNavigation } = config
    if (!RESTARTS.includes(restart)) {
      throw invalidOption('restart', restart, 'true, false, "browser", "context", "session" or "keep"')
    }
    if (timeout !== undefined && !(Number(timeout) >= 0))
      throw invalidOption('timeout', timeout, 'a number of milliseconds')
    // An override repeats every current option, so only a changed `timeout` shows that the user set it.
    const followsTimeout =
      autoWait === undefined || (autoWait === this.options.autoWait && timeout !== this.options.timeout)
    const options = super._validateConfig({
      ...config,
      // For this helper a new context still starts from the state that `keepCookies` and `keepBrowserState` keep.
      ...(restart === 'context' && { restart: false }),
      // Every step waits for the document to be parsed, so nothing could happen any sooner.
      ...(String(waitForNavigation) === 'commit' && { waitForNavigation: 'domcontentloaded' }),
      ...(followsTimeout && Number(timeout) > 0 && { autoWait: timeout }),
    })
    engineOf(options)
    return options
  }

  /** Calls `fn` with this helper, whose `page`, `browser` and `browserContext` are Playwright's own. */
  async usePlaywrightTo<Result>(description: string, fn: (helper: this) => Result): Promise<Awaited<Result>> {
    if (typeof fn !== 'function') throw invalidArgument('usePlaywrightTo takes a description and then a function.')
    return this._withNatives(() => this._useTo(description, fn))
  }

  /** Returns a new DevTools Protocol session with the current tab. Only Chromium has one. */
  async getNewCDPSession(): Promise<CDPSession> {
    const { session } = await this._view()
    return session.wait(this.page.context().newCDPSession(this.page))
  }

  /** Clicks. With `options`, such as `position` or `modifiers`, Playwright does the clicking. */
  override async click(locator?: LocatorInput, context?: ContextLocator, options?: OptionsOf<'click'>): Promise<void> {
    if (!hasAny(options)) return super.click(locator, context)
    const element = await this.#handle(locator ?? '//body', 'clickable', context)
    await this._withNatives(() => element.click(options))
  }

  /** Checks a box or a radio button. With `options`, Playwright does the clicking. */
  override async checkOption(
    field: LocatorInput,
    context?: ContextLocator,
    options?: OptionsOf<'check'>,
  ): Promise<void> {
    if (!hasAny(options)) return super.checkOption(field, context)
    const element = await this.#handle(field, 'checkable', context)
    await this._withNatives(() => element.check(options))
  }

  /** Unchecks a box. With `options`, Playwright does the clicking. */
  override async uncheckOption(
    field: LocatorInput,
    context?: ContextLocator,
    options?: OptionsOf<'check'>,
  ): Promise<void> {
    if (!hasAny(options)) return super.uncheckOption(field, context)
    const element = await this.#handle(field, 'checkable', context)
    await this._withNatives(() => element.uncheck(options))
  }

  /** Drags one element onto another. With `options`, such as `targetPosition`, Playwright does the dragging. */
  override async dragAndDrop(
    source: LocatorInput,
    destination: LocatorInput,
    options?: Parameters<Locator['dragTo']>[1],
  ): Promise<void> {
    if (!hasAny(options)) return super.dragAndDrop(source, destination)
    const [from, to] = [await this._locateElement(source), await this._locateElement(destination)]
    await this._withNatives(() => from.dragTo(to, options))
  }

  /** Waits for a function in the page to return a truthy value. As in Playwright, it may take `args` as one list. */
  override async waitForFunction(
    script: PageFunction,
    args?: unknown[] | number | null,
    sec?: number | null,
  ): Promise<void> {
    await super.waitForFunction(script, Array.isArray(args) && takesList(script, args) ? [args] : args, sec)
  }

  /** Saves the next download under this file name in the output folder. A name with no extension is a folder for all. */
  override async handleDownloads(name = 'downloads'): Promise<void> {
    if (!extname(name)) return super.handleDownloads(name)
    const path = inOutputFolder(name)
    const { session } = await this._view()
    session.changes.add('the test named a file for a download')
    ;(session.context as PlaywrightContext).nextDownload = path
    session.expectsDownloads = true
  }

  /** Returns the text of the first match as it is in the source: CSS neither changes nor hides any of it. */
  override async grabTextFrom(locator: LocatorInput): Promise<string> {
    const view = await this._view()
    return view.readOne(view.subject(locator), 'sourceText')
  }

  /** Waits for the URL to match a glob, a RegExp or a predicate, and for that page to load. Times are in milliseconds. */
  async waitForURL(url: Parameters<Page['waitForURL']>[0], options?: Parameters<Page['waitForURL']>[1]): Promise<void> {
    // Playwright takes a missing pattern to match every URL.
    if (!url) refuse('a URL, a RegExp or a function', url)
    const { getPageTimeout, waitForNavigation, url: base } = this.options
    const timeout = options?.timeout ?? getPageTimeout
    this._waitTime(null, timeout)
    const wanted = typeof url === 'string' && url.startsWith('/') ? base.replace(/\/$/, '') + url : url
    const { session } = await this._view()
    const waiting = (session.tab.native as Page).waitForURL(wanted, {
      waitUntil: loadStateOf(waitForNavigation),
      ...options,
      timeout,
    })
    await session.wait(waiting, { ms: 0 })
  }

  /** The step that every browser helper has, for code that calls it on this helper. */
  async grabAriaSnapshot(locator?: LocatorInput | null): Promise<string> {
    const { grabAriaSnapshot } = await import('../../web/aria/read.js')
    return grabAriaSnapshot(await this._view(), locator)
  }

  /** Returns the cookies, local storage and session storage for the option `storageState`. It takes Playwright's options. */
  async grabStorageState(
    options?: Parameters<this['browserContext']['storageState']>[0],
  ): Promise<StorageState & SavedStorage> {
    const { withSessionStorage } = await import('../../web/emulation/storage.js')
    const session = await settledSession(this)
    const { path, ...rest } = options ?? {}
    const own = await session.wait((session.context as PlaywrightContext).native.storageState(rest))
    const state = { ...own, origins: await withSessionStorage(session, own.origins) }
    if (path) saveFile(resolve(path), JSON.stringify(state, null, 2), { mode: 0o600 })
    return state as StorageState
  }

  /** Answers the tab's requests from a HAR file or a ZIP archive, whose path is relative to the project. It takes Playwright's options. */
  async replayFromHar(path: string, options?: Parameters<Page['routeFromHAR']>[1]): Promise<void> {
    const file = resolve(projectFolders().root, textOf(path))
    if (!options?.update && !existsSync(file)) {
      const hint = 'The path is relative to the folder of the config file.'
      throw new RunthroughError(`There is no HAR file at ${file}.`, { code: 'FILE_NOT_FOUND', hint })
    }
    const { session } = await this._view()
    await session.wait(this.page.routeFromHAR(file, options))
    // Playwright writes the file as the context closes.
    if (options?.update) this.#withPendingFiles.add(session.context as PlaywrightContext)
  }

  /** Returns Chromium's performance counters for the tab. */
  async grabMetrics(): Promise<{ name: string; value: number }[]> {
    const { session } = await this._view()
    session.changes.add('the test read counters, which add up over the life of a tab')
    const client = await session.wait((session.tab as PlaywrightTab).devTools())
    if (!client) {
      const problem = `Playwright with ${this.options.browser} has no metrics, which I.grabMetrics() needs.`
      throw new RunthroughError(`${problem} Playwright with chromium has.`, { code: 'UNSUPPORTED' })
    }
    return (await session.wait(client.send('Performance.enable').then(() => client.send('Performance.getMetrics'))))
      .metrics
  }

  /** Sends these headers with every later request of the test. */
  async setPlaywrightRequestHeaders(headers: Record<string, Text>): Promise<void> {
    await this._setRequestHeaders(headers)
  }

  /** Continues in a new browser, with these options for its context. */
  async restartBrowser(contextOptions?: BrowserContextOptions): Promise<void> {
    await this._stopBrowser()
    await this._createContextPage(contextOptions)
  }

  /** Opens a context with these options, as after `manualStart`. It replaces the one that is open. */
  async _createContextPage(contextOptions: BrowserContextOptions = {}): Promise<void> {
    if (this.isRunning) await this._stopBrowser()
    const overrides = { ...contextOptions, emulate: { ...this.options.emulate, ...contextOptions } }
    await this.#startWith(overrides as Partial<PlaywrightOptions>, () => this._startBrowser())
  }

  async #startWith(overrides: Partial<PlaywrightOptions>, start: () => Promise<void>): Promise<void> {
    const { options } = this
    this.options = { ...options, ...overrides }
    try {
      await start()
    } finally {
      this.options = options
    }
    await this.#startTraces()
  }

  async #startTraces(): Promise<void> {
    for (const session of this._sessions.values()) {
      const { artifacts, native } = session.context as PlaywrightContext
      if ((session.options as PlaywrightOptions).trace) await session.wait(artifacts.startTrace(native))
    }
  }

  /** A `session()` takes Playwright's options for a context, such as a device, beside the helper's own. */
  override _session(): SessionControl {
    const control = super._session()
    const start = async (name: string, config: Partial<PlaywrightOptions> = {}) => {
      const entries = Object.entries(config)
      const forContext = Object.fromEntries(entries.filter(([key]) => !OPTIONS.includes(key)))
      const handle = await control.start(name, {
        ...Object.fromEntries(entries.filter(([key]) => OPTIONS.includes(key))),
        emulate: { ...this.options.emulate, ...config.emulate, ...forContext },
      })
      await this.#startTraces()
      return handle
    }
    return { ...control, start }
  }

  override async _before(test?: unknown): Promise<void> {
    const { opts, meta } = (test ?? {}) as RunningTest
    const overrides = opts?.cookies ? { storageState: { cookies: opts.cookies, origins: [] } } : {}
    await this.#startWith(overrides, () => super._before(test))
    const page = this._current?.tab.native as Page | undefined
    if (!meta || !page) return
    const size = page.viewportSize()
    meta.browser = engineOf(this.options)
    meta.browserVersion = page.context().browser()?.version()
    if (size) meta.windowSize = `${size.width}x${size.height}`
  }

  override _passed(test?: unknown): Promise<void> {
    return this.#keepArtifacts(test as RunningTest, 'passed')
  }

  override _failed(test?: unknown): Promise<void> {
    return this.#keepArtifacts(test as RunningTest, 'failed')
  }

  async #keepArtifacts(test: RunningTest = {}, outcome: 'passed' | 'failed'): Promise<void> {
    for (const [name, session] of this._sessions) {
      const context = session.context as PlaywrightContext
      const title = [name, test.title].filter(Boolean).join('_')
      const options = session.options as PlaywrightOptions
      const keeping = context.artifacts.keep(session.tab.native as Page, options, title, outcome)
      const paths = (await valueWithin(keeping, 30_000).catch(() => undefined)) ?? {}
      if (context.artifacts.hasPendingFiles) this.#withPendingFiles.add(context)
      for (const [kind, path] of Object.entries(paths)) {
        test.artifacts = Object.assign(test.artifacts ?? {}, { [name ? `${kind}_${name}` : kind]: path })
      }
    }
  }

  override async _after(test?: unknown): Promise<void> {
    const context = this._current?.context as PlaywrightContext | undefined
    if (context) await succeedsWithin(context.artifacts.stopTrace(context.native), 10_000)
    try {
      await super._after(test)
    } finally {
      // Reporters read the files once the test has settled.
      await succeedsWithin(Promise.all([...this.#withPendingFiles].map(each => each.closing)), 60_000)
      this.#withPendingFiles.clear()
    }
  }

  /** @internal */
  override _onLog(type: string, text: string): void {
    if (!this.options.ignoreLog.includes(type)) super._onLog(type, text)
  }

  async #handle(
    locator: LocatorInput,
    kind: 'clickable' | 'checkable',
    context?: ContextLocator,
  ): Promise<ElementHandle> {
    const view = await this._view()
    const subject = view.subject(locator, kind, context)
    const [element] = await view.handles([await view.bestId(subject)])
    if (!element) throw await view.failure(subject, { state: 'missing' })
    return element.native as ElementHandle
  }

  /** @internal Custom helpers get Playwright's locators from the `_locate*` methods. */
  override async _asLocated(handles: unknown[]): Promise<Locator[]> {
    const view = await this._view()
    const frame = (await view.frame()) as PlaywrightFrame
    return view.session.wait(Promise.all(handles.map(handle => frame.locatorOf(handle as ElementHandle))))
  }
}

/** The cookies and the storage of a browser context. */
export type StorageState = Exclude<BrowserContextOptions['storageState'], string | undefined>

export default Playwright
