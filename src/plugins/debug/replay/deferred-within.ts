import { type Kernel, patch } from '../../../kernel/public.js'
import { type BrowserHelper, findHelpers } from '../../../web/browser-helper.js'

/** Defers entering a `within` block until one of its steps is performed, as its element may be on an earlier page. */
export class DeferredWithin {
  readonly #waiting: { helper: BrowserHelper; begin(): unknown }[] = []

  constructor(
    private readonly kernel: Kernel,
    private readonly isReplaying: () => boolean,
  ) {}

  /** Patches the helpers, and returns a function that restores them. */
  install(): () => void {
    const undos = findHelpers(this.kernel, '_withinBegin', '_withinEnd').flatMap(helper => [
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
