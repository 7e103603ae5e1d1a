import { readFileSync } from 'node:fs'
import type { Browser, ElementHandle, Page } from 'puppeteer-core'
import { poll, RunthroughError, sleep, stepContext } from '../../kernel/public.js'
import { isXPath } from './expectations.js'
import type { ElementQuery } from './in-page/find.bundle.js'
import type { PageMonitor } from './page-monitor.js'
import type { SpecContext } from './types.js'

interface ContextParts {
  browser: Browser
  page: Page
  monitor: PageMonitor
  /** How long to wait for an element, in milliseconds. */
  autoWait: number
  /** Makes a call a step of its own. */
  record<T>(name: string, args: unknown[], action: () => Promise<T>): Promise<T>
  /** Called before input, which may cause a navigation. */
  beforeInput(): Promise<unknown>
  screenshot(name: string | undefined): Promise<string>
}

const FIND_SCRIPT = readFileSync(new URL('./in-page/find.bundle.js', import.meta.url), 'utf8')

export function createContext(parts: ContextParts): SpecContext {
  const { browser, page, monitor, autoWait, record } = parts

  async function find(query: ElementQuery, what: string): Promise<ElementHandle> {
    const script = `(() => {${FIND_SCRIPT};return bundle.find(${JSON.stringify(query)})})()`
    let element: ElementHandle | undefined
    let count = 0
    const search = async (): Promise<boolean> => {
      const handle = await page.evaluateHandle(script).catch(error => {
        if (/not a valid (XPath|selector)/.test(error.message) || page.isClosed()) throw error
      })
      element = (handle?.asElement() as ElementHandle | null) ?? undefined
      if (!element) count = Number(await handle?.jsonValue()) || 0
      return element !== undefined
    }
    stepContext().expectWait(autoWait)
    await poll(search, () => autoWait)
    if (element) return element
    const problem = count > 0 ? `There is no ${what} at index ${query.index}, only ${count}` : `There is no ${what}`
    throw new RunthroughError(`${problem} on ${page.url()}.`, {
      code: 'ELEMENT_NOT_FOUND',
      hint: 'Only elements that are visible and enabled count, and an index counts from 0.',
    })
  }

  /** Records a step that waits for an element, and then clicks it or types `text` into it. */
  function input(name: string, args: unknown[], query: ElementQuery, what: string, text?: string): Promise<void> {
    monitor.noteInput()
    return record(name, args, async () => {
      const element = await find(query, what)
      await parts.beforeInput()
      await (text === undefined ? element.click() : element.type(text))
    })
  }

  return {
    browser,
    page,
    pageLog: monitor.log,

    clickByText(...args) {
      const [text, tagName = '*', index = 0] = args
      if (isXPath(text)) return input('clickByText', args, { xpath: text, index }, `element for ${text}`)
      const what = `${tagName === '*' ? 'element' : tagName} with the text "${text}"`
      return input('clickByText', args, { text: String(text), tagName, index }, what)
    },

    type(...args) {
      const [text, xpath = '//input', index = 0] = args
      return input('type', args, { xpath, index }, `field for ${xpath}`, String(text))
    },

    delay(ms = 0) {
      stepContext().expectWait(ms)
      return sleep(ms)
    },

    screenshot: parts.screenshot,
    waitForNavigation: options => monitor.waitForNavigation(options),
    getPageURL: () => page.evaluate(() => location.href).catch(() => page.url()),
    content: () => page.content(),
  }
}
