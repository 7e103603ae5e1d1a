import { stripVTControlCharacters } from 'node:util'
import { realClock, toError } from '../../../entries/plugin.js'
import { MESSAGE_KEY, type Notice, type Reply, type Request } from '../protocol.js'
import { MAX_OUTPUT_LINES, type Patch } from '../state.js'

const OUTPUT_BATCH_MS = 50
const MAX_LINE_LENGTH = 2000

/** The project's end of the channel to the server. */
export class Channel {
  /** Taken now, since the project's code may replace it. */
  readonly #send = process.send?.bind(process)
  readonly #unsent: (Notice | Reply)[] = []
  #lines: string[] = []
  #timer: NodeJS.Timeout | undefined

  /** What `answer` resolves to, or the message that it rejects with, goes back. */
  listen(answer: (request: Request) => unknown, mask: (text: string) => string): void {
    process.on('message', async envelope => {
      const { id, request } = (envelope as Record<string, { id: number; request: Request }>)[MESSAGE_KEY] ?? {}
      if (!id || !request) return
      try {
        this.send({ type: 'reply', id, value: await answer(request) })
      } catch (error) {
        this.send({ type: 'reply', id, error: mask(toError(error).message) })
      }
      this.flush()
    })
  }

  send(message: Notice | Reply): void {
    if (this.#unsent.push(message) === 1) realClock.setImmediate(() => this.flush())
  }

  /** Sends now what would go at the next turn of the event loop. */
  flush(): void {
    // With a callback, a channel that has closed is no error.
    if (this.#unsent.length > 0) this.#send?.({ [MESSAGE_KEY]: this.#unsent.splice(0) }, undefined, undefined, () => {})
  }

  update(patch: Patch): void {
    this.send({ type: 'patch', patch })
  }

  /** Lines go in batches, so that a loop that logs does not flood the page. */
  print(line: string): void {
    this.#lines.push(stripVTControlCharacters(line).slice(0, MAX_LINE_LENGTH))
    if (this.#lines.length > 2 * MAX_OUTPUT_LINES) this.#lines = this.#lines.slice(-MAX_OUTPUT_LINES)
    this.#timer ??= realClock.setTimeout(() => this.#sendLines(), OUTPUT_BATCH_MS).unref()
  }

  #sendLines(): void {
    this.#timer = undefined
    this.update({ output: this.#lines.splice(0) })
  }
}
