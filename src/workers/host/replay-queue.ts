/** The items of one producer, which are replayed together. */
export class ReplayBuffer<T> {
  readonly items: T[] = []
  ended = false
  queued = false

  constructor(readonly replay: (item: T) => Promise<void> | void) {}
}

/** Replays the buffers of many producers one after another, so that their items never interleave. */
export class ReplayQueue<T> {
  readonly #queue: ReplayBuffer<T>[] = []
  #draining: Promise<void> | undefined
  #wake = (): void => {}

  constructor(private readonly onError: (error: unknown) => void) {}

  /** With `urgent`, the buffer is queued before it has ended, and its items are then replayed as they arrive. */
  add(buffer: ReplayBuffer<T>, item: T, urgent: boolean): void {
    buffer.items.push(item)
    if (urgent) this.#enqueue(buffer)
    this.#wake()
  }

  end(buffer: ReplayBuffer<T>): void {
    buffer.ended = true
    this.#enqueue(buffer)
    this.#wake()
  }

  /** Resolves when the buffers that have ended have been replayed. */
  async drained(): Promise<void> {
    while (this.#draining) await this.#draining
  }

  #enqueue(buffer: ReplayBuffer<T>): void {
    if (buffer.queued) return
    buffer.queued = true
    this.#queue.push(buffer)
    this.#draining ??= Promise.resolve().then(() => this.#drain())
  }

  async #drain(): Promise<void> {
    while (this.#queue.length > 0) {
      // Prefer a buffer that has ended, because it cannot block the others.
      const at = this.#queue.findIndex(buffer => buffer.ended)
      for (const buffer of this.#queue.splice(Math.max(at, 0), 1)) await this.#replay(buffer)
    }
    this.#draining = undefined
  }

  async #replay(buffer: ReplayBuffer<T>): Promise<void> {
    while (buffer.items.length > 0 || !buffer.ended) {
      if (buffer.items.length === 0) await new Promise<void>(done => (this.#wake = done))
      for (const item of buffer.items.splice(0)) {
        try {
          await buffer.replay(item)
        } catch (error) {
          this.onError(error)
        }
      }
    }
  }
}
