import type { Client } from 'webdriver'
import { MAX_TIMER_MS } from '../../../../kernel/public.js'
import type { InputEvent, LoadOptions, Size } from '../../../driver.js'
import { InputDevices } from '../../actions.js'
import type { RemoteTab } from '../types.js'
import type { ClassicContext } from './browser.js'
import { ClassicFrame } from './frame.js'

export class ClassicTab implements RemoteTab {
  readonly native = undefined
  readonly context: ClassicContext
  readonly mainFrame: ClassicFrame
  /** The frame that the web layer last evaluated in, which is the one that it types into. */
  lastFrame: ClassicFrame
  readonly #devices = new InputDevices()
  #hasPreload = false

  constructor(window: string, context: ClassicContext) {
    this.context = context
    this.mainFrame = this.lastFrame = new ClassicFrame(this, { window, frames: [] })
  }

  goto(url: string, options: LoadOptions): Promise<void> {
    const login = this.context.settings.basicAuth
    const address = login && /^https?:/.test(url) ? Object.assign(new URL(url), login).href : url
    return this.#load(options, client => client.navigateTo(address))
  }

  reload(options: LoadOptions): Promise<void> {
    return this.#load(options, client => client.refresh())
  }

  async #load({ timeout }: LoadOptions, go: (client: Client) => Promise<unknown>): Promise<void> {
    await this.#preload()
    // The protocol has no value for "no limit".
    await this.context.remote.setTimeouts({ pageLoad: timeout || MAX_TIMER_MS })
    await this.mainFrame.command(go).catch(error => {
      throw error.name === 'timeout' ? Object.assign(error, { name: 'TimeoutError' }) : error
    })
    // ChromeDriver reports only some of the failures that end on Chrome's own error page.
    const failure = await this.mainFrame.evaluate(
      `location.protocol === 'chrome-error:' ? document.querySelector('.error-code')?.textContent ?? 'a network error' : ''`,
    )
    if (failure && !failure.startsWith('HTTP')) throw new Error(failure)
  }

  /** Only Chromium's drivers can run a script ahead of the page's. Elsewhere the web layer sends it with its first call. */
  async #preload(): Promise<void> {
    if (this.#hasPreload) return
    this.#hasPreload = true
    const script = { source: this.context.settings.preload }
    await this.mainFrame
      .command(client => client.sendCommand('Page.addScriptToEvaluateOnNewDocument', script))
      .catch(() => {})
  }

  input(events: InputEvent[]): Promise<void> {
    return this.#devices.send(events, {
      perform: source => this.mainFrame.command(client => client.performActions([source])),
      evaluate: expression => this.lastFrame.evaluate(expression),
    })
  }

  #measure(expression: string): Promise<[number, number]> {
    return this.mainFrame.command(client => client.executeScript(`return [${expression}]`, []))
  }

  /** The protocol captures only the viewport, so a full-page screenshot enlarges it for a moment. */
  async screenshot(fullPage: boolean): Promise<Uint8Array> {
    const take = async () => Buffer.from(await this.mainFrame.command(client => client.takeScreenshot()), 'base64')
    if (!fullPage) return take()
    const [width, height] = await this.#measure('innerWidth, innerHeight')
    const [whole] = await this.#measure('document.documentElement.scrollHeight')
    await this.resize({ width, height: whole })
    return take().finally(() => this.resize({ width, height }))
  }

  async resize(size: Size | 'maximize'): Promise<void> {
    const { mainFrame } = this
    if (size === 'maximize') return void (await mainFrame.command(client => client.maximizeWindow()))
    const [width, height] = await this.#measure('innerWidth, innerHeight')
    await mainFrame.command(async client => {
      const outer = await client.getWindowRect()
      await client.setWindowRect(null, null, size.width + outer.width - width, size.height + outer.height - height)
    })
  }

  bringToFront(): Promise<void> {
    return this.mainFrame.command(async () => {})
  }

  async close(): Promise<void> {
    const { context } = this
    const { current } = context
    await this.mainFrame.command(client => client.closeWindow())
    context.forget(this)
    if (current !== this) await current?.bringToFront()
  }
}
