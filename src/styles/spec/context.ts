import type { Browser, ElementHandle, Page } from 'puppeteer-core'
import { poll, RunthroughError, sleep, stepContext } from '../../kernel/public.js'
import { isXPath } from './expectations.js'
import type { Journey } from './journey.js'
import type { SpecContext } from './types.js'

export interface ContextParts {
  browser: Browser
  page: Page
  journey: Journey
  /** How long to wait for an element, in milliseconds. */
  autoWait: number
  /** Makes a call a step of its own. */
  record<T>(name: string, args: unknown[], action: () => Promise<T>): Promise<T>
  /** Called before input, which may take the page away. */
  beforeInput(): Promise<unknown>
  screenshot(name: string | undefined): Promise<string>
}

interface Query {
  xpath?: string
  text?: string
  tagName?: string
  index: number
}

/** Runs in the page. Gives the element, or else how many there are. */
function findInPage({ xpath, text = '', tagName = '*', index }: Query): Element | number {
  const tidy = (value: string | null) => (value ?? '').replace(/\s+/g, ' ').trim()
  const isUsable = (element: Element) =>
    element.checkVisibility({ visibilityProperty: true }) && !element.closest(':disabled:not(fieldset)')
  let found: Element[]
  if (xpath) {
    const result = document.evaluate(xpath, document, null, XPathResult.ORDERED_NODE_SNAPSHOT_TYPE)
    const nodes = Array.from({ length: result.snapshotLength }, (_, at) => result.snapshotItem(at))
    found = nodes.flatMap(node => (node instanceof Element ? node : (node?.parentElement ?? []))).filter(isUsable)
  } else {
    // Its own text as it is written counts too, since a style may show it in capitals.
    const labelsOf = (element: Element) =>
      element.matches('input[type=submit], input[type=button], input[type=reset]')
        ? [(element as HTMLInputElement).value]
        : [
            Reflect.get(element, 'innerText'),
            ...Array.from(element.childNodes, node => node instanceof Text && node.data),
          ]
    const all = Array.from(document.querySelectorAll(tagName)).filter(
      element => element.checkVisibility() && labelsOf(element).some(label => tidy(label || '').includes(tidy(text))),
    )
    found = all.filter(element => !all.some(inner => inner !== element && element.contains(inner))).filter(isUsable)
  }
  return found[index] ?? found.length
}

export function createContext(parts: ContextParts): SpecContext {
  const { browser, page, journey, autoWait, record } = parts

  async function find(query: Query, what: string): Promise<ElementHandle> {
    let element: ElementHandle | undefined
    let count = 0
    const look = async (): Promise<boolean> => {
      const handle = await page.evaluateHandle(findInPage, query).catch(error => {
        if (/not a valid (XPath|selector)/.test(error.message) || page.isClosed()) throw error
      })
      element = (handle?.asElement() as ElementHandle | null) ?? undefined
      if (!element) count = Number(await handle?.jsonValue()) || 0
      return element !== undefined
    }
    stepContext().expectWait(autoWait)
    await poll(look, () => autoWait)
    if (element) return element
    const problem = count > 0 ? `There is no ${what} at index ${query.index}, only ${count}` : `There is no ${what}`
    throw new RunthroughError(`${problem} on ${page.url()}.`, {
      code: 'ELEMENT_NOT_FOUND',
      hint: 'Only elements that are visible and enabled count, and an index counts from 0.',
    })
  }

  const withInput = (
    name: string,
    args: unknown[],
    target: () => Promise<ElementHandle>,
    use: (element: ElementHandle) => Promise<void>,
  ) =>
    record(name, args, async () => {
      const element = await target()
      await parts.beforeInput()
      await use(element)
    })

  return {
    browser,
    page,
    pageLog: journey.log,

    clickByText(...args) {
      const [text, tagName = '*', index = 0] = args
      const query = isXPath(text) ? { xpath: text, index } : { text: String(text), tagName, index }
      const what = query.xpath
        ? `element for ${text}`
        : `${tagName === '*' ? 'element' : tagName} with the text "${text}"`
      journey.noteInput()
      return withInput(
        'clickByText',
        args,
        () => find(query, what),
        element => element.click(),
      )
    },

    type(...args) {
      const [text, xpath = '//input', index = 0] = args
      journey.noteInput()
      return withInput(
        'type',
        args,
        () => find({ xpath, index }, `field for ${xpath}`),
        element => element.type(String(text)),
      )
    },

    delay(ms = 0) {
      stepContext().expectWait(ms)
      return sleep(ms)
    },

    screenshot: name => parts.screenshot(name),
    waitForNavigation: options => journey.waitForNavigation(options),
    getPageURL: () => page.evaluate(() => location.href).catch(() => page.url()),
    content: () => page.content(),
  }
}
