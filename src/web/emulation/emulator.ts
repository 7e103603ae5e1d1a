import { isDeepStrictEqual } from 'node:util'
import { outsideTest } from '../../kernel/public.js'
import { type Feature, hasFeature, unsupported } from '../drivers/capabilities.js'
import type { WebSession } from '../session/session.js'
import { readEmulation, SETTINGS } from './settings.js'
import type { EmulatedState, Emulation } from './types.js'

const NEEDS: Partial<Record<keyof EmulatedState, Feature>> = {
  colorScheme: 'mediaEmulation',
  reducedMotion: 'mediaEmulation',
  isMobile: 'mobileEmulation',
  hasTouch: 'mobileEmulation',
  cpuSlowdown: 'cpuSlowdown',
}

const withoutNulls = (settings: Emulation): EmulatedState =>
  Object.fromEntries(Object.entries(settings).filter(([, value]) => value !== null))

/** What one browser context emulates: the helper's option, and over it what the running test has asked for. */
export class Emulator {
  #ofOption: EmulatedState = {}
  #ofTest: EmulatedState = {}
  #applied: EmulatedState = {}

  private constructor(
    private readonly session: WebSession,
    private readonly driver: string,
  ) {
    session.changes.add('the test emulated something', () => this.#apply({}))
  }

  static of(session: WebSession, driver: string): Emulator {
    session.emulator ??= new Emulator(session, session.browser.name ?? driver)
    return session.emulator
  }

  /** Drops what an earlier test asked for, and applies the option. */
  async startTest(option: Emulation | undefined): Promise<void> {
    this.#ofOption = withoutNulls(readEmulation(option ?? {}, 'The option "emulate"'))
    await this.#update({})
  }

  async add(settings: unknown): Promise<void> {
    await this.#update(withoutNulls({ ...this.#ofTest, ...readEmulation(settings, 'emulate()') }))
  }

  /** Gives the permissions to an origin that the context is about to show for the first time. */
  originAdded(): void {
    if (this.#applied.permissions) this.#apply(this.#applied, ['permissions']).catch(() => {})
  }

  async #update(ofTest: EmulatedState): Promise<void> {
    const { session, driver } = this
    const state = { ...this.#ofOption, ...ofTest }
    for (const key of SETTINGS.filter(each => each in state)) {
      const needs = state[key] === false ? undefined : NEEDS[key]
      for (const feature of ['emulation', needs ?? 'emulation'] as const)
        if (!hasFeature(session.browser, driver, feature)) throw unsupported(driver, feature)
    }
    if (state.permissions) session.changes.add('the test was given a permission')
    await session.wait(this.#apply(state), { anyTab: true })
    this.#ofTest = ofTest
  }

  async #apply(
    state: EmulatedState,
    changed = SETTINGS.filter(key => !isDeepStrictEqual(state[key], this.#applied[key])),
  ): Promise<void> {
    const { context, origins } = this.session
    if (changed.length === 0) return
    // First, so that a change that fails halfway is still undone.
    this.#applied = state
    // Listeners that a driver adds keep the async scope that they were added in.
    await outsideTest(() => context.emulate?.({ state, changed, origins: [...origins] }))
  }
}
