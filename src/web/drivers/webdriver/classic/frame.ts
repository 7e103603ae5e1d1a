import type { Client } from 'webdriver'
import { codeOf } from '../../../../kernel/public.js'
import { type DriverElement, type DriverRequest, documentGone, type PageFunction } from '../../../driver.js'
import { ELEMENT, type ElementReference, type FramePath } from '../remote.js'
import { declarationOf, sendFiles } from '../scripts.js'
import type { RemoteFrame } from '../types.js'
import type { ClassicTab } from './tab.js'

const FRAME_GONE = /no such (frame|element)|stale element|frame detached/i
const DOCUMENT_GONE =
  /document (was )?unloaded|context was destroyed|cannot find context|aborted by navigation|navigated or closed|no such execution context/i

/** WebdriverIO's elements have many properties that must not be serialised. */
function forWire(value: unknown): unknown {
  const id = (value as ElementReference | undefined)?.[ELEMENT]
  return id ? { [ELEMENT]: id } : Array.isArray(value) ? value.map(forWire) : (value ?? null)
}

export class ClassicFrame implements RemoteFrame {
  readonly native = undefined
  detached = false
  readonly #children = new Map<string, ClassicFrame>()
  #document: number | undefined

  constructor(
    private readonly tab: ClassicTab,
    readonly framePath: FramePath,
  ) {}

  /** Runs commands in this frame. */
  async command<T>(work: (client: Client) => Promise<T>): Promise<T> {
    const { context } = this.tab
    let hasEntered = false
    try {
      return await context.command(async client => {
        await context.remote.enter(this.framePath)
        context.current = this.tab
        hasEntered = true
        return work(client)
      })
    } catch (error) {
      const { name, message } = error as Error
      const isFrameGone = this.framePath.frames.length > 0 && FRAME_GONE.test(`${name} ${message}`)
      if (name === 'no such window' && this.framePath.frames.length === 0) context.forget(this.tab)
      else if ((isFrameGone || name === 'no such window') && !hasEntered) this.detached = true
      throw isFrameGone || name === 'no such window' || DOCUMENT_GONE.test(message) ? documentGone(error) : error
    }
  }

  async evaluate(expression: string): Promise<string | undefined> {
    this.tab.lastFrame = this
    const script = `return Promise.resolve(${expression}).then(value => [performance.timeOrigin, value])`
    const answer = await this.command<[number, string | null] | null>(client => client.executeScript(script, [])).catch(
      error => {
        // ChromeDriver calls it a timeout when a navigation interrupts a script.
        throw error.name === 'script timeout' ? documentGone(error) : error
      },
    )
    // A dialog that opens interrupts a script, which then returns nothing.
    if (!answer) throw documentGone()
    const [document, value] = answer
    if (this.#document !== undefined && this.#document !== document) this.#navigated()
    this.#document = document
    return value ?? undefined
  }

  /** The web layer counts a frame's documents by their requests, which this protocol does not show. */
  #navigated(): void {
    const { listener } = this.tab.context
    const request: DriverRequest = {
      ...{ native: undefined, tab: this.tab, url: '', method: 'GET', type: 'document', navigates: this },
      ...{ headers: () => ({}), postData: async () => undefined },
    }
    listener.request(request)
    listener.requestEnded(request, false)
    for (const child of this.#children.values()) child.detached = true
    this.#children.clear()
  }

  async children(): Promise<ClassicFrame[]> {
    const owners = await this.elements(`[...document.querySelectorAll('iframe, frame')]`)
    return (await Promise.all(owners.map(owner => owner.contentFrame()))).filter(frame => frame instanceof ClassicFrame)
  }

  async elements(expression: string): Promise<DriverElement[]> {
    const found = await this.command<ElementReference[] | null>(client =>
      client.executeScript(`return ${expression}`, []),
    )
    return Promise.all((found ?? []).map(reference => this.#element(reference[ELEMENT])))
  }

  async run(script: PageFunction, args: unknown[]): Promise<unknown> {
    const body = `return ${declarationOf(script)}.apply(null, arguments)`
    return this.command(client => client.executeScript(body, args.map(forWire) as never[]))
  }

  async #element(id: string): Promise<DriverElement> {
    const { remote } = this.tab.context
    const native = await remote.nativeElement(id)
    return {
      native,
      contentFrame: async () => {
        const isFrame = await this.run((element: HTMLIFrameElement) => Boolean(element.contentWindow), [native]).catch(
          error => {
            if (codeOf(error) !== 'DOCUMENT_GONE' && !FRAME_GONE.test(error.name)) throw error
          },
        )
        if (!isFrame) return undefined
        const frame =
          this.#children.get(id) ??
          new ClassicFrame(this.tab, { ...this.framePath, frames: [...this.framePath.frames, id] })
        this.#children.set(id, frame)
        frame.detached = false
        return frame
      },
      setFiles: async paths => {
        if (!remote.sharesFiles) return sendFiles(this, native, paths)
        // Typing would add to the files that an input with `multiple` has.
        await this.run((input: HTMLInputElement) => Reflect.set(input, 'value', ''), [native])
        await this.command(client => client.elementSendKeys(id, paths.join('\n')))
      },
      screenshot: async () => Buffer.from(await this.command(client => client.takeElementScreenshot(id)), 'base64'),
    }
  }
}
