import { randomUUID } from 'node:crypto'
import { readFileSync } from 'node:fs'
import type { CDPSession, Protocol } from 'puppeteer-core'
import { _keyDefinitions } from 'puppeteer-core/internal/common/USKeyboardLayout.js'
import { RunthroughError } from '../../kernel/public.js'
import type { Point } from '../../web/driver.js'
import type { Input, Reader } from './protocol.js'
import { formatValue } from './strings.js'

const bundle = (name: string): string => readFileSync(new URL(`./in-page/${name}.bundle.js`, import.meta.url), 'utf8')
const READER = `globalThis.reader = (() => {${bundle('reader')};return bundle})(), 0`
const MAIN_WORLD = bundle('main-world')
const VIEWPORT = { width: 1280, height: 720, deviceScaleFactor: 1, mobile: false }

/** A failure that the page caused, and not the module or the marker. */
export class SubmissionError extends Error {}

interface TabListener {
  dialog(dialog: Protocol.Page.JavascriptDialogOpeningEvent): { accept: boolean; promptText?: string }
  navigation(): void
  crash(): void
}

/** The page that is being marked. */
export class Tab {
  readonly #globalName = `_${randomUUID().replaceAll('-', '')}`
  #world: number | undefined
  #interceptsRaf = false

  constructor(
    private readonly page: CDPSession,
    private readonly listener: TabListener,
  ) {}

  async open(url: string, interceptRaf: boolean): Promise<void> {
    const { page } = this
    this.#interceptsRaf = interceptRaf
    const source = `(() => {${MAIN_WORLD};bundle.install('${this.#globalName}', ${interceptRaf})})()`
    const [{ frameTree }] = await Promise.all([
      page.send('Page.getFrameTree'),
      page.send('Page.enable'),
      page.send('Inspector.enable'),
      page.send('Page.addScriptToEvaluateOnNewDocument', { source }),
      page.send('Emulation.setDeviceMetricsOverride', VIEWPORT),
      page.send('Emulation.setFocusEmulationEnabled', { enabled: true }),
    ])
    const frameId = frameTree.frame.id
    const loaded = this.#listen(frameId)
    const { errorText } = await page.send('Page.navigate', { url })
    if (errorText) throw new SubmissionError(`We could not open your page: ${formatValue(errorText)}`)
    await loaded
    const { executionContextId } = await page.send('Page.createIsolatedWorld', { frameId, worldName: 'marker' })
    await this.#evaluate(READER, executionContextId)
    this.#world = executionContextId
    const status = (await this.inPage('status', [])) as number
    if (status >= 400) throw new SubmissionError(`We could not open your page: the answer was ${status}.`)
    await this.settle(0)
  }

  async inPage(name: keyof Reader, args: unknown[]): Promise<unknown> {
    if (this.#world === undefined) {
      const message = 'The page is not open yet. handleDialogs() can only say which dialogs to expect.'
      throw new RunthroughError(message, { code: 'NO_PAGE' })
    }
    if (this.#interceptsRaf) await this.#callMainWorld('start()')
    const json = await this.#evaluate(`reader.call('${name}', ${JSON.stringify(args)})`, this.#world)
    if (typeof json !== 'string') throw new SubmissionError('Your page holds too much to be checked.')
    return JSON.parse(json)
  }

  /** Resolves when the page has had a frame, and `ms` for its timers. */
  async settle(ms: number): Promise<void> {
    await this.inPage('settle', [ms])
  }

  async perform(input: Input): Promise<void> {
    switch (input.type) {
      case 'hover':
      case 'click':
        await this.#pointAndClick(input.point, input.type === 'click' ? input.count : 0)
        break
      case 'type':
        await this.inPage('focus', [input.id, 'end'])
        for (const character of input.text) await this.#type(character)
        break
      case 'key':
        await this.inPage('focus', [input.id, input.caret])
        await this.#press(input.key)
        break
      case 'set':
        await this.inPage('setValue', [input.id, input.value])
        break
      case 'blur':
        await this.inPage('blur', [input.id])
        break
      case 'frames':
        if (!this.#interceptsRaf)
          throw new RunthroughError('fastForwardRaf() needs the export INTERCEPT_RAF: true.', { code: 'NO_RAF' })
        await this.#callMainWorld(`advance(${input.count})`)
        break
      case 'wait':
        return this.settle(input.ms)
      default:
        input satisfies never
    }
    await this.settle(0)
  }

  /** The first errors that the page threw, as the page itself recorded them. */
  async errors(): Promise<string[]> {
    const text = await this.#callMainWorld('errors()')
    return typeof text === 'string' ? text.slice(0, 2000).split('\n').filter(Boolean) : []
  }

  /** Resolves when the first document has loaded. */
  #listen(mainFrame: string): Promise<void> {
    const { page, listener } = this
    let committed = false
    page.on('Inspector.targetCrashed', () => listener.crash())
    page.on('Page.javascriptDialogOpening', dialog => {
      page.send('Page.handleJavaScriptDialog', listener.dialog(dialog)).catch(() => {})
    })
    page.on('Page.windowOpen', () => listener.navigation())
    page.on('Page.frameRequestedNavigation', ({ frameId }) => frameId === mainFrame && listener.navigation())
    page.on('Page.frameNavigated', ({ frame }) => {
      if (frame.id !== mainFrame) return
      if (committed) listener.navigation()
      committed ||= frame.url !== 'about:blank'
    })
    return new Promise(resolve => {
      page.on('Page.frameStoppedLoading', ({ frameId }) => committed && frameId === mainFrame && resolve())
    })
  }

  #callMainWorld(call: string): Promise<unknown> {
    return this.#evaluate(`${this.#globalName}.${call}`)
  }

  async #evaluate(expression: string, contextId?: number): Promise<unknown> {
    const request = { expression, awaitPromise: true, ...(contextId !== undefined && { contextId }) }
    const { result, exceptionDetails } = await this.page.send('Runtime.evaluate', request)
    if (!exceptionDetails) return result.value
    const [message] = (exceptionDetails.exception?.description ?? exceptionDetails.text).slice(0, 500).split('\n')
    throw new RunthroughError(String(message), { code: 'PAGE_SCRIPT' })
  }

  async #pointAndClick(point: Point, clicks: number): Promise<void> {
    const send = (event: Omit<Protocol.Input.DispatchMouseEventRequest, 'x' | 'y'>) =>
      this.page.send('Input.dispatchMouseEvent', { ...point, ...event })
    await send({ type: 'mouseMoved' })
    for (let clickCount = 1; clickCount <= clicks; clickCount++) {
      await send({ type: 'mousePressed', button: 'left', buttons: 1, clickCount })
      await send({ type: 'mouseReleased', button: 'left', clickCount })
    }
  }

  #type(character: string): Promise<unknown> {
    // A Tab key would leave the field.
    return character === '\t' ? this.page.send('Input.insertText', { text: character }) : this.#press(character)
  }

  async #press(name: string): Promise<void> {
    const known = Object.hasOwn(_keyDefinitions, name) ? _keyDefinitions[name as 'Enter'] : undefined
    if (!known && [...name].length !== 1)
      throw new RunthroughError(`There is no key "${name}". Use a name such as Enter.`, { code: 'UNKNOWN_KEY' })
    const { key = name, code = '', keyCode = 0, text = [...key].length === 1 ? key : '' } = known ?? {}
    const event = { key, code, windowsVirtualKeyCode: keyCode }
    await Promise.all([
      this.page.send('Input.dispatchKeyEvent', { ...event, type: text ? 'keyDown' : 'rawKeyDown', text }),
      this.page.send('Input.dispatchKeyEvent', { ...event, type: 'keyUp' }),
    ])
  }
}
