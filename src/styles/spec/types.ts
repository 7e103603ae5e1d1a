import type { Browser, HTTPResponse, Page, WaitForOptions } from 'puppeteer-core'

/** Something that happened in the page. */
export type PageLogEntry =
  | { type: 'console'; level: string; text: string }
  | { type: 'error'; message: string }
  | { type: 'request'; method: string; url: string; postData: string | null }
  | { type: 'response'; status: number; url: string }
  | { type: 'requestfailed'; errorText: string; url: string }

/** What each step of a spec receives. */
export interface SpecContext {
  readonly browser: Browser
  readonly page: Page
  /** Console messages, errors, requests and responses, oldest first. */
  readonly pageLog: PageLogEntry[]
  /** Clicks a visible element that has the text, or that an XPath finds. `index` counts the matches from 0. */
  clickByText(textOrXPath: string, tagName?: string, index?: number): Promise<void>
  /** Types into the element that an XPath finds, by default the first `input`. */
  type(text: string | number, xpath?: string, index?: number): Promise<void>
  /** Pauses. */
  delay(ms: number): Promise<void>
  /** Saves a screenshot of the page in the step's log folder, and returns its path. */
  screenshot(name?: string): Promise<string>
  /** Waits for the next page to load. A navigation that the last input has already caused counts. */
  waitForNavigation(options?: WaitForOptions): Promise<HTTPResponse | null>
  /** The URL of the page. */
  getPageURL(): Promise<string>
  /** The page's HTML. */
  content(): Promise<string>
}

/** One step of a spec. */
export type SpecStep = (context: SpecContext) => unknown

/** One thing that a page must show or do. */
export type ExpectedItem =
  /** A string in the page, a regular expression for its HTML, or an XPath that finds something. */
  | { where: 'html'; value: string | RegExp }
  | { where: 'url'; value: string | RegExp }
  | { where: 'request'; value: { method?: string; url: string | RegExp } }
  /** An entry of `window.dataLayer`, which may have more keys and elements than these. */
  | { where: 'dataLayer'; value: readonly unknown[] | Record<string, unknown> }

/** What the pages with a matching URL must show or do. */
export interface PageExpectations {
  pageURLPattern: RegExp | string
  items: readonly ExpectedItem[]
}

/** What a spec file exports. */
export interface Spec {
  description?: string
  steps: readonly (SpecStep | readonly [title: string, step: SpecStep])[]
  /** An item that stands alone may be met on any page. */
  expectations?: readonly (PageExpectations | ExpectedItem)[]
}
