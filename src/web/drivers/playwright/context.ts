import { randomUUID } from 'node:crypto'
import { rename, rm, writeFile } from 'node:fs/promises'
import { basename, dirname, join } from 'node:path'
import type { BrowserContext, BrowserContextOptions, Download, Page, Request } from 'playwright-core'
import { orUndefined, realClock, succeedsWithin } from '../../../kernel/public.js'
import type {
  ContextListener,
  Cookie,
  CookieInput,
  DriverContext,
  DriverRequest,
  RequestDecider,
  Uninstall,
} from '../../driver.js'
import type { EmulationChange } from '../../emulation/types.js'
import { withDomain } from '../cookies.js'
import { errorFrom, locationOf } from '../messages.js'
import type { Artifacts } from './artifacts.js'
import type { PlaywrightEmulation } from './emulation.js'
import type { Permissions } from './permissions.js'
import { PlaywrightRouter } from './router.js'
import { PlaywrightTab } from './tab.js'

interface Owner {
  activated(): void
  closed(): Promise<void>
}

export class PlaywrightContext implements DriverContext {
  /** Whether a test has this context now. */
  isInUse = false
  /** Set once `close` has been called. */
  closing: Promise<void> | undefined
  /** The path of the next download. It takes precedence over the download folder. */
  nextDownload: string | undefined
  readonly #tabs = new WeakMap<Page, PlaywrightTab>()
  readonly #requests = new WeakMap<Request, DriverRequest>()
  readonly router: PlaywrightRouter
  #emulation: PlaywrightEmulation | undefined
  #downloadFolder: string | undefined

  constructor(
    readonly native: BrowserContext,
    readonly artifacts: Artifacts,
    private readonly listener: ContextListener,
    private readonly owner: Owner,
    /** Only Chromium has permissions for the clipboard. */
    private readonly permissions: Permissions | undefined,
    private readonly options: BrowserContextOptions,
  ) {
    this.router = new PlaywrightRouter(native, request => this.#requestOf(request))
    for (const page of native.pages()) this.#tabOf(page)
    native.on('page', page => this.#tabOf(page))
    native.on('close', () => this.closing || listener.browserGone())
    const tabOf = (page: Page | null) => (page ? this.#tabOf(page) : undefined)
    native.on('console', message => {
      const details = () => ({ tab: tabOf(message.page()), location: locationOf(message.location()) })
      listener.log(message, message.type(), message.text(), details)
    })
    native.on('weberror', error => listener.pageError(errorFrom(tabOf(error.page()), error.error())))
    native.on('dialog', dialog => {
      const answer = async (accept: boolean) => {
        // Lets the user's own dialog listener answer first.
        await realClock.nextTurn()
        await (accept ? dialog.accept(dialog.defaultValue()) : dialog.dismiss())
      }
      listener.dialog({ type: dialog.type(), message: dialog.message(), answer })
    })
    this.#forwardRequests()
  }

  #tabOf(page: Page): PlaywrightTab {
    const known = this.#tabs.get(page)
    if (known) return known
    const tab = new PlaywrightTab(page)
    this.#tabs.set(page, tab)
    this.listener.tabOpened(tab)
    page.on('crash', () => this.listener.tabGone(tab, 'crashed'))
    // When the browser dies, its pages close first and the disconnect follows just after.
    page.on('close', () => realClock.setImmediate(() => this.listener.tabGone(tab, 'closed')))
    page.on('download', download => this.#save(download).catch(() => {}))
    return tab
  }

  #forwardRequests(): void {
    const listener = this.listener
    const withRequest = (native: Request, use: (request: DriverRequest) => void) => {
      const request = this.#requests.get(native)
      if (request) use(request)
    }
    this.native.on('request', native => listener.request(this.#requestOf(native)))
    this.native.on('response', native => {
      const response = {
        ...{ native, status: native.status(), statusText: native.statusText() },
        ...{ headers: () => native.headers(), body: () => native.body(), text: () => native.text() },
      }
      withRequest(native.request(), request => listener.response(request, response))
    })
    this.native.on('requestfinished', native => withRequest(native, request => listener.requestEnded(request, false)))
    this.native.on('requestfailed', native =>
      withRequest(native, request => listener.requestEnded(request, true, native.failure()?.errorText)),
    )
  }

  #requestOf(native: Request): DriverRequest {
    // The first request of a new tab comes before the tab does, and `frame()` then throws. So it does for a service worker's.
    const frame = orUndefined(() => native.frame())
    const page = orUndefined(() => frame?.page()) ?? (native.isNavigationRequest() ? undefined : this.native.pages()[0])
    const tab = page && this.#tabOf(page)
    const request: DriverRequest = this.#requests.get(native) ?? {
      native,
      tab,
      url: native.url(),
      method: native.method(),
      type: native.resourceType(),
      navigates: frame && native.isNavigationRequest() ? tab?.frameOf(frame) : undefined,
      headers: () => native.headers(),
      postData: async () => native.postData() ?? undefined,
    }
    this.#requests.set(native, request)
    return request
  }

  async addInitScript(content: string): Promise<Uninstall | undefined> {
    // Older releases cannot remove a script.
    const added = (await this.native.addInitScript({ content })) as { dispose?: Uninstall } | undefined
    return added?.dispose?.bind(added)
  }

  route(decide: RequestDecider): Promise<Uninstall> {
    return this.router.use(decide)
  }

  async emulate(change: EmulationChange): Promise<void> {
    this.#emulation ??= new (await import('./emulation.js')).PlaywrightEmulation(this, this.options, this.permissions)
    await this.#emulation.apply(change)
  }

  /** As in a browser, the file gets its name only once it is complete. */
  async #save(download: Download): Promise<void> {
    const folder = this.#downloadFolder
    const path = this.nextDownload ?? (folder && join(folder, basename(download.suggestedFilename())))
    this.nextDownload = undefined
    if (!path) return
    const partial = join(dirname(path), `${randomUUID()}.part`)
    try {
      await writeFile(partial, '').catch(() => {})
      await download.saveAs(partial)
      await rename(partial, path)
    } finally {
      await rm(partial, { force: true })
    }
  }

  activate(): void {
    this.isInUse = true
    this.owner.activated()
  }

  async tabs(): Promise<PlaywrightTab[]> {
    return this.native.pages().map(page => this.#tabOf(page))
  }

  async newTab(): Promise<PlaywrightTab> {
    return this.#tabOf(await this.native.newPage())
  }

  /** Suites for this helper read and clear the cookies of every site, for example to keep a single sign-on. */
  cookies(): Promise<Cookie[]> {
    return this.native.cookies()
  }

  setCookies(cookies: CookieInput[]): Promise<void> {
    const forPlaywright = ({ sameSite, ...cookie }: Cookie) => ({
      ...cookie,
      ...(sameSite && sameSite !== 'Default' && { sameSite }),
    })
    return this.native.addCookies(cookies.map(withDomain).map(forPlaywright))
  }

  deleteCookies(cookies: Cookie[]): Promise<void> {
    return this.setCookies(cookies.map(cookie => ({ ...cookie, expires: 1 })))
  }

  async allowClipboard(origin: string): Promise<void> {
    await this.permissions?.allowClipboard(origin)
  }

  async downloadTo(folder: string): Promise<void> {
    this.#downloadFolder = folder
  }

  close(): Promise<void> {
    this.isInUse = false
    this.closing ??= (async () => {
      await succeedsWithin(this.native.close(), 20_000)
      await this.artifacts.savePendingFiles()
      await this.owner.closed()
    })()
    return this.closing
  }
}
