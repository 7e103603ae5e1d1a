// Scripts that an action adds, as bundlers do for a chunk. A driver may report such a request only after the action
// has ended, and reports its end before the script has run.
import type { WorkTracker } from './work-tracker.js'

const RUNS = /^(module|.*(java|ecma)script)?$/i
const ENDINGS = ['load', 'error']

export class AddedScripts {
  readonly #tracker: WorkTracker
  /** Those that are older than the action, have ended, or are tracked already. */
  readonly #known = new WeakSet<EventTarget>()
  /** The scripts of a new document are waited for with the rest of its loading. */
  #actedOn: Document | undefined

  constructor(tracker: WorkTracker) {
    this.#tracker = tracker
  }

  readonly #ended = ({ target }: Event): void => {
    if (target) this.#known.add(target)
  }

  actionBegins(): void {
    this.#actedOn = document
    for (const script of Array.from(document.scripts)) if (script.src) this.#known.add(script)
    for (const type of ENDINGS) document.addEventListener(type, this.#ended, true)
  }

  /** Tracks the scripts that were added since the action began and are still loading. */
  note(): void {
    if (this.#actedOn !== document || !this.#tracker.isSettling) return
    for (const script of Array.from(document.scripts)) {
      if (this.#known.has(script) || !script.src || script.noModule || !RUNS.test(script.type)) continue
      this.#known.add(script)
      const work = this.#tracker.start('request')
      for (const type of ENDINGS) script.addEventListener(type, () => this.#tracker.finish(work))
    }
  }
}
