import type { ElementHandle, Frame, JSHandle } from 'puppeteer-core'
import { type DriverElement, type DriverFrame, documentGone, type PageFunction, type World } from '../../driver.js'

/** Puppeteer keeps an isolated world in each frame for its own queries. It is the same over CDP and BiDi. */
interface Realm {
  evaluate(expression: string): Promise<unknown>
  evaluateHandle(expression: string): Promise<JSHandle>
  transferHandle<Handle extends JSHandle>(handle: Handle): Promise<Handle>
}
type FrameWithRealms = Frame & { isolatedRealm(): Realm; mainRealm(): Realm }

/** Puppeteer and the browsers identify these errors only by their message. */
const GONE =
  /context was destroyed|cannot find context|context is not available|detached|navigated or closed|target closed|(session|connection) closed|no such (frame|handle)|browsing context|does not belong to the document|promise was collected/i

export class PuppeteerFrame implements DriverFrame {
  readonly native: FrameWithRealms
  readonly #frameOf: (frame: Frame) => PuppeteerFrame

  constructor(native: Frame, frameOf: (frame: Frame) => PuppeteerFrame) {
    this.native = native as FrameWithRealms
    this.#frameOf = frameOf
  }

  get detached(): boolean {
    return this.native.detached
  }

  async children(): Promise<DriverFrame[]> {
    // A lazy frame has no document until it is near the viewport, and a call to it would wait until then.
    return this.native
      .childFrames()
      .filter(frame => frame.url() !== '')
      .map(this.#frameOf)
  }

  evaluate(expression: string, world: World): Promise<string | undefined> {
    const realm = world === 'isolated' ? this.native.isolatedRealm() : this.native.mainRealm()
    return this.#inDocument(() => realm.evaluate(expression) as Promise<string | undefined>)
  }

  elements(expression: string): Promise<DriverElement[]> {
    return this.#inDocument(async () => {
      const list = await this.native.isolatedRealm().evaluateHandle(expression)
      const handles = [...(await list.getProperties()).values()].flatMap(handle => handle.asElement() ?? [])
      const moved = await Promise.all(handles.map(handle => this.native.mainRealm().transferHandle(handle)))
      list.dispose().catch(() => {})
      return moved.map(handle => this.#element(handle as ElementHandle<HTMLInputElement>))
    })
  }

  async run(script: PageFunction, args: unknown[]): Promise<unknown> {
    try {
      return await this.native.evaluate(script as string, ...args)
    } catch (error) {
      // The message of the user's own error may also contain "detached".
      const { message } = error as Error
      const isLibraryError = /^(Execution context|Protocol error|Attempted to use detached)/.test(message)
      throw isLibraryError && GONE.test(message) ? documentGone(error) : error
    }
  }

  #element(native: ElementHandle<HTMLInputElement>): DriverElement {
    return {
      native,
      contentFrame: async () => {
        const frame = await native.contentFrame()
        return frame ? this.#frameOf(frame) : undefined
      },
      setFiles: paths => native.uploadFile(...paths),
      screenshot: () => native.screenshot({ type: 'png' }),
    }
  }

  async #inDocument<T>(work: () => Promise<T>): Promise<T> {
    try {
      return await work()
    } catch (error) {
      // Puppeteer gives up waiting for the next document's world by itself, ahead of the caller's deadline.
      const { name, message } = error as Error
      throw this.detached || name === 'TimeoutError' || GONE.test(message) ? documentGone(error) : error
    }
  }
}
