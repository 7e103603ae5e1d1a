const ignore = (): void => {}

/** A promise that knows whether anyone is waiting for it. */
export class Outcome<T> extends Promise<T> {
  static override get [Symbol.species](): PromiseConstructor {
    return Promise
  }

  observed = false
  readonly resolve: (value: T) => void
  readonly #reject: (error: Error) => void

  constructor() {
    let settlers!: [(value: T) => void, (error: Error) => void]
    super((...given) => {
      settlers = given
    })
    this.resolve = settlers[0]
    this.#reject = settlers[1]
  }

  /** The recorder deals with a failure that nobody awaits, so Node must not report it as unhandled. */
  reject(error: Error): void {
    super.then(undefined, ignore)
    this.#reject(error)
  }

  // biome-ignore lint/suspicious/noThenProperty: `await` on a subclass of Promise calls this, which is the point
  override then<A = T, B = never>(
    onValue?: ((value: T) => A | PromiseLike<A>) | null,
    onError?: ((reason: unknown) => B | PromiseLike<B>) | null,
  ): Promise<A | B> {
    this.observed = true
    return super.then(onValue, onError)
  }
}
