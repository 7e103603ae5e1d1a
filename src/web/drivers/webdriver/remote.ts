import type { Client } from 'webdriver'
import { RunthroughError, succeedsWithin, toError } from '../../../kernel/public.js'
import { launchError, OwnedProcess } from '../process.js'
import { addressOf, endpointOf } from './endpoint.js'
import { loadLibraries, type NativeBrowser } from './libraries.js'
import { startLocalDriver } from './local.js'
import { capabilitiesOf, clientOptionsOf, sessionRequestOf, type Timeouts, type WebDriverOptions } from './options.js'

export const ELEMENT = 'element-6066-11e4-a52e-4f735466cecf'
export type ElementReference = Record<typeof ELEMENT, string>

/** Where a classic command goes: a window, and the frame elements that lead down from it. */
export interface FramePath {
  window: string
  frames: string[]
}

/** The sessions that are being ended, each with its endpoint's address. */
const ending = new Map<Promise<void>, string | undefined>()

/**
 * The library refuses every command for a session id that it has seen deleted, and an endpoint may use an id again.
 * It keeps ids in a Map, where a boxed string is a new key.
 */
const usedIds = new Set<string>()

function allowReusedId(...clients: Client[]): void {
  const id = String(clients[0]?.sessionId)
  const boxed = Object(id)
  if (usedIds.has(id)) for (const client of clients) client.sessionId = boxed
  usedIds.add(id)
}

interface Parts {
  address: string | undefined
  owned: OwnedProcess | undefined
  sharesFiles: boolean
  switchToFrame(client: Client, element: ElementReference | null): Promise<unknown>
}

/** One session of a WebDriver endpoint, and the local driver if one was started for it. */
export class Remote {
  readonly client: Client
  /** Undefined for a local driver. */
  readonly address: string | undefined
  /** What users get: a WebdriverIO browser if the project has that package, or else a `webdriver` client. */
  native: NativeBrowser
  /** Whether the browser can read this machine's files. */
  readonly sharesFiles: boolean
  /** The window that the user's own code has switched to since this was last cleared. */
  chosenWindow: string | undefined
  timeouts: Timeouts = {}
  readonly #owned: OwnedProcess | undefined
  readonly #switchToFrame: Parts['switchToFrame']
  #framePath: FramePath | undefined
  #queue: Promise<unknown> = Promise.resolve()
  #closing: Promise<void> | undefined

  private constructor(client: Client, native: NativeBrowser, { address, owned, sharesFiles, switchToFrame }: Parts) {
    this.address = address
    this.#switchToFrame = switchToFrame
    this.client = client
    this.native = native
    this.#owned = owned
    this.sharesFiles = sharesFiles
    native.on('command', ({ endpoint, method, body }) => {
      if (method === 'GET' || !/\/(window|frame|frame\/parent|url|refresh|back|forward)$/.test(endpoint ?? '')) return
      this.#framePath = undefined
      this.chosenWindow = (body as { handle?: string } | undefined)?.handle ?? this.chosenWindow
    })
  }

  static async open(options: WebDriverOptions): Promise<Remote> {
    const { library, webdriverio, switchToFrame } = await loadLibraries(options.logLevel ?? 'silent')
    const capabilities = capabilitiesOf(options)
    const given = endpointOf(options)
    const address = given && addressOf(given)
    // An endpoint may have room for only one session.
    if (address) await Promise.all([...ending].flatMap(([ended, at]) => (at === address ? [ended] : [])))
    const owned = given ? undefined : new OwnedProcess()
    let client: Client | undefined
    try {
      const endpoint = given ?? (await startLocalDriver(capabilities, owned as OwnedProcess))
      const settings = { ...clientOptionsOf(options), ...endpoint }
      client = await library.newSession({ ...settings, ...sessionRequestOf(capabilities) })

      // Without BiDi, the user's commands go to the current window, and so to the test's own cookies and dialogs.
      const { webSocketUrl: _, ...classic } = client.capabilities as Record<string, unknown>
      const attachment = { ...settings, sessionId: client.sessionId, capabilities: classic }
      const waits = { waitforTimeout: options.autoWait, waitforInterval: 100 }
      const native = webdriverio
        ? await webdriverio.attach({
            ...attachment,
            options: { ...settings, ...waits, baseUrl: options.url || undefined },
          })
        : library.attachToSession(attachment)
      allowReusedId(client, native)
      const sharesFiles = !given || options.remoteFileUpload === false
      return new Remote(client, native, { address, owned, switchToFrame, sharesFiles })
    } catch (cause) {
      if (client) await succeedsWithin(client.deleteSession(), 3000)
      await owned?.end()
      if (cause instanceof RunthroughError) throw cause
      if (!given)
        throw launchError(cause, 'The driver and the browser must be of one version. A window needs a display.')
      throw new RunthroughError(`The WebDriver endpoint ${address} gave no session: ${toError(cause).message}`, {
        code: 'BROWSER_CONNECT',
        hint: 'Check that it is running, and check "protocol", "path" and the capabilities. With no "host" and "port", a local driver is started.',
      })
    }
  }

  get isOpen(): boolean {
    return !this.#closing
  }

  /** Replaces a command of `native`. A plain client's cannot be overwritten, so a derived object shadows it. */
  replaceCommand(name: string, command: () => Promise<unknown>): void {
    if (this.native.overwriteCommand && this.native.$) this.native.overwriteCommand(name, command)
    else this.native = Object.create(this.native, { [name]: { value: command } })
  }

  /** Runs classic commands, one batch at a time, since they share one current window and frame. */
  enqueue<T>(work: (client: Client) => Promise<T>): Promise<T> {
    const result = this.#queue.then(() => work(this.client))
    this.#queue = result.catch(() => {})
    return result
  }

  /** To be called inside `enqueue`. A frame is entered anew each time, because the driver leaves one that is replaced. */
  async enter(framePath: FramePath): Promise<void> {
    const last = this.#framePath
    this.#framePath = undefined
    if (last?.window !== framePath.window) await this.client.switchToWindow(framePath.window)
    else if (last.frames.length > 0) await this.#switchToFrame(this.client, null)
    for (const id of framePath.frames) await this.#switchToFrame(this.client, { [ELEMENT]: id })
    this.#framePath = framePath
  }

  at<T>(framePath: FramePath, work: (client: Client) => Promise<T>): Promise<T> {
    return this.enqueue(client => this.enter(framePath).then(() => work(client)))
  }

  async setTimeouts({ 'page load': oldName, ...given }: Timeouts): Promise<void> {
    const wanted = { ...this.timeouts, ...(oldName !== undefined && { pageLoad: oldName }), ...given }
    const { implicit, pageLoad, script } = wanted
    if (implicit === this.timeouts.implicit && pageLoad === this.timeouts.pageLoad && script === this.timeouts.script)
      return
    await this.enqueue(client => client.setTimeouts(implicit, pageLoad, script))
    this.timeouts = wanted
  }

  /** A WebdriverIO element, or without that package the protocol's reference. */
  async nativeElement(id: string): Promise<unknown> {
    const reference = { [ELEMENT]: id }
    return this.native.$?.(reference) ?? reference
  }

  close(): Promise<void> {
    if (this.#closing) return this.#closing
    const end = () => this.client.deleteSession()
    if (this.#owned) this.#closing = this.#owned.end(end)
    else {
      const ended: Promise<void> = succeedsWithin(end(), 20_000).then(() => void ending.delete(ended))
      ending.set(ended, this.address)
      this.#closing = ended
    }
    return this.#closing
  }
}
