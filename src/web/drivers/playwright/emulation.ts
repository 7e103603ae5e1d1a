import type { BrowserContext, BrowserContextOptions, Page } from 'playwright-core'
import { RunthroughError } from '../../../kernel/public.js'
import type { EmulatedState, EmulationChange } from '../../emulation/types.js'
import { emulateIn, Grants, METRICS, metricsOf, type Setting, settingsIn, touches } from '../cdp-emulation.js'
import type { PlaywrightContext } from './context.js'
import { clientsOf, optionsOnServer } from './internals.js'
import type { Permissions } from './permissions.js'
import type { PlaywrightTab } from './tab.js'

/** Playwright takes these only as it creates a context. */
const OVER_CDP: Setting[] = ['locale', 'timezoneId', 'userAgent', 'hasTouch', 'cpuSlowdown']
const CHROMIUM_ONLY: Setting[] = [...OVER_CDP, 'deviceScaleFactor', 'isMobile']
const FOR_NEW_TABS: Setting[] = [...OVER_CDP, ...METRICS, 'colorScheme', 'reducedMotion']
/** What Playwright emulates when it is told nothing. */
const DEFAULTS = { colorScheme: 'light', reducedMotion: 'no-preference' } as const

/** Changes what a context emulates, in every tab, later ones too. */
export class PlaywrightEmulation {
  readonly #native: BrowserContext
  readonly #initial: EmulatedState
  readonly #grants: Grants | undefined
  #overrides: EmulatedState = {}

  constructor(
    private readonly context: PlaywrightContext,
    options: BrowserContextOptions,
    /** Only Chromium has these. */
    permissions: Permissions | undefined,
  ) {
    this.#native = context.native
    const given = Object.entries(optionsOnServer(context.native) ?? options).filter(
      ([, value]) => value !== undefined && value !== null,
    )
    this.#initial = { ...DEFAULTS, ...Object.fromEntries(given) }
    this.#grants =
      permissions &&
      new Grants((name, isOn) => permissions.grant(name, undefined, isOn ? 'granted' : 'prompt'), options.permissions)
    this.#native.on('page', page => this.#addToPage(page, settingsIn(this.#overrides)).catch(() => {}))
  }

  get #state(): EmulatedState {
    return { ...this.#initial, ...this.#overrides }
  }

  async apply({ state: overrides, changed }: EmulationChange): Promise<void> {
    const native = this.#native
    const lacking = this.#grants ? undefined : CHROMIUM_ONLY.find(setting => setting in overrides)
    if (lacking) {
      throw new RunthroughError(`Playwright can change "${lacking}" during a test only in Chromium.`, {
        code: 'UNSUPPORTED',
        hint: "Set it in the helper's `emulate` option, or for a session(). Spread a device's settings there.",
      })
    }
    const size = this.#overrides.viewport ? undefined : native.pages()[0]?.viewportSize()
    if (size) this.#initial.viewport = size
    this.#overrides = overrides
    const state = this.#state
    const options = optionsOnServer(native) ?? {}
    for (const setting of changed) if (FOR_NEW_TABS.includes(setting)) options[setting] = state[setting]
    for (const page of native.pages()) await this.#addToPage(page, changed)
    if (changed.includes('geolocation')) await native.setGeolocation((state.geolocation as never) ?? null)
    if (changed.includes('offline')) await native.setOffline(state.offline ?? false)
    if (!changed.includes('permissions')) return
    if (this.#grants) return this.#grants.update(state.permissions)
    await native.clearPermissions()
    await native.grantPermissions(state.permissions ?? [])
  }

  async #addToPage(page: Page, changed: Setting[]): Promise<void> {
    const state = this.#state
    const { viewport, colorScheme = null, reducedMotion = null } = state
    if (touches(changed, 'colorScheme', 'reducedMotion')) await page.emulateMedia({ colorScheme, reducedMotion })
    if (touches(changed, ...METRICS) && viewport) await page.setViewportSize(viewport)
    if (!touches(changed, ...CHROMIUM_ONLY)) return
    const settings = changed.filter(setting => OVER_CDP.includes(setting))
    const own = clientsOf(page)
    await Promise.all(own?.map(client => emulateIn(client, state, settings)) ?? [])
    if (own && viewport) return
    // A remote server's sessions are out of reach, and a context with no viewport has no metrics of Playwright's.
    const tab = (await this.context.tabs()).find(each => each.native === page) as PlaywrightTab | undefined
    const client = await tab?.devTools()
    if (client && !own) await emulateIn(client, state, settings)
    if (touches(changed, ...METRICS))
      await client?.send('Emulation.setDeviceMetricsOverride', metricsOf(state) as never)
  }
}
