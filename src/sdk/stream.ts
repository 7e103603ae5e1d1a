import { describeTest } from '../model/plain-data.js'
import type { Result } from '../model/result.js'
import type { RunEvent } from './run-events.js'

/** A run in progress. Its events are buffered until they are read, and leaving the loop early cancels the run. */
export class RunStream implements AsyncIterable<RunEvent> {
  /** Settles as `run()` does. If it rejects, so does the loop. */
  readonly result: Promise<Result>
  readonly #controller = new AbortController()
  readonly #iterator = this.#read()
  #unread: RunEvent[] = []
  #wake: (() => void) | undefined
  #ended = false
  readonly #job: { job: string } | undefined

  /** @internal */
  constructor(
    start: (signal: AbortSignal, send: (event: RunEvent) => void) => Promise<Result>,
    given: AbortSignal | undefined,
    job?: string,
  ) {
    this.#job = job === undefined ? undefined : { job }
    const cancel = (): void => this.cancel(given?.reason)
    if (given?.aborted) cancel()
    given?.addEventListener('abort', cancel)
    let started = false
    const running = start(this.#controller.signal, event => {
      started ||= event.type === 'run.start'
      this.#send(event)
    })

    this.result = running
      .then(result => {
        const data = result.simplify()
        // A run that is cancelled before it starts fires no events.
        if (!started) this.#send({ type: 'run.start', tests: result.tests.map(describeTest) })
        for (const test of started ? [] : data.tests) this.#send({ type: 'test.end', test })
        this.#send({ type: 'run.end', result: data })
        return result
      })
      .finally(() => {
        given?.removeEventListener('abort', cancel)
        this.#ended = true
        this.#wake?.()
      })
    // A caller that only iterates gets the error from the loop.
    this.result.catch(() => {})
  }

  /** Cancels the run. Its remaining events still come, `run.end` last. */
  cancel(reason?: unknown): void {
    this.#controller.abort(reason)
  }

  [Symbol.asyncIterator](): AsyncIterator<RunEvent> {
    return this.#iterator
  }

  #send(event: RunEvent): void {
    if (this.#ended) return
    this.#unread.push(this.#job ? { ...event, ...this.#job } : event)
    this.#wake?.()
  }

  async *#read(): AsyncGenerator<RunEvent> {
    try {
      while (this.#unread.length > 0 || !this.#ended) {
        if (this.#unread.length > 0) yield* this.#unread.splice(0)
        else {
          await new Promise<void>(resolve => {
            this.#wake = resolve
          })
        }
      }
    } finally {
      this.cancel()
      await this.result
    }
  }
}
