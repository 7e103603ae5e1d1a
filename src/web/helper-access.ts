import { Helper, RunthroughError } from '../kernel/public.js'
import type { WebHelper } from './helper.js'

declare module '../container/helper.js' {
  interface Helper<Config> {
    /** The project's browser helper, whichever it is: the first of them in the config. */
    readonly web: WebHelper
  }
}

/** Gives every helper `this.web`. One that assigns to a member of that name keeps its own. */
export function addWebToHelpers(): void {
  Object.defineProperty(Helper.prototype, 'web', {
    configurable: true,
    get(this: Helper): object {
      const found = Object.values(this.helpers).find(helper => 'amOnPage' in helper && '_locate' in helper)
      if (found) return found
      throw new RunthroughError('this.web needs a browser helper, and the config has none.', {
        code: 'NO_BROWSER_HELPER',
        hint: 'Add Puppeteer, Playwright or WebDriver under `helpers`.',
      })
    },
    set(this: Helper, value: unknown) {
      Object.defineProperty(this, 'web', { value, configurable: true, enumerable: true, writable: true })
    },
  })
}
