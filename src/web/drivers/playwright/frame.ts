import { randomUUID } from 'node:crypto'
import type { ElementHandle, Frame, Locator } from 'playwright-core'
import { type DriverElement, type DriverFrame, documentGone, type PageFunction, type World } from '../../driver.js'
import { asFunction, functionSource, invalidLocator } from '../../locators/query.js'
import { isolatedWorld } from './internals.js'

/** Playwright and the browsers identify these errors only by their message. */
const GONE =
  /context was destroyed|cannot find context|frame (was|has been|got) detached|has been closed|target (closed|crashed)|session closed|navigated or closed|promise was (garbage )?collected/i

export class PlaywrightFrame implements DriverFrame {
  constructor(
    readonly native: Frame,
    private readonly frameOf: (frame: Frame) => PlaywrightFrame,
  ) {}

  get detached(): boolean {
    return this.native.isDetached()
  }

  async children(): Promise<DriverFrame[]> {
    // A lazy frame has no document until it is near the viewport, and a call to it would wait until then.
    return this.native
      .childFrames()
      .filter(frame => frame.url() !== '')
      .map(this.frameOf)
  }

  evaluate(expression: string, world: World): Promise<string | undefined> {
    return this.#inDocument(async () => {
      const isolated = world === 'isolated' ? await isolatedWorld(this.native) : undefined
      return (await (isolated ?? this.native).evaluate(expression)) as string | undefined
    })
  }

  /** Handles have to be in the page's own world. An event carries each element there, whatever the page does meanwhile. */
  elements(expression: string): Promise<DriverElement[]> {
    return this.#inDocument(async () => {
      const type = JSON.stringify(randomUUID())
      const list = await this.native.evaluateHandle(
        `(list => (addEventListener(${type}, event => list.push(event.composedPath()[0]), true), list))([])`,
      )
      const send = `for (const element of ${expression}) element.dispatchEvent(new Event(${type}, { composed: true }))`
      await this.evaluate(`(() => { ${send} })()`, 'isolated')
      const handles = [...(await list.getProperties()).values()].flatMap(handle => handle.asElement() ?? [])
      list.dispose().catch(() => {})
      return handles.map(handle => this.#element(handle))
    })
  }

  async run(script: PageFunction, args: unknown[]): Promise<unknown> {
    try {
      if (typeof script === 'string') return await this.native.evaluate(script)
      return await this.native.evaluate(asFunction(`args => ${functionSource(script)}(...args)`), args)
    } catch (thrown) {
      const error = thrown as Error
      // The message of the user's own error may also contain "closed".
      if (GONE.test(error.message) && !/^\S+ \w*Error: /.test(error.message)) throw documentGone(error)
      error.message = error.message.replace(/^frame\.evaluate: (Error: )?|\n\s+at [\s\S]*/g, '')
      throw error
    }
  }

  async locate(selector: unknown, path: (element: Element) => number[]): Promise<number[][]> {
    // CodeceptJS also takes a test id as { value: 'attribute=id' }.
    const testId = (selector as { value?: string }).value?.replace(/^[^=]*=/, '')
    try {
      const locator = testId ? this.native.getByTestId(testId) : this.native.locator(String(selector))
      return await this.#inDocument(() => locator.evaluateAll(asFunction<number[][]>(`all => all.map(${path})`)))
    } catch (error) {
      const { message } = error as Error
      throw /^locator\.evaluateAll: /.test(message) ? invalidLocator(message.replace(/^\S+ |\n[\s\S]*/g, '')) : error
    }
  }

  /** A Playwright locator for the place where an element now is. */
  async locatorOf(element: ElementHandle): Promise<Locator> {
    const selector = await element.evaluate(node => {
      const steps: string[] = []
      for (let each = node as Element; each.parentNode && each !== document.documentElement; ) {
        steps.unshift(`:nth-child(${Array.from(each.parentNode.children).indexOf(each) + 1})`)
        each = each.parentElement ?? (each.parentNode as ShadowRoot).host
      }
      return [':root', ...steps].join(' > ')
    })
    const locator = this.native.locator(selector)
    // To Playwright, the children of a shadow root are its host's too.
    const index = await locator.evaluateAll((all, wanted) => all.indexOf(wanted as HTMLElement), element)
    // With -1, as for an element that has just moved, `nth` would take the last match.
    return locator.nth(index < 0 ? await locator.count() : index)
  }

  #element(native: ElementHandle): DriverElement {
    return {
      native,
      contentFrame: async () => {
        const frame = await native.contentFrame()
        return frame ? this.frameOf(frame) : undefined
      },
      setFiles: paths => native.setInputFiles(paths),
      screenshot: () => native.screenshot({ type: 'png' }),
    }
  }

  async #inDocument<T>(work: () => Promise<T>): Promise<T> {
    try {
      return await work()
    } catch (error) {
      throw this.detached || GONE.test((error as Error).message) ? documentGone(error) : error
    }
  }
}
