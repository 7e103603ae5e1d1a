// Scripts that an action adds, as bundlers do for a chunk. A driver may hear of such a request only after the action
// has ended, and hears of its end before the script has run.
import type { Ledger } from './work.js'

const RUNS = /^(module|.*(java|ecma)script)?$/i
const ENDINGS = ['load', 'error']

export class AddedScripts {
  readonly #ledger: Ledger
  /** Those that are older than the action, have ended, or are in the ledger. */
  readonly #known = new WeakSet<EventTarget>()
  /** The scripts of a new document are waited for with the rest of its loading. */
  #actedOn: Document | undefined

  constructor(ledger: Ledger) {
    this.#ledger = ledger
  }

  readonly #ended = ({ target }: Event): void => {
    if (target) this.#known.add(target)
  }

  actionBegins(): void {
    this.#actedOn = document
    for (const script of Array.from(document.querySelectorAll('script[src]'))) this.#known.add(script)
    for (const type of ENDINGS) document.addEventListener(type, this.#ended, true)
  }

  /** Puts the scripts that have come since then, and are still loading, into the ledger. */
  note(): void {
    if (this.#actedOn !== document || !this.#ledger.isWithinCeiling) return
    for (const script of Array.from(document.querySelectorAll<HTMLScriptElement>('script[src]:not([nomodule])'))) {
      if (this.#known.has(script) || !RUNS.test(script.type)) continue
      this.#known.add(script)
      const work = this.#ledger.start('request')
      for (const type of ENDINGS) script.addEventListener(type, () => this.#ledger.finish(work))
    }
  }
}
