import { resolve } from 'node:path'
import { refuseUnknownKeys } from '../../assertions/arguments.js'
import type { Kernel } from '../../kernel/public.js'
import { saveFile } from '../../kernel/public.js'
import { pagesOf } from '../../web/api/pages.js'
import type { Emulation, SavedStorage } from '../../web/emulation/types.js'

/** Emulation and stored state */
export class EmulationSteps {
  readonly #kernel: Kernel

  /** @internal */
  constructor(kernel: Kernel) {
    this.#kernel = kernel
  }

  /** Emulates a `device`, `locale`, `timezoneId`, `colorScheme`, `geolocation`, `permissions` or being `offline`, until the test ends. */
  async emulate(settings: Emulation): Promise<void> {
    const page = await pagesOf(this.#kernel).current()
    await page.settle()
    await page.act(() => page.session.emulate(settings))
  }

  /** Returns the cookies, local storage and session storage for the option `storageState`, and with `path` saves them. */
  async grabStorageState(options: { path?: string | undefined } = {}): Promise<SavedStorage> {
    refuseUnknownKeys(options, ['path'], 'grabStorageState()')
    const page = await pagesOf(this.#kernel).current()
    await page.settle()
    const state = await page.session.storageState()
    // The file holds logins, so only its owner may read it.
    if (options.path)
      saveFile(resolve(this.#kernel.root, options.path), JSON.stringify(state, null, 2), { mode: 0o600 })
    return state
  }
}
