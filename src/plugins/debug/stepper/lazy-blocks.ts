import { type Kernel, patch } from '../../../kernel/public.js'

interface Scoping {
  _withinBegin(locator: unknown): unknown
  _withinEnd(): unknown
}

/** Puts off entering a `within` block until one of its steps is performed, as its element may be on an earlier page. */
export class LazyBlocks {
  readonly #waiting: { helper: Scoping; begin(): unknown }[] = []

  constructor(
    private readonly kernel: Kernel,
    private readonly isReplaying: () => boolean,
  ) {}

  /** Returns the undo. */
  install(): () => void {
    const helpers = Object.values(this.kernel.container.helpers()).filter(
      (helper): helper is Scoping => '_withinBegin' in helper && '_withinEnd' in helper,
    )
    const undos = helpers.flatMap(helper => [
      patch(helper, '_withinBegin', original => async locator => {
        const begin = () => original.call(helper, locator)
        if (this.isReplaying()) return void this.#waiting.push({ helper, begin })
        await this.enter()
        return begin()
      }),
      patch(helper, '_withinEnd', original => () => {
        const index = this.#waiting.findLastIndex(block => block.helper === helper)
        return index < 0 ? original.call(helper) : void this.#waiting.splice(index, 1)
      }),
    ])
    return () => {
      for (const undo of undos) undo()
    }
  }

  /** Enters the blocks that the scenario is in. */
  async enter(): Promise<void> {
    for (let block = this.#waiting[0]; block; block = this.#waiting[0]) {
      await block.begin()
      this.#waiting.shift()
    }
  }
}
