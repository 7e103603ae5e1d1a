import { realClock, sleep } from '../../kernel/public.js'

/** How long a blank tab has to request a document, or to show the one that it has received. */
const GRACE = 1000

/** Waits for a popup's first document. BiDi announces the tab before it requests its URL, so steps would see it blank. */
export class FirstDocument {
  #isSettled = false
  #isRequested = false
  #lastEventAt = realClock.now()

  /** A request for the tab's document has begun, or has ended. */
  requested(isPending: boolean): void {
    this.#isRequested = isPending
    this.#lastEventAt = realClock.now()
  }

  /** The tab has a document, was opened blank on purpose, or has closed. */
  settle(): void {
    this.#isSettled = true
  }

  async arrived(): Promise<void> {
    while (!this.#isSettled && (this.#isRequested || realClock.now() < this.#lastEventAt + GRACE)) await sleep(10)
  }
}
