import { RunthroughError, realClock } from '../../kernel/public.js'
import type { DriverElement, MouseButton, PageFunction } from '../driver.js'
import type { Readers } from '../in-page/reads.js'
import { Locator, type LocatorInput } from '../locators/locator.js'
import { exposed } from '../session/natives.js'
import { type Text, textOf } from './checks.js'
import { oneLine, shown } from './explain.js'
import { fill } from './fill.js'
import { click, frameOffset } from './input.js'
import { typeText } from './typing.js'
import { type ReadValue, type Subject, View } from './view.js'

/** A rectangle, in CSS pixels. */
export interface Box {
  x: number
  y: number
  width: number
  height: number
}

/** The box of the subject's first match in the tab's viewport, or null if it is not rendered. */
export async function boxOf(view: View, subject: Subject): Promise<Box | null> {
  const box = await view.readOne(subject, 'box')
  const { x, y } = await frameOffset(view)
  return box ? { ...box, x: box.x + x, y: box.y + y } : null
}

/** Replaces each WebElement with the driver's handle, which a page function receives as the element. */
export function withNativeElements(args: unknown[]): unknown[] {
  return args.map(arg => (arg instanceof WebElement ? arg._native : arg))
}

/** One element of the page, with the same methods on every driver. Get one from `grabWebElement`. */
export class WebElement {
  readonly #view: View
  readonly #id: string
  readonly #subject: Subject
  readonly #handle: DriverElement
  readonly #helper: object

  /** @internal */
  constructor(view: View, id: string, name: string, handle: DriverElement, helper: object) {
    this.#view = view.inFrames(view.area.frames)
    this.#id = id
    this.#subject = view.byRef(id, name)
    this.#handle = handle
    this.#helper = helper
    // Its fields are private, so it would print as empty at a prompt.
    Object.defineProperty(this, Symbol.for('nodejs.util.inspect.custom'), { value: () => `WebElement ${name}` })
  }

  /** @internal Finds every match, or with `first` waits for one. */
  static async find(view: View, subject: Subject, helper: object, first = false): Promise<WebElement[]> {
    const end = realClock.now() + view.autoWait
    for (let attempt = 1; attempt <= 3 || realClock.now() < end; attempt++) {
      const ids = first ? [await view.readOne(subject, 'id')] : await view.readAll(subject, 'id')
      const handles = await view.handles(ids)
      // If the page has replaced some of them meanwhile, ids and handles no longer pair up.
      if (handles.length !== ids.length) continue
      return handles.map((handle, index) =>
        withNativeMethods(new WebElement(view, ids[index] ?? '', subject.name, handle, helper)),
      )
    }
    throw new RunthroughError(`The page keeps replacing the matches of "${subject.name}".`, {
      code: 'ELEMENT_DETACHED',
      hint: 'Read them with a step such as I.grabTextFromAll(), which needs no handles.',
    })
  }

  /** The library's own handle, such as Puppeteer's `ElementHandle`. */
  getNativeElement<Handle = unknown>(): Handle {
    return exposed(this.#view.session, 'element', this.#handle.native as Handle)
  }

  /** @internal The same handle, for a use that keeps it from user code. */
  get _native(): unknown {
    return this.#handle.native
  }

  /** The browser helper that found it. */
  getHelper(): object {
    return this.#helper
  }

  /** Its text. */
  getText(): Promise<string> {
    return this.#read('text')
  }

  /** An attribute's value, or null. */
  getAttribute(name: string): Promise<string | null> {
    return this.#read('attribute', name)
  }

  /** A DOM property's value. */
  getProperty<Value = unknown>(name: string): Promise<Value> {
    return this.evaluate((element: Element, key: string) => Reflect.get(element, key), name)
  }

  /** The HTML of its content. */
  getInnerHTML(): Promise<string> {
    return this.#read('html')
  }

  /** Its HTML, with its own tag. */
  toOuterHTML(): Promise<string> {
    return this.#read('outerHtml')
  }

  /** The element's HTML on one line, cut to `maxLength`. */
  async toSimplifiedHTML(maxLength = 300): Promise<string> {
    return oneLine(shown(await this.toOuterHTML(), maxLength))
  }

  /** The opening tag with its identifying attributes, and its text if that is short. */
  describe(): Promise<string> {
    return this.#read('describe')
  }

  /** An XPath from the document's root to it. */
  toAbsoluteXPath(): Promise<string> {
    return this.#read('xpath')
  }

  /** A field's value. */
  getValue(): Promise<string> {
    return this.#read('value')
  }

  /** Whether a person can see it. */
  async isVisible(): Promise<boolean> {
    return (await this.#view.readAll(this.#subject, 'visible')).includes(true)
  }

  /** Whether it is not disabled. */
  isEnabled(): Promise<boolean> {
    return this.#read('enabled')
  }

  /** Whether the element is still in its document. */
  async exists(): Promise<boolean> {
    return (await this.#view.readAll(this.#subject, 'id')).length > 0
  }

  /** Its position and size, or null if it is not rendered. */
  getBoundingBox(): Promise<Box | null> {
    return boxOf(this.#view, this.#subject)
  }

  /** Waits until it can be clicked, and clicks it. */
  click(options: { button?: MouseButton; count?: number; clickCount?: number } = {}): Promise<void> {
    const { button, count, clickCount } = options
    return click(this.#view, this.#subject, { button, clicks: count ?? clickCount })
  }

  /** Replaces the element's text. `clear: false` appends. */
  type(text: Text, { clear = true, delay }: { clear?: boolean; delay?: number } = {}): Promise<void> {
    return fill(this.#view, this.#subject, textOf(text), !clear, delay)
  }

  /** Types into whatever has the focus. */
  async typeText(text: Text, { delay = 0 }: { delay?: number } = {}): Promise<void> {
    await typeText(this.#view, textOf(text), delay)
  }

  /** Empties a field with the keyboard. */
  selectAllAndDelete(): Promise<void> {
    return this.type('')
  }

  /** Gives it the focus. */
  async focus(): Promise<void> {
    await this.#view.actByScript(this.#subject, 'focus')
  }

  /** Runs `fn(element, ...args)` in the page. */
  async evaluate<Result, Args extends unknown[]>(
    fn: (element: HTMLElement, ...args: Args) => Result,
    ...args: Args
  ): Promise<Awaited<Result>> {
    const frame = await this.#view.frame()
    const running = frame.run(fn as unknown as PageFunction, withNativeElements([this, ...args]))
    return this.#view.session.wait(running) as Promise<Awaited<Result>>
  }

  /** Calls `fn` with the body of the frame that this element is. */
  async inIframe<Result>(fn: (body: WebElement) => Result): Promise<Awaited<Result>> {
    const inner = this.#view.inFrames([...this.#view.area.frames, await this.#view.findFrame(this.#subject)])
    const [body] = await WebElement.find(inner, inner.subject({ css: 'body' }), this.#helper, true)
    if (!body) throw new RunthroughError('The frame has no body.', { code: 'ELEMENT_NOT_FOUND' })
    return await fn(body)
  }

  /** The first match inside this element, or null. */
  async $(locator: LocatorInput): Promise<WebElement | null> {
    return (await this.$$(new Locator(locator, 'css').first()))[0] ?? null
  }

  /** All matches inside it. */
  $$(locator: LocatorInput): Promise<WebElement[]> {
    const { session, area } = this.#view
    const view = new View(session, { ...area, within: [{ id: this.#id, query: this.#subject.target.query }] })
    return WebElement.find(view, view.subject(locator), this.#helper)
  }

  toString(): string {
    return `WebElement(${this.#subject.name})`
  }

  toJSON(): string {
    return this.toString()
  }

  async #read<What extends keyof Readers>(what: What, argument?: unknown): Promise<ReadValue<What>> {
    const values = await this.#view.readAll(this.#subject, what, argument)
    if (!values.length) throw await this.#view.failure(this.#subject, { state: 'missing' })
    return values[0] as ReadValue<What>
  }
}

/** CodeceptJS 3 hands out the library's own handles, so suites call their methods too. */
function withNativeMethods(element: WebElement): WebElement {
  const native = element._native as Record<string, unknown>
  for (let owner = native; owner && owner !== Object.prototype; owner = Object.getPrototypeOf(owner)) {
    for (const [name, { value }] of Object.entries(Object.getOwnPropertyDescriptors(owner))) {
      if (typeof value !== 'function' || name in element || name === 'then') continue
      Object.defineProperty(element, name, {
        value: (...args: unknown[]) => value.apply(element.getNativeElement(), args),
      })
    }
  }
  return element
}
