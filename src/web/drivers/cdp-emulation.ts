// Emulation in the DevTools Protocol, which has it for single tabs and frames and not for a context.
import type { EmulatedState } from '../emulation/types.js'

export type Setting = keyof EmulatedState

export interface CdpClient {
  send(method: never, params: never): Promise<unknown>
}

/** The settings that go into one command with the viewport. */
export const METRICS: Setting[] = ['viewport', 'deviceScaleFactor', 'isMobile']

export const touches = (changed: Setting[], ...settings: Setting[]): boolean =>
  settings.some(setting => changed.includes(setting))

export const settingsIn = (state: EmulatedState): Setting[] => Object.keys(state) as Setting[]

/** A locale and a time zone hold for a whole process, and the tab that has set one changes it for the others. */
const HARMLESS =
  /already in effect|closed|detached|only be executed on top-level|not supported|only supported for pages|wasn't found/i

function commandsFor(state: EmulatedState, changed: Setting[]): [method: string, params: object][] {
  const { locale, timezoneId = '', userAgent = '', geolocation, offline = false, hasTouch = false } = state
  const { colorScheme = '', reducedMotion = '', cpuSlowdown = 1 } = state
  const features = [
    { name: 'prefers-color-scheme', value: colorScheme },
    { name: 'prefers-reduced-motion', value: reducedMotion },
  ]
  const unthrottled = { latency: 0, downloadThroughput: -1, uploadThroughput: -1 }
  const all: [Setting[], string, object][] = [
    [['locale'], 'Emulation.setLocaleOverride', { locale }],
    [['locale', 'userAgent'], 'Emulation.setUserAgentOverride', { userAgent, acceptLanguage: locale }],
    [['timezoneId'], 'Emulation.setTimezoneOverride', { timezoneId }],
    [['colorScheme', 'reducedMotion'], 'Emulation.setEmulatedMedia', { features }],
    [['geolocation'], `Emulation.${geolocation ? 'set' : 'clear'}GeolocationOverride`, { accuracy: 0, ...geolocation }],
    [['offline'], 'Network.emulateNetworkConditions', { offline, ...unthrottled }],
    [['hasTouch'], 'Emulation.setTouchEmulationEnabled', { enabled: hasTouch }],
    [['cpuSlowdown'], 'Emulation.setCPUThrottlingRate', { rate: cpuSlowdown }],
  ]
  return all.filter(([settings]) => touches(changed, ...settings)).map(([, method, params]) => [method, params])
}

/** Sends every command at once, so that they reach a target that is paused at its start ahead of its first script. */
export async function emulateIn(client: CdpClient, state: EmulatedState, changed: Setting[]): Promise<void> {
  const send = ([method, params]: [string, object]) =>
    client.send(method as never, params as never).catch(error => HARMLESS.test(error.message) || Promise.reject(error))
  await Promise.all(commandsFor(state, changed).map(send))
}

export function metricsOf({ viewport, deviceScaleFactor = 1, isMobile = false }: EmulatedState): object {
  const screen = { screenWidth: viewport?.width, screenHeight: viewport?.height }
  return { width: 0, height: 0, ...viewport, ...screen, deviceScaleFactor, mobile: isMobile }
}

/** The permissions that a context has been given, so that the next list can replace them. */
export class Grants {
  #granted: readonly string[]

  constructor(
    private readonly set: (name: string, isGranted: boolean) => Promise<unknown>,
    private readonly initial: readonly string[] = [],
  ) {
    this.#granted = initial
  }

  async update(wanted = this.initial): Promise<void> {
    const before = this.#granted
    this.#granted = wanted
    // Every page may write to the clipboard.
    for (const name of before) if (!wanted.includes(name) && name !== 'clipboard-write') await this.set(name, false)
    for (const name of wanted) if (!before.includes(name)) await this.set(name, true)
  }
}
