import { realClock, sleep, withDeadline } from '../../../../kernel/public.js'
import type { InputEvent, LoadOptions, Size } from '../../../driver.js'
import { InputDevices } from '../../actions.js'
import { FirstDocument } from '../../first-document.js'
import type { RemoteTab } from '../types.js'
import type { BidiContext } from './context.js'
import { BidiFrame } from './frame.js'

const IDLE_TIME = 500

export class BidiTab implements RemoteTab {
  readonly native = undefined
  readonly context: BidiContext
  readonly mainFrame: BidiFrame
  /** The requests in flight, each with a function that marks it as failed. */
  readonly requests = new Map<string, () => void>()
  /** The frame that the web layer last evaluated in, which is the one that it types into. */
  lastFrame: BidiFrame
  readonly firstDocument = new FirstDocument()
  readonly #devices = new InputDevices()

  constructor(id: string, context: BidiContext) {
    this.context = context
    this.mainFrame = this.lastFrame = new BidiFrame(id, this, undefined)
    context.open.add(this)
    context.emulation?.addToTab(id).catch(() => {})
    context.listener.tabOpened(this)
  }

  /** Called by the main frame when it detaches. */
  closed(): void {
    this.context.open.delete(this)
    this.firstDocument.settle()
    for (const giveUp of this.requests.values()) giveUp()
    this.context.listener.tabGone(this, 'closed')
  }

  #send<Result>(method: string, params: object = {}): Promise<Result> {
    return this.context.browser.connection.send<Result>(method, { context: this.mainFrame.id, ...params })
  }

  async goto(url: string, options: LoadOptions): Promise<void> {
    // A page may copy to the clipboard in any real browser, but not in the headless shell.
    if (/^https?:/.test(url) && URL.canParse(url)) await this.context.grant('clipboard-write', new URL(url).origin)
    await this.#load('browsingContext.navigate', { url }, options)
  }

  reload(options: LoadOptions): Promise<void> {
    return this.#load('browsingContext.reload', {}, options)
  }

  async #load(method: string, params: object, { waitUntil, timeout }: LoadOptions): Promise<void> {
    let isLate = false
    const load = async () => {
      const wait = waitUntil.every(state => state === 'domcontentloaded') ? 'interactive' : 'complete'
      await this.#send(method, { ...params, wait }).catch(error => {
        // A page that redirects before it has loaded still counts as opened.
        if (!/navigation (was )?(canceled|aborted)|NS_BINDING_ABORTED/i.test(error.message)) throw error
      })
      if (!waitUntil.some(state => state.startsWith('networkidle'))) return
      const allowed = waitUntil.includes('networkidle2') ? 2 : 0
      for (let busyAt = realClock.now(); !isLate && realClock.now() - busyAt < IDLE_TIME; await sleep(20)) {
        if (this.requests.size > allowed) busyAt = realClock.now()
      }
    }
    const late = () => {
      isLate = true
      this.mainFrame.evaluate('void stop()', 'isolated').catch(() => {})
      return Object.assign(new Error('The page did not load in time.'), { name: 'TimeoutError' })
    }
    await withDeadline(load(), { ms: timeout, error: late })
  }

  input(events: InputEvent[]): Promise<void> {
    return this.#devices.send(events, {
      perform: source => this.#send('input.performActions', { actions: [source] }),
      evaluate: expression => this.lastFrame.evaluate(expression, 'isolated'),
    })
  }

  async screenshot(fullPage: boolean): Promise<Uint8Array> {
    const origin = fullPage ? 'document' : 'viewport'
    const { data } = await this.#send<{ data: string }>('browsingContext.captureScreenshot', { origin })
    return Buffer.from(data, 'base64')
  }

  async resize(size: Size | 'maximize'): Promise<void> {
    await this.#send('browsingContext.setViewport', { viewport: size === 'maximize' ? null : size })
    if (size === 'maximize') await this.context.remote.at(this.mainFrame.framePath, client => client.maximizeWindow())
  }

  async bringToFront(): Promise<void> {
    await this.firstDocument.arrived()
    await this.#send('browsingContext.activate')
    await this.context.remote.at(this.mainFrame.framePath, async () => {})
  }

  async close(): Promise<void> {
    await this.#send('browsingContext.close')
    this.mainFrame.detach()
  }
}
