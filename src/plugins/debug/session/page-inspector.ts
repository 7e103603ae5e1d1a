import { invalidArgument, type Kernel, maskSecrets, RunthroughError, toPlainData } from '../../../kernel/public.js'
import { showsSecret, withSecretsCovered } from '../../../reporters/record/cover.js'
import { pagesOf } from '../../../web/api/pages.js'
import type { Page, PageElement } from '../../../web/api/types.js'
import { diffAriaTrees } from '../../../web/aria/diff.js'
import { formatAriaTree } from '../../../web/aria/format.js'
import { findHelpers } from '../../../web/browser-helper.js'
import { Locator, type LocatorInput } from '../../../web/locators/locator.js'
import type { AriaTree } from '../../../web/protocol/aria.js'
import { bundle } from '../../../web/session/scripts.js'
import type { InspectedElement, PageInfo } from '../types.js'

const MAX_ELEMENTS = 20
const MAX_HTML_LENGTH = 300
const MAX_CHANGES = 40

type Options = { testIdAttribute: string | undefined }
/** The exports of `web/in-page/inspect.bundle.ts`. */
interface Library {
  inspect(element: Element, options: Options): InspectedElement
  pick(point: { x: number; y: number }, options: Options): InspectedElement | undefined
}

const script = bundle('inspect')
const IN_PAGE = {
  world: 'isolated',
  library: { name: 'inspect', source: () => `(() => {${script()};return bundle})()` },
} as const

/** Reads the page that a test's steps go to. It changes nothing there, and opens no page. */
export class PageInspector {
  constructor(private readonly kernel: Kernel) {}

  async page(): Promise<PageInfo | undefined> {
    const read = () => ({
      url: location.href,
      title: document.title,
      viewport: { width: innerWidth, height: innerHeight },
    })
    const page = (await this.#current())?.top
    return page && toPlainData(await page.retry(() => page.evaluate(read, undefined, { world: 'isolated' })))
  }

  async screenshot(options?: { fullPage?: boolean }): Promise<Uint8Array> {
    const page = await this.#require()
    return withSecretsCovered(this.kernel, () => page.screenshot(options))
  }

  /** A running step could see a cover, so there is no picture for as long as the page shows a secret. */
  async screenshotWhileRunning(options?: { fullPage?: boolean }): Promise<Uint8Array> {
    const page = await this.#require()
    const picture = (await showsSecret(this.kernel, page.top)) ? undefined : await page.screenshot(options)
    if (picture && !(await showsSecret(this.kernel, page.top))) return picture
    throw new RunthroughError('The page shows a secret, which can be covered only while the test is paused.', {
      code: 'NOT_PAUSED',
      hint: 'Call pause() first.',
    })
  }

  async ariaSnapshot(locator?: LocatorInput): Promise<string> {
    const page = await this.#settled()
    return formatAriaTree(
      await page.retry(async () => (locator === undefined ? page : await first(page, locator)).ariaTree()),
    )
  }

  /** Runs `action`, and resolves to how the ARIA tree has changed once the page has settled. */
  async changesOf(action: () => Promise<unknown>): Promise<string[]> {
    // A page that is gone or busy is the code's to report, and not a reason to refuse it.
    const read = async () => {
      const page = await this.#settled()
      return page.retry(() => page.top.ariaTree())
    }
    const hadPage = Boolean(await this.#current().catch(() => undefined))
    const before = hadPage ? await read().catch(() => undefined) : []
    await action()
    const after = await read().catch(() => undefined)
    if (!before || !after) return []
    const all = diffAriaTrees(before, after, { maxLines: MAX_CHANGES + 1 })
    return all.length <= MAX_CHANGES ? all : diffAriaTrees(named(before), named(after), { maxLines: MAX_CHANGES })
  }

  async match(locator: LocatorInput): Promise<{ count: number; elements: InspectedElement[] }> {
    const page = await this.#settled()
    return page.retry(async () => {
      const found = await findAll(page, locator)
      return {
        count: found.length,
        elements: await Promise.all(found.slice(0, MAX_ELEMENTS).map(each => this.#inspect(each))),
      }
    })
  }

  async suggestLocator(locator: LocatorInput): Promise<string> {
    return (await this.#inspect(await first(await this.#settled(), locator))).locator
  }

  async pick(point: { x: number; y: number }): Promise<InspectedElement | undefined> {
    if (!Number.isFinite(point?.x) || !Number.isFinite(point?.y))
      throw invalidArgument('pick() takes a point, such as { x: 100, y: 40 }.')
    const arg = { point: { x: point.x, y: point.y }, options: this.#options }
    const { top } = await this.#require()
    const found = await top.evaluate(
      ({ point, options }, library: Library) => library.pick(point, options),
      arg,
      IN_PAGE,
    )
    return found && masked(found)
  }

  async #inspect(element: PageElement): Promise<InspectedElement> {
    return masked(
      await element.evaluate((it, options, library: Library) => library.inspect(it, options), this.#options, IN_PAGE),
    )
  }

  get #options(): Options {
    const [helper] = findHelpers<{ options?: Partial<Options>; amOnPage: unknown }>(this.kernel, 'amOnPage')
    return { testIdAttribute: helper?.options?.testIdAttribute }
  }

  async #current(): Promise<Page | undefined> {
    const pages = pagesOf(this.kernel)
    const [own, ...others] = pages.sessions
    // While a test runs its session may be ending, and asking for the current page would open another.
    return own && (this.kernel.store.onPause || others.length > 0) ? pages.current() : own?.page
  }

  async #require(): Promise<Page> {
    const page = await this.#current()
    if (page) return page
    if (!pagesOf(this.kernel).isAvailable) {
      throw new RunthroughError('There is no page, as the config has no browser helper.', {
        code: 'NO_BROWSER_HELPER',
        hint: 'Add Puppeteer, Playwright or WebDriver under `helpers`.',
      })
    }
    throw new RunthroughError('No page is open.', { code: 'NO_PAGE', hint: "Open one, as with I.amOnPage('/')." })
  }

  async #settled(): Promise<Page> {
    const page = await this.#require()
    await page.settle()
    return page
  }
}

/** A plain string is read as a selector, or else as the text of a button or the label of a field, as steps read it. */
async function findAll(page: Page, locator: LocatorInput): Promise<PageElement[]> {
  if (typeof locator !== 'string') return page.findAll(locator)
  // `table` means the element, and not a link to a timetable.
  const byTag = /^[a-z][a-z\d-]*$/.test(locator) ? await page.findAll(locator) : []
  if (byTag.length > 0) return byTag
  const clickable = await page.findAll(locator, { as: 'clickable' })
  if (clickable.some(({ description }) => !description.startsWith('<label'))) return clickable
  const fields = await page.findAll(locator, { as: 'field' })
  return fields.length > 0 ? fields : clickable
}

async function first(page: Page, locator: LocatorInput): Promise<PageElement> {
  const [element] = await findAll(page, locator)
  if (element) return element
  throw new RunthroughError(maskSecrets(`Nothing on the page matches ${new Locator(locator)}.`), {
    code: 'ELEMENT_NOT_FOUND',
  })
}

/** Only what has a name, a text or a state of its own, for a change that is too big to list in full. */
function named(tree: AriaTree): AriaTree {
  return tree.flatMap(item => {
    if (typeof item === 'string') return /[\p{L}\p{N}]/u.test(item) ? [item] : []
    const { url: _, children = [], ...node } = item
    const inner = named(children)
    const hasOwnText = inner.length === 1 && typeof inner[0] === 'string'
    return Object.keys(node).length > 1 || hasOwnText ? [{ ...node, children: inner }] : inner
  })
}

/** The text is cut only after it is masked, as half of a secret would not be. */
function masked(element: InspectedElement): InspectedElement {
  const { html, ...rest } = toPlainData(element)
  return { html: html.length > MAX_HTML_LENGTH ? `${html.slice(0, MAX_HTML_LENGTH)}…` : html, ...rest }
}
