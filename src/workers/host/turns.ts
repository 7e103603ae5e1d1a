/** The items of one producer, which are played together. */
export class Turn<T> {
  readonly items: T[] = []
  ended = false
  queued = false

  constructor(readonly play: (item: T) => Promise<void> | void) {}
}

/** Plays the turns of many producers one after another, so that their items never interleave. */
export class Turns<T> {
  readonly #queue: Turn<T>[] = []
  #playing: Promise<void> | undefined
  #wake = (): void => {}

  constructor(private readonly onError: (error: unknown) => void) {}

  /** With `urgent`, the turn asks for the floor before it has ended, and is then played as it goes. */
  add(turn: Turn<T>, item: T, urgent: boolean): void {
    turn.items.push(item)
    if (urgent) this.#enqueue(turn)
    this.#wake()
  }

  end(turn: Turn<T>): void {
    turn.ended = true
    this.#enqueue(turn)
    this.#wake()
  }

  /** Resolves when the turns that have ended are played. */
  async played(): Promise<void> {
    while (this.#playing) await this.#playing
  }

  #enqueue(turn: Turn<T>): void {
    if (turn.queued) return
    turn.queued = true
    this.#queue.push(turn)
    this.#playing ??= Promise.resolve().then(() => this.#playAll())
  }

  async #playAll(): Promise<void> {
    while (this.#queue.length > 0) {
      // One that has ended holds nobody up.
      const at = this.#queue.findIndex(turn => turn.ended)
      for (const turn of this.#queue.splice(Math.max(at, 0), 1)) await this.#play(turn)
    }
    this.#playing = undefined
  }

  async #play(turn: Turn<T>): Promise<void> {
    while (turn.items.length > 0 || !turn.ended) {
      if (turn.items.length === 0) await new Promise<void>(done => (this.#wake = done))
      for (const item of turn.items.splice(0)) {
        try {
          await turn.play(item)
        } catch (error) {
          this.onError(error)
        }
      }
    }
  }
}
