/** What a test has done to its browser context, which decides whether the next test may reuse the tab. */
export class ContextChanges {
  /** The first change that cannot be undone. */
  lasting: string | undefined
  readonly #undos: { what: string; undo: () => unknown }[] = []

  /**
   * Records a change. `what` completes "The tab was not reused: …". With `undo`, the tab can be reused once that has
   * run. Without it, the next test gets a fresh context.
   */
  add(what: string, undo?: () => unknown): void {
    if (undo) this.#undos.push({ what, undo })
    else this.lasting ??= what
  }

  /** Undoes the changes, newest first. One whose undo throws is lasting. Resolves to whether there were any. */
  async undo(): Promise<boolean> {
    const hadAny = this.#undos.length > 0
    for (let change = this.#undos.pop(); change && !this.lasting; change = this.#undos.pop()) {
      try {
        await change.undo()
      } catch {
        this.lasting ??= `${change.what}, and undoing that failed`
      }
    }
    return hadAny
  }
}
