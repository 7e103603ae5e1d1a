import type { LocatorInput } from '../locators/locator.js'
import type { WebOptions } from '../options.js'
import { WebBase } from './base.js'
import { waitForState } from './presence.js'

/** Element state */
export class ExtraSteps<Options extends WebOptions = WebOptions> extends WebBase<Options> {
  /** Waits for an element to be disabled. */
  async waitForDisabled(locator: LocatorInput, sec?: number | null): Promise<void> {
    await waitForState(this, locator, sec, false)
  }

  /** Returns whether a checkbox, radio button or switch is checked. */
  async grabCheckedElementStatus(field: LocatorInput): Promise<boolean> {
    const view = await this._view()
    return (await view.readSome(view.subject(field, 'checkable'), 'checked', { only: 'first' })).includes(true)
  }

  /** Returns whether an element is disabled. */
  async grabDisabledElementStatus(locator: LocatorInput): Promise<boolean> {
    const view = await this._view()
    return (await view.readSome(view.subject(locator, 'field'), 'enabled', { only: 'first' })).includes(false)
  }

  /** Scrolls an element to the middle of the viewport. */
  async scrollIntoView(locator: LocatorInput): Promise<void> {
    const view = await this._view()
    await view.act(async () => {
      await view.ready('touch', view.subject(locator), { how: 'show' })
      await view.look('drawn', undefined)
    })
  }
}
