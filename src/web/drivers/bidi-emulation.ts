import { RunthroughError } from '../../kernel/public.js'
import type { ContextSettings, DriverContext } from '../driver.js'
import type { EmulatedState, EmulationChange } from '../emulation/types.js'
import { METRICS, metricsOf, type Setting, settingsIn, touches } from './cdp-emulation.js'

type Send = (method: string, params: object) => Promise<unknown>

/** Emulation over WebDriver BiDi, which has it for a whole user context. */
export class BidiEmulation {
  /** The origins that have each permission. */
  readonly #granted = new Map<string, Set<string>>()
  #state: EmulatedState = {}
  #viewportBefore: ContextSettings['viewport']

  constructor(
    private readonly context: DriverContext,
    private readonly settings: ContextSettings,
    private readonly userContext: string,
    private readonly send: Send,
    /** The ids of the open tabs. */
    private readonly tabIds: () => string[],
  ) {}

  /** The context's settings, as a new tab is to get them. */
  get tabSettings(): ContextSettings {
    const { viewport = this.settings.viewport, userAgent = this.settings.userAgent } = this.#state
    return { ...this.settings, viewport, userAgent }
  }

  async apply({ state, changed, origins }: EmulationChange): Promise<void> {
    const userContexts = [this.userContext]
    const hadViewport = !!this.#state.viewport
    this.#state = state
    // First, as it may be racing the first scripts of a new origin.
    if (changed.includes('permissions')) await this.#grant(state.permissions ?? [], origins)
    for (const [settings, method, params] of this.#commandsFor(state)) {
      const setting = settings.find(each => changed.includes(each))
      if (setting) await this.#send(setting, state, `emulation.${method}`, { ...params, userContexts })
    }
    if (touches(changed, ...METRICS)) await this.#setScreen(state, hadViewport)
    for (const id of this.tabIds()) await this.addToTab(id, changed)
  }

  /** What only Chrome can do, through its own protocol and for one tab at a time. */
  async addToTab(context: string, changed = settingsIn(this.#state)): Promise<void> {
    const state = this.#state
    const send = async (setting: Setting, method: string, params: object) => {
      const session = await this.#send<object>(setting, state, 'goog:cdp.getSession', { context })
      if (session) await this.send('goog:cdp.sendCommand', { method, params, ...session })
    }
    if (changed.includes('cpuSlowdown'))
      await send('cpuSlowdown', 'Emulation.setCPUThrottlingRate', { rate: state.cpuSlowdown ?? 1 })
    if (state.isMobile && touches(changed, ...METRICS)) {
      const viewport = state.viewport ?? this.#viewportBefore
      await send(
        'isMobile',
        'Emulation.setDeviceMetricsOverride',
        metricsOf({ ...state, ...(viewport && { viewport }) }),
      )
    }
  }

  #commandsFor(state: EmulatedState): [Setting[], string, object][] {
    const { locale = null, timezoneId = null, userAgent = this.settings.userAgent ?? null } = state
    const { colorScheme = null, reducedMotion = null, geolocation, offline, hasTouch } = state
    const scheme = colorScheme === 'no-preference' ? 'light' : colorScheme
    const features = { 'prefers-color-scheme': scheme, 'prefers-reduced-motion': reducedMotion }
    return [
      [['locale'], 'setLocaleOverride', { locale }],
      [['timezoneId'], 'setTimezoneOverride', { timezone: timezoneId }],
      [['userAgent'], 'setUserAgentOverride', { userAgent }],
      [['colorScheme', 'reducedMotion'], 'setMediaFeaturesOverride', { features }],
      [
        ['geolocation'],
        'setGeolocationOverride',
        { coordinates: geolocation ? { accuracy: 0, ...geolocation } : null },
      ],
      [['offline'], 'setNetworkConditions', { networkConditions: offline ? { type: 'offline' } : null }],
      [['hasTouch'], 'setTouchOverride', { maxTouchPoints: hasTouch ? 1 : null }],
    ]
  }

  /** Browsers are still adding these commands. One that lacks a command has nothing to undo. */
  async #send<Result>(setting: Setting, state: EmulatedState, method: string, params: object) {
    try {
      return (await this.send(method, params)) as Result
    } catch (cause) {
      if (!/unknown command|unsupported operation/i.test(String(cause))) throw cause
      if (!state[setting]) return undefined
      throw new RunthroughError(`This browser cannot emulate "${setting}": it lacks the BiDi command ${method}.`, {
        code: 'UNSUPPORTED',
        hint: 'Use a newer browser, or Chromium with the Puppeteer or the Playwright helper.',
        cause,
      })
    }
  }

  async #setScreen(
    { viewport: emulated, deviceScaleFactor: devicePixelRatio }: EmulatedState,
    hadViewport: boolean,
  ): Promise<void> {
    const tabs = await this.context.tabs()
    if (!hadViewport) {
      const size = await tabs[0]?.mainFrame.evaluate(
        'JSON.stringify({ width: innerWidth, height: innerHeight })',
        'isolated',
      )
      this.#viewportBefore = size ? JSON.parse(size) : this.settings.viewport
    }
    const screen = { viewport: emulated ?? this.#viewportBefore ?? null, devicePixelRatio: devicePixelRatio ?? null }
    // What a tab has been given by itself goes before the setting of its context.
    for (const target of [{ userContexts: [this.userContext] }, ...this.tabIds().map(context => ({ context }))])
      await this.send('browsingContext.setViewport', { ...screen, ...target })
  }

  async #grant(names: readonly string[], origins: string[]): Promise<void> {
    const { userContext } = this
    const sent: Promise<unknown>[] = []
    const set = (name: string, origin: string, state: string) =>
      sent.push(this.send('permissions.setPermission', { descriptor: { name }, state, origin, userContext }))
    for (const [name, had] of this.#granted) {
      if (names.includes(name)) continue
      this.#granted.delete(name)
      for (const origin of had) set(name, origin, 'prompt')
    }
    for (const name of names) {
      for (const origin of origins) if (!this.#granted.get(name)?.has(origin)) set(name, origin, 'granted')
      this.#granted.set(name, new Set(origins))
    }
    await Promise.all(sent)
  }
}
