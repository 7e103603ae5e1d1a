import { sleep } from '../../kernel/public.js'

/** How long a blank tab is given to ask for a page, or to show the one that has come. */
const GRACE = 1000

/** BiDi announces a tab that a page opens before it asks for its address. Until that has come, steps would see it blank. */
export class FirstDocument {
  #isSettled = false
  #isRequested = false
  #lastSign = performance.now()

  /** A request for the tab's document has begun, or has ended. */
  requested(isPending: boolean): void {
    this.#isRequested = isPending
    this.#lastSign = performance.now()
  }

  /** The tab has a document, was opened blank on purpose, or has closed. */
  settle(): void {
    this.#isSettled = true
  }

  async arrived(): Promise<void> {
    while (!this.#isSettled && (this.#isRequested || performance.now() < this.#lastSign + GRACE)) await sleep(10)
  }
}
