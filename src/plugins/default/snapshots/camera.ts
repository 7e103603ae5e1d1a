// Takes the pictures of one screenshot check, with the page held still.
import { readFileSync } from 'node:fs'
import { codeOf, RunthroughError, realClock, sleep } from '../../../kernel/public.js'
import type { EvaluateOptions, Page, PageElement } from '../../../web/api/types.js'
import type * as Still from './in-page/still.bundle.js'
import { type Box, decode, type Picture, paintOver } from './picture.js'
import type { ScreenshotOptions } from './types.js'

const IN_PAGE: EvaluateOptions = {
  world: 'isolated',
  library: {
    name: 'still',
    source: () =>
      `(() => {${readFileSync(new URL('./in-page/still.bundle.js', import.meta.url), 'utf8')};return bundle})()`,
  },
}

const holdStill = (page: Page) => page.evaluate((_, still: typeof Still) => still.holdStill(), undefined, IN_PAGE)

const ifGone = (error: unknown) => (codeOf(error) === 'DOCUMENT_GONE' ? undefined : Promise.reject(error))

/** The frames in a page, at any depth. One that is still blank is left out: if it loads lazily, it never answers. */
async function framesIn(page: Page): Promise<Page[]> {
  const elements = await page.findAll({ css: 'iframe, frame' })
  if (!elements.length) return []
  const areBlank = await page.evaluate(
    all => all.map(frame => (frame as HTMLIFrameElement).contentDocument?.URL === 'about:blank'),
    elements,
    { world: 'isolated' },
  )
  const opened = await Promise.all(
    elements.map((element, index) => (areBlank[index] ? undefined : element.contentPage())),
  )
  const frames = opened.filter(frame => frame !== undefined)
  return [...frames, ...(await Promise.all(frames.map(framesIn))).flat()]
}

export class Camera {
  /** The frames that are held by calls of their own. Undefined until the page is known to need any. */
  #frames: Page[] | undefined
  #last: { png: Buffer; boxes: string; picture: Picture } | undefined

  constructor(
    private readonly page: Page,
    private readonly options: Pick<ScreenshotOptions, 'locator' | 'mask' | 'fullPage'>,
    /** When to stop waiting for fonts and images. */
    private readonly deadline: number,
  ) {}

  /** Gives the same object again if the picture has not changed at all. */
  take(): Promise<Picture> {
    return this.page.retry(async () => {
      const { page } = this
      const subject = await this.#subject()
      await this.#prepare()
      const png = Buffer.from(
        await (typeof subject === 'string'
          ? page.screenshot({ fullPage: subject === 'fullPage' })
          : subject.screenshot()),
      )
      // After the picture, for which the driver may have scrolled.
      const boxes = await this.#maskedBoxes(subject)
      if (this.#last?.png.equals(png) && this.#last.boxes === JSON.stringify(boxes)) return this.#last.picture
      const picture = decode(png)
      for (const box of boxes) paintOver(picture, box)
      this.#last = { png, boxes: JSON.stringify(boxes), picture }
      return picture
    })
  }

  /** Lets the page move again. One that has navigated or closed needs nothing. */
  async release(): Promise<void> {
    const releasing = [this.page.top, ...(this.#frames ?? [])].map(page =>
      page.evaluate((_, still: typeof Still) => still.release(), undefined, IN_PAGE),
    )
    await Promise.allSettled(releasing)
  }

  async #subject(): Promise<PageElement | 'viewport' | 'fullPage'> {
    const { page, options } = this
    if (options.locator !== undefined) return page.find(options.locator, { visible: true })
    if (options.fullPage) return 'fullPage'
    const root = await page.root()
    return page.isFrame || !root.description.startsWith('<html') ? root : 'viewport'
  }

  async #maskedBoxes(subject: PageElement | 'viewport' | 'fullPage'): Promise<Box[]> {
    const page = subject === 'fullPage' ? this.page.top : this.page
    const elements: PageElement[] = []
    for (const locator of [this.options.mask ?? []].flat()) elements.push(...(await page.findAll(locator)))
    if (!elements.length) return []
    return page.evaluate(
      (arg, still: typeof Still) => still.boxesOf(arg.elements, arg.subject),
      { elements, subject },
      IN_PAGE,
    )
  }

  async #prepare(): Promise<void> {
    for (;;) {
      const top = await holdStill(this.page.top)
      const all = [top, ...(top.otherOrigins ? await this.#holdFrames() : [])]
      const isLate = realClock.now() > this.deadline
      const awaitsFonts = all.some(({ fonts }) => fonts)
      if (isLate && awaitsFonts) {
        const hint = 'Check that the server sends them, or raise autoWait.'
        throw new RunthroughError("The page's fonts are still loading.", { code: 'PAGE_NOT_STILL', hint })
      }
      // An image that never arrives may be a tracking pixel, and one that matters shows in the picture.
      if (isLate || (!awaitsFonts && !all.some(({ images }) => images))) return
      await sleep(25)
    }
  }

  async #holdFrames(): Promise<Still.Readiness[]> {
    this.#frames ??= await framesIn(this.page.top)
    const answers = await Promise.all(this.#frames.map(frame => holdStill(frame).catch(ifGone)))
    return answers.filter(answer => answer !== undefined)
  }
}
