import type { ServerResponse } from 'node:http'
import { realClock } from '../../entries/plugin.js'
import { applyPatch, initialState, type Patch } from './state.js'

const BATCH_MS = 40
/** A page that is this far behind is dropped. It connects again, and gets the state as it is then. */
const MAX_UNSENT_BYTES = 64 * 2 ** 20

/** The UI's state, and the pages that follow it through server-sent events. */
export class SharedState {
  readonly value = initialState()
  readonly #pages = new Set<ServerResponse>()
  #unsent: Patch[] = []
  #timer: NodeJS.Timeout | undefined

  update(patch: Patch): void {
    applyPatch(this.value, patch)
    if (this.#pages.size === 0) return
    this.#unsent.push(patch)
    this.#timer ??= realClock.setTimeout(() => this.#flush(), BATCH_MS)
  }

  /** Sends the whole state, and from then on each change. */
  follow(response: ServerResponse): void {
    this.#flush()
    response.writeHead(200, { 'content-type': 'text/event-stream' })
    response.write(`event: state\ndata: ${JSON.stringify(this.value)}\n\n`)
    this.#pages.add(response)
    response.on('close', () => this.#pages.delete(response))
  }

  #flush(): void {
    realClock.clearTimeout(this.#timer)
    this.#timer = undefined
    if (this.#unsent.length === 0) return
    const event = `event: patches\ndata: ${JSON.stringify(this.#unsent)}\n\n`
    this.#unsent = []
    for (const page of this.#pages) {
      if (page.writableLength > MAX_UNSENT_BYTES) page.destroy()
      else page.write(event)
    }
  }
}
