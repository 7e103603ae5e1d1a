import type { CDPSession, Frame, Page, Route } from 'playwright-core'
import { realClock, succeedsWithin } from '../../../kernel/public.js'
import type { DriverTab, InputEvent, LoadOptions, RouteHandler, Size, SocketMessage } from '../../driver.js'
import { unsupported } from '../capabilities.js'
import { unknownKey } from '../keyboard.js'
import { PlaywrightFrame } from './frame.js'

/** The characters of a US keyboard, which are all that Playwright has keys for. */
const ON_KEYBOARD = /^[ -~\n]+$/

/** Playwright waits for one state, so it gets the latest of the requested ones. */
export function loadStateOf(states: string | string[]): 'networkidle' | 'load' | 'domcontentloaded' {
  const all = [states].flat()
  if (all.some(state => state.startsWith('networkidle'))) return 'networkidle'
  return all.includes('load') ? 'load' : 'domcontentloaded'
}

export class PlaywrightTab implements DriverTab {
  readonly native: Page
  readonly #frames = new WeakMap<Frame, PlaywrightFrame>()
  readonly #socketListeners = new Set<(message: SocketMessage) => void>()
  #devTools: Promise<CDPSession | undefined> | undefined
  #unroute: (() => Promise<void>) | undefined

  constructor(page: Page) {
    this.native = page
    let count = 0
    // A socket that opens before `watchSockets` is called can be watched only if its listeners were added at once.
    page.on('websocket', native => {
      const socket = String(++count)
      const emit = (direction: SocketMessage['direction'], payload: string | Buffer) => {
        for (const listener of this.#socketListeners) {
          const data = typeof payload === 'string' ? payload : payload.toString('base64')
          listener({ direction, socket, timestamp: realClock.dateNow() / 1000, data })
        }
      }
      native.on('framesent', ({ payload }) => emit('SENT', payload))
      native.on('framereceived', ({ payload }) => emit('RECEIVED', payload))
      native.on('socketerror', error => emit('ERROR', error))
    })
  }

  get mainFrame(): PlaywrightFrame {
    return this.frameOf(this.native.mainFrame())
  }

  readonly frameOf = (native: Frame): PlaywrightFrame => {
    const frame = this.#frames.get(native) ?? new PlaywrightFrame(native, this.frameOf)
    this.#frames.set(native, frame)
    return frame
  }

  /** A DevTools Protocol session with the tab. Only Chromium has one. */
  devTools(): Promise<CDPSession | undefined> {
    this.#devTools ??= this.native
      .context()
      .newCDPSession(this.native)
      .catch(() => undefined)
    return this.#devTools
  }

  goto(url: string, { waitUntil, timeout }: LoadOptions): Promise<void> {
    return this.#load(this.native.goto(url, { waitUntil: loadStateOf(waitUntil), timeout }))
  }

  reload({ waitUntil, timeout }: LoadOptions): Promise<void> {
    return this.#load(this.native.reload({ waitUntil: loadStateOf(waitUntil), timeout }))
  }

  async #load(navigation: Promise<unknown>): Promise<void> {
    const page = this.native
    let onCommit = (_frame: Frame) => {}
    const commit = new Promise<void>(resolve => {
      onCommit = frame => frame === page.mainFrame() && resolve()
    })
    page.on('framenavigated', onCommit)
    try {
      await navigation
    } catch (thrown) {
      const error = thrown as Error
      // A page that redirects before it has loaded still counts as opened.
      if (/interrupted by another navigation to "(?!chrome-error)/.test(error.message)) return
      // While a navigation is pending, Chrome holds back every call to the page.
      const stopLoading = async () => (await this.devTools())?.send('Page.stopLoading')
      if (error.name === 'TimeoutError') await succeedsWithin(stopLoading(), 1500)
      // Chrome's error page comes after the error, and would cut the next navigation short.
      else if (/net::ERR_(?!ABORTED)/.test(error.message)) await succeedsWithin(commit, 5000)
      error.message = error.message.replace(/^page\.\w+: |\nCall log:[\s\S]*/g, '')
      throw error
    } finally {
      page.off('framenavigated', onCommit)
    }
  }

  async input(events: InputEvent[]): Promise<void> {
    const left = [...events]
    try {
      for (let event = left.shift(); event; event = left.shift()) await this.#send(event)
    } finally {
      // A wrong key in a combination must not leave the others held.
      for (const event of left) if (event.type === 'keyUp') await this.#send(event).catch(() => {})
    }
  }

  async #send(event: InputEvent): Promise<void> {
    const { mouse, keyboard } = this.native
    switch (event.type) {
      case 'move':
        return mouse.move(event.x, event.y)
      case 'wheel':
        return mouse.wheel(event.deltaX, event.deltaY)
      case 'down':
      case 'up':
        return mouse[event.type]({ button: event.button, clickCount: event.count })
      case 'keyDown':
      case 'keyUp':
        return this.#key(event.type, event.key)
      case 'insert':
        return keyboard.insertText(event.text)
      case 'type':
        for (const part of event.text.match(/[ -~\n]+|./gsu) ?? []) {
          if (ON_KEYBOARD.test(part)) await keyboard.type(part)
          // A Tab key would leave the field.
          else if (part === '\t') await keyboard.insertText(part)
          else await this.#key('keyDown', part).then(() => this.#key('keyUp', part))
        }
    }
  }

  async #key(type: 'keyDown' | 'keyUp', key: string): Promise<void> {
    const { keyboard } = this.native
    if (Array.from(key).length === 1 && !ON_KEYBOARD.test(key)) {
      const client = await this.devTools()
      if (client) await client.send('Input.dispatchKeyEvent', { type, key, ...(type === 'keyDown' && { text: key }) })
      else if (type === 'keyDown') await keyboard.insertText(key)
      return
    }
    await (type === 'keyDown' ? keyboard.down(key) : keyboard.up(key)).catch(cause => {
      throw /Unknown key/.test(cause.message) ? unknownKey(key, cause) : cause
    })
  }

  screenshot(fullPage: boolean): Promise<Uint8Array> {
    return this.native.screenshot({ type: 'png', fullPage, timeout: 0 })
  }

  async resize(size: Size | 'maximize'): Promise<void> {
    if (size === 'maximize') throw unsupported('Playwright', 'maximize')
    await this.native.setViewportSize(size)
  }

  bringToFront(): Promise<void> {
    return this.native.bringToFront()
  }

  close(): Promise<void> {
    return this.native.close()
  }

  setHeaders(headers: Record<string, string>): Promise<void> {
    return this.native.context().setExtraHTTPHeaders(headers)
  }

  async intercept(route: ((url: string) => RouteHandler | undefined) | undefined): Promise<void> {
    await this.#unroute?.()
    this.#unroute = undefined
    if (!route) return
    const matches = (url: URL) => route(url.href) !== undefined
    const answer = async (native: Route) => {
      const handler = route(native.request().url())
      try {
        await (handler ? handler(native as never) : native.fallback())
      } catch {
        // The web layer has stored the error. Abort, so that the page does not keep waiting.
        await native.abort().catch(() => {})
      }
    }
    this.#unroute = () => this.native.unroute(matches, answer)
    await this.native.route(matches, answer)
  }

  async watchSockets(listener: (message: SocketMessage) => void): Promise<() => Promise<void>> {
    this.#socketListeners.add(listener)
    return async () => void this.#socketListeners.delete(listener)
  }
}
