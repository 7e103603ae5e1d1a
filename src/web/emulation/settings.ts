// Checks what a user asks to emulate, before any of it reaches the browser.
import { createRequire } from 'node:module'
import { hasFields, refuse, refuseUnknownKeys } from '../../assertions/arguments.js'
import { didYouMean, invalidArgument, orUndefined } from '../../kernel/public.js'
import { choosePeer } from '../drivers/peers.js'
import type { Device, EmulatedState, Emulation } from './types.js'

type Rule = [wanted: string, accepts: (value: never) => unknown]

const PERMISSIONS = [
  ...['geolocation', 'notifications', 'camera', 'microphone', 'clipboard-read', 'clipboard-write', 'midi'],
  ...['background-sync', 'accelerometer', 'gyroscope', 'magnetometer', 'ambient-light-sensor', 'payment-handler'],
  ...['storage-access', 'persistent-storage', 'local-fonts', 'screen-wake-lock', 'idle-detection'],
  ...['window-management', 'local-network-access'],
]

const isBetween = (value: unknown, least: number, most: number): boolean =>
  typeof value === 'number' && value >= least && value <= most
const isString = (value: unknown): value is string => typeof value === 'string' && value !== ''
const isLength = (value: unknown): boolean => Number.isInteger(value) && isBetween(value, 1, 100_000)
const oneOf = (...values: unknown[]): Rule => [
  new Intl.ListFormat('en-GB', { type: 'disjunction' }).format(values.map(value => JSON.stringify(value))),
  value => values.includes(value),
]

const RULES: Record<keyof EmulatedState, Rule> = {
  locale: ['a language tag such as "de-DE"', (tag: string) => isString(tag) && orUndefined(() => new Intl.Locale(tag))],
  timezoneId: [
    'a time zone such as "Europe/Berlin"',
    (timeZone: string) => isString(timeZone) && orUndefined(() => new Intl.DateTimeFormat('en', { timeZone })),
  ],
  colorScheme: oneOf('light', 'dark', 'no-preference'),
  reducedMotion: oneOf('reduce', 'no-preference'),
  geolocation: [
    'a latitude from -90 to 90 and a longitude from -180 to 180',
    ({ latitude, longitude, accuracy = 0, ...rest }: Record<string, unknown>) =>
      isBetween(latitude, -90, 90) &&
      isBetween(longitude, -180, 180) &&
      isBetween(accuracy, 0, Number.MAX_VALUE) &&
      Object.keys(rest).length === 0,
  ],
  permissions: ['a list of names', (names: unknown) => Array.isArray(names) && names.every(isString)],
  offline: oneOf(true, false),
  cpuSlowdown: ['a number from 1 to 100', (rate: unknown) => isBetween(rate, 1, 100)],
  viewport: [
    'a width and a height in whole pixels',
    ({ width, height }: Record<string, unknown>) => isLength(width) && isLength(height),
  ],
  userAgent: ['a string on one line', (text: unknown) => isString(text) && !/[\r\n\0]/.test(text)],
  deviceScaleFactor: ['a number from 0.1 to 10', (factor: unknown) => isBetween(factor, 0.1, 10)],
  isMobile: oneOf(true, false),
  hasTouch: oneOf(true, false),
}

export const SETTINGS = Object.keys(RULES) as (keyof EmulatedState)[]
const NO_DEVICE = { viewport: null, userAgent: null, deviceScaleFactor: null, isMobile: null, hasTouch: null }
/** Playwright's description of a device has these too. The screen is always as large as the viewport. */
const DESCRIPTIVE = ['defaultBrowserType', 'screen']

/** Puppeteer's devices, so that a name means the same on every driver, and those that only the project's Playwright has. */
function deviceNamed(name: string): Device {
  const require = createRequire(import.meta.url)
  const known: Record<string, Device> = require('puppeteer-core/internal/common/Device.js').KnownDevices
  if (Object.hasOwn(known, name)) return known[name] as Device
  const playwright = orUndefined(() => choosePeer(['playwright', 'playwright-core'], [undefined, import.meta.url]))
  const more: Record<string, Device> = playwright ? require(playwright).devices : {}
  if (Object.hasOwn(more, name)) return more[name] as Device
  throw invalidArgument(
    `There is no device "${name}".${didYouMean(name, Object.keys({ ...known, ...more }))}`,
    'Use a name such as "iPhone 15", "Pixel 5" or "iPad Mini", or give a viewport and a userAgent.',
  )
}

function settingsOfDevice(given: Emulation['device'], subject: string): Device {
  if (given === undefined || given === null) return given === null ? NO_DEVICE : {}
  const device = typeof given === 'string' ? deviceNamed(given) : given
  if (!hasFields(device)) refuse('a name or an object as "device"', device, undefined, subject)
  refuseUnknownKeys(device, [...Object.keys(NO_DEVICE), 'name', ...DESCRIPTIVE], 'A device')
  const { name: _, ...settings } = device as Device & { name?: string }
  // Puppeteer keeps these three in the viewport.
  const { deviceScaleFactor = null, isMobile = null, hasTouch = null } = (device.viewport ?? {}) as Device
  return { ...NO_DEVICE, deviceScaleFactor, isMobile, hasTouch, ...settings }
}

/** The given settings with the device spelt out. `subject` begins the message of an error. */
export function readEmulation(given: unknown, subject: string): Omit<Emulation, 'device'> {
  if (!hasFields(given)) refuse('an object of settings', given, "For example: { locale: 'de-DE' }", subject)
  refuseUnknownKeys(given, [...SETTINGS, 'device', ...DESCRIPTIVE], subject)
  const defined = Object.entries(given).filter(([, value]) => value !== undefined)
  const all: Emulation = { ...settingsOfDevice((given as Emulation).device, subject), ...Object.fromEntries(defined) }
  const keys = SETTINGS.filter(key => all[key] !== undefined)
  for (const key of keys) {
    const [wanted, accepts] = RULES[key]
    if (all[key] !== null && !accepts(all[key] as never)) refuse(`${wanted} as "${key}"`, all[key], undefined, subject)
  }
  const unknown = all.permissions?.find(name => !PERMISSIONS.includes(name))
  if (unknown) {
    const problem = `There is no permission "${unknown}".${didYouMean(unknown, PERMISSIONS)}`
    throw invalidArgument(problem, `The permissions are ${PERMISSIONS.join(', ')}.`)
  }
  if (all.viewport) all.viewport = { width: all.viewport.width, height: all.viewport.height }
  // Node takes a zone's name in any case, and a browser only as it is spelt. An alias stays, as the page may show it.
  const zone = all.timezoneId && new Intl.DateTimeFormat('en', { timeZone: all.timezoneId }).resolvedOptions().timeZone
  if (zone && zone.toLowerCase() === all.timezoneId?.toLowerCase()) all.timezoneId = zone
  return structuredClone(Object.fromEntries(keys.map(key => [key, all[key]])))
}
