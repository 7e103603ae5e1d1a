import { allSteps, failureText } from '../../../report-queries.js'
import type { ReportedTest } from '../../../types.js'
import type { PageTest } from '../../data.js'
import { readWhole } from './embedded.js'

function textOf({ suite, title, file, line, tags, skipReason, notes, output, attempts }: ReportedTest): string {
  const ofAttempts = attempts.flatMap(({ failure, steps, console, requests, page }) => [
    // The lines of code around a failure may be those of another test.
    failure && failureText({ ...failure, frame: [], stack: [], hint: undefined }),
    page?.url,
    ...allSteps(steps).map(({ location }) => location && `${location.file}:${location.line}`),
    ...console.map(({ text }) => text),
    ...requests.map(({ method, url }) => `${method} ${url}`),
  ])
  const own = [suite, title, `${file}:${line ?? ''}`, ...tags, skipReason, output, ...notes.map(({ text }) => text)]
  return [...new Set([...own, ...ofAttempts])].join('\n').toLowerCase()
}

/** `a_test.js:5` is not found in `a_test.js:52`. */
function matcherOf(word: string): (text: string) => boolean {
  if (!/\.[a-z]+:\d+$/.test(word)) return text => text.includes(word)
  const place = new RegExp(`${word.replace(/\W/g, '\\$&')}(?!\\d)`)
  return text => place.test(text)
}

/** The text of each test, which is made on the first search. */
export class SearchIndex {
  readonly #texts = new Map<PageTest, string>()
  #completing: Promise<true> | undefined

  constructor(private readonly tests: PageTest[]) {}

  /** Adds the text of the tests that are in batches. Until then, only their summaries are searched. */
  complete(): Promise<true> {
    this.#completing ??= this.#readBatches()
    return this.#completing
  }

  /** Returns a filter for the tests that have every word of `query`. */
  matching(query: string): (test: PageTest) => boolean {
    const matchers = query.toLowerCase().split(/\s+/).filter(Boolean).map(matcherOf)
    return test =>
      matchers.every(matches => {
        if (!this.#texts.has(test)) this.#texts.set(test, textOf(test))
        return matches(this.#texts.get(test) as string)
      })
  }

  async #readBatches(): Promise<true> {
    const inBatches = this.tests.flatMap(test => (test.batch ? { test, batch: test.batch } : []))
    // In this order, each batch is read once.
    inBatches.sort(({ batch: [a] }, { batch: [b] }) => (a < b ? -1 : a > b ? 1 : 0))
    for (const { test, batch } of inBatches) this.#texts.set(test, textOf(await readWhole(batch)))
    return true
  }
}
