import type { CookieInput, Size } from '../driver.js'

/** A device's screen and browser, as in Puppeteer's `KnownDevices` or Playwright's `devices`. */
export interface Device {
  /** The size of the page, in CSS pixels. */
  viewport?: Size | null | undefined
  /** The `User-Agent` header and `navigator.userAgent`. */
  userAgent?: string | null | undefined
  /** The page's `devicePixelRatio`. */
  deviceScaleFactor?: number | null | undefined
  /** Lays the page out as a phone does, by its `<meta name="viewport">`. */
  isMobile?: boolean | null | undefined
  /** Tells the page that it has a touch screen. Steps still use the mouse. */
  hasTouch?: boolean | null | undefined
}

/** What the browser pretends. A setting that is left out stays as it is, and `null` gives it back to the config. */
export interface Emulation extends Device {
  /** A name such as `iPhone 15`, or a description. The other settings take precedence over the device's. */
  device?: string | Device | null | undefined
  /** Such as `de-DE`. It sets `navigator.language`, `Accept-Language` and the default of `Intl`. */
  locale?: string | null | undefined
  /** Such as `Europe/Berlin`. */
  timezoneId?: string | null | undefined
  /** What `prefers-color-scheme` matches. */
  colorScheme?: 'light' | 'dark' | 'no-preference' | null | undefined
  /** What `prefers-reduced-motion` matches. */
  reducedMotion?: 'reduce' | 'no-preference' | null | undefined
  /** The position, which a page can read only with the permission `geolocation`. */
  geolocation?: Position | null | undefined
  /** The permissions that every site has, such as `geolocation` and `notifications`. A new list replaces the last. */
  permissions?: readonly string[] | null | undefined
  /** Makes requests fail and `navigator.onLine` false. */
  offline?: boolean | null | undefined
  /** How many times slower the page's scripts run. 1 is full speed. */
  cpuSlowdown?: number | null | undefined
}

/** A place on Earth. */
export interface Position {
  /** In degrees, from -90 to 90. */
  latitude: number
  /** In degrees, from -180 to 180. */
  longitude: number
  /** In metres. Default: 0. */
  accuracy?: number | undefined
}

/** The settings that are in force, checked, and with the device spelt out. */
export type EmulatedState = { [Key in Exclude<keyof Emulation, 'device'>]?: NonNullable<Emulation[Key]> }

/** What a driver has to do to a context. */
export interface EmulationChange {
  /** A setting that is missing goes back to what the context was created with. */
  state: EmulatedState
  /** The settings that differ from the last call's. */
  changed: (keyof EmulatedState)[]
  /** The origins that the context has visited, for a protocol that grants permissions to each by name. */
  origins: string[]
}

/** A key and its value in `localStorage` or `sessionStorage`. */
export interface StorageItem {
  /** The key. */
  name: string
  /** The value. */
  value: string
}

/** What one origin has stored. */
export interface OriginStorage {
  /** Such as `https://example.com`. */
  origin: string
  /** Its `localStorage`. */
  localStorage?: StorageItem[] | undefined
  /** Its `sessionStorage`, which belongs to one tab. */
  sessionStorage?: StorageItem[] | undefined
}

/** Cookies and web storage, in the form of Playwright's storage state. */
export interface SavedStorage {
  /** The cookies of every site. */
  cookies?: CookieInput[] | undefined
  /** The origins that have stored anything. */
  origins?: OriginStorage[] | undefined
}
