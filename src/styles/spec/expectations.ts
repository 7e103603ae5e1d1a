import { inspect, types } from 'node:util'
import type { Page } from 'puppeteer-core'
import { RunthroughError } from '../../kernel/public.js'
import { normalizeText } from '../../web/protocol/normalize-text.js'
import { ANY_PAGE } from './collect.js'
import type { PageMonitor } from './page-monitor.js'
import type { ExpectedItem, PageExpectations } from './types.js'

/** The outcome of one expectation. */
export interface ExpectationResult {
  page: string
  title: string
  /** Why it is not met, if it is not. */
  problem: string | undefined
}

const MAX_LISTED = 8

export const isXPath = (text: unknown): boolean => typeof text === 'string' && /^\(*(\.?\/\/|\/html\b)/.test(text)

const matches = (text: string, wanted: string | RegExp): boolean =>
  types.isRegExp(wanted) ? text.search(wanted) >= 0 : text.includes(wanted)

const show = (value: unknown): string =>
  inspect(value, { depth: 6, breakLength: Number.POSITIVE_INFINITY, compact: true, maxStringLength: 300 })

/** Whether `actual` has all that `wanted` has, at the same places. */
function includesDeep(actual: unknown, wanted: unknown): boolean {
  if (types.isRegExp(wanted)) return typeof actual === 'string' && matches(actual, wanted)
  if (typeof wanted !== 'object' || wanted === null) return actual === wanted
  if (typeof actual !== 'object' || actual === null || Array.isArray(wanted) !== Array.isArray(actual)) return false
  return Object.entries(wanted).every(([key, value]) => includesDeep(Reflect.get(actual, key), value))
}

/** Runs in the page. `gtag()` pushes its `arguments`, and entries may hold elements and cycles. */
function readDataLayer(): unknown {
  const copy = (value: unknown, depth: number): unknown => {
    if (typeof value !== 'object' || value === null) return typeof value === 'function' ? null : value
    if (depth > 8 || value instanceof Node || value instanceof Window) return null
    // biome-ignore lint/style/noRestrictedGlobals: it is the page's Date.
    if (value instanceof Date) return value.toJSON()
    if (Array.isArray(value) || Object.prototype.toString.call(value) === '[object Arguments]')
      return Array.from(value as unknown[], item => copy(item, depth + 1))
    return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, copy(item, depth + 1)]))
  }
  return copy(Reflect.get(window, 'dataLayer'), 0)
}

/** Keeps track of which expectations the pages so far have met. */
export class Expectations {
  readonly #met = new Set<ExpectedItem>()
  readonly #checked = new Set<PageExpectations>()
  readonly #dataLayers = new Map<PageExpectations, unknown>()

  constructor(
    private readonly groups: PageExpectations[],
    private readonly page: Page,
    private readonly monitor: PageMonitor,
  ) {}

  /** Checks what is still unmet, and returns whether all expectations for the current page are met. */
  async check(): Promise<boolean> {
    const { page, monitor } = this
    let satisfied = true
    for (const group of this.groups) {
      const visit = monitor.visits.at(-1)
      const isHere = matches(page.url(), group.pageURLPattern)
      for (const item of group.items) {
        if (this.#met.has(item)) continue
        // A result from a page that has just replaced this one does not count.
        const inPage = async () => isHere && (await this.#inPage(item, group)) && visit === monitor.visits.at(-1)
        if (this.#inHistory(item, group) || (await inPage())) this.#met.add(item)
        else if (isHere) satisfied = false
      }
      if (isHere) this.#checked.add(group)
    }
    return satisfied
  }

  /** Whether every expected page has been reached. */
  get allReached(): boolean {
    return this.groups.every(group => this.#visitsOf(group).length > 0)
  }

  results(): ExpectationResult[] {
    return this.groups.flatMap((group): ExpectationResult[] => {
      const page = group.pageURLPattern === ANY_PAGE ? 'any page' : show(group.pageURLPattern)
      const unreached = this.#visitsOf(group).length === 0 ? 'the page was never reached' : undefined
      if (group.items.length === 0) return [{ page, title: 'is reached', problem: unreached }]
      return group.items.map(item => ({
        page,
        title: `${item.where}: ${show(item.value)}`,
        problem: this.#met.has(item) ? undefined : (unreached ?? this.#explain(item, group)),
      }))
    })
  }

  #visitsOf({ pageURLPattern }: PageExpectations) {
    return this.monitor.visits.filter(({ url }) => matches(url, pageURLPattern))
  }

  #inHistory({ where, value }: ExpectedItem, group: PageExpectations): boolean {
    const visits = this.#visitsOf(group)
    if (where === 'url') return visits.some(({ url }) => matches(url, value))
    if (where !== 'request') return false
    const method = value.method?.toUpperCase()
    return visits.some(({ requests }) =>
      requests.some(request => (!method || request.method() === method) && matches(request.url(), value.url)),
    )
  }

  async #inPage({ where, value }: ExpectedItem, group: PageExpectations): Promise<boolean> {
    const { page } = this
    try {
      if (where === 'dataLayer') {
        const entries = await page.evaluate(readDataLayer)
        this.#dataLayers.set(group, entries)
        return Array.isArray(entries) && entries.some(entry => includesDeep(entry, value))
      }
      if (where !== 'html') return false
      if (typeof value === 'string' && isXPath(value))
        return await page.evaluate(path => document.evaluate(path, document, null, 3).booleanValue, value)
      if (matches(await page.content(), value)) return true
      // The HTML has "&amp;" and tags where a reader sees "&" and one sentence.
      // biome-ignore lint/performance/useDomNodeTextContent: see above
      return matches(normalizeText(await page.evaluate(() => document.body?.innerText)), value)
    } catch (cause) {
      if (/not a valid XPath/.test((cause as Error).message))
        throw new RunthroughError(`The expectation ${show(value)} is not a valid XPath.`, { code: 'INVALID_SPEC' })
      // The page is between two documents, and the next check will see the new one.
      return false
    }
  }

  #explain({ where }: ExpectedItem, group: PageExpectations): string {
    const visits = this.#visitsOf(group)
    const list = (values: string[]) => values.slice(-MAX_LISTED).join(', ') || 'none'
    if (where === 'url') return `the address was ${list(visits.map(({ url }) => url))}`
    if (where === 'request') {
      const requests = visits.flatMap(({ requests }) => requests.map(each => `${each.method()} ${each.url()}`))
      return `the last requests were: ${list(requests.map(text => text.slice(0, 200)))}`
    }
    if (!this.#checked.has(group)) return 'the page was left within one step, before it could be looked at'
    if (where === 'html') return 'it is not in the page'
    const entries = this.#dataLayers.get(group)
    return Array.isArray(entries) ? `the last entries were: ${list(entries.map(show))}` : 'the page has no dataLayer'
  }
}
