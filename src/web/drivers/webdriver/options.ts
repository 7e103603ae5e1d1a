import { deepCopy, warn } from '../../../kernel/public.js'
import type { WebOptions } from '../../options.js'
import { endpointOf } from './endpoint.js'

/** WebDriver capabilities. */
export type Capabilities = Record<string, unknown>

/** In milliseconds. */
export interface Timeouts {
  script?: number
  pageLoad?: number
  'page load'?: number
  implicit?: number
}

/** The options of the `WebDriver` helper, with their defaults filled in. */
export interface WebDriverOptions extends WebOptions {
  /** With no `host`, `port`, `protocol` or cloud grid's `key`, a local driver is started. Default: `localhost`. */
  host?: string
  hostname?: string
  /** Default: 4444, or 443 for `https`. */
  port?: number | string
  /** Default: `/wd/hub` with `host`, and otherwise `/`. */
  path?: string
  protocol?: 'http' | 'https'
  user?: string
  /** With the key of a cloud grid, the endpoint defaults to that grid's, over https. */
  key?: unknown
  /** The data centre of Sauce Labs, such as `eu`. Default: `us`. */
  region?: string
  headers?: Record<string, string>
  queryParams?: Record<string, string>
  strictSSL?: boolean
  connectionRetryTimeout?: number
  connectionRetryCount?: number
  logLevel?: 'trace' | 'debug' | 'info' | 'warn' | 'error' | 'silent'
  capabilities?: Capabilities
  desiredCapabilities?: Capabilities
  browserVersion?: string
  /** Uses WebDriver BiDi where the endpoint has it. Default: true. */
  bidiProtocol?: boolean
  /** Raises `autoWait` to this many milliseconds. */
  smartWait?: number | boolean
  timeouts?: Timeouts
  /** Sends the content of an attached file to a remote browser, and not its path. Default: true. */
  remoteFileUpload?: boolean
}

const PASSED = ['headers', 'queryParams', 'strictSSL', 'connectionRetryTimeout', 'connectionRetryCount'] as const

export const WEBDRIVER_OPTIONAL = [
  ...PASSED,
  ...['host', 'hostname', 'port', 'path', 'protocol', 'user', 'key', 'logLevel', 'capabilities', 'desiredCapabilities'],
  ...['browserVersion', 'bidiProtocol', 'smartWait', 'timeouts', 'remoteFileUpload', 'region'],
]

/** The `webdriver` package's own options. Its retries are off, as they would repeat a click or a script. */
export function clientOptionsOf(options: WebDriverOptions) {
  const given = PASSED.flatMap(name => (options[name] === undefined ? [] : [[name, options[name]]]))
  return { logLevel: options.logLevel ?? 'silent', connectionRetryCount: 0, ...Object.fromEntries(given) }
}

const OLD_NAMES = {
  chromeOptions: 'goog:chromeOptions',
  firefoxOptions: 'moz:firefoxOptions',
  ieOptions: 'se:ieOptions',
  selenoidOptions: 'selenoid:options',
}

const VENDOR_KEYS: [RegExp, string][] = [
  [/chrom/i, 'goog:chromeOptions'],
  [/edge/i, 'ms:edgeOptions'],
  [/firefox/i, 'moz:firefoxOptions'],
]

export interface VendorOptions {
  args?: string[]
  binary?: string
  prefs?: Record<string, unknown>
  extensions?: unknown[]
  profile?: string
  debuggerAddress?: string
}

/** The part of the capabilities that says how the browser starts, if it is a browser that has one. */
export function vendorOptions(capabilities: Capabilities): VendorOptions | undefined {
  const [, key] = VENDOR_KEYS.find(([name]) => name.test(String(capabilities.browserName))) ?? []
  if (!key) return undefined
  capabilities[key] ??= {}
  return capabilities[key] as VendorOptions
}

/** Whether the capabilities set up the browser's own profile, which a context inside it would not have. */
export function hasOwnProfile(capabilities: Capabilities): boolean {
  const { args = [], prefs, extensions, profile, debuggerAddress } = vendorOptions(capabilities) ?? {}
  const hasPrefs = prefs && capabilities.browserName !== 'firefox'
  const hasFolder = args.some(arg => /^-*(user-data-dir|load-extension|profile)\b/.test(arg))
  return Boolean(hasPrefs || hasFolder || extensions?.length || profile || debuggerAddress)
}

export function capabilitiesOf(options: WebDriverOptions): Capabilities {
  const { browser, browserVersion, bidiProtocol, userAgent, waitForNavigation, show } = options
  const { alwaysMatch, ...flat } = { ...options.capabilities, ...options.desiredCapabilities }
  const all: Capabilities = deepCopy({ ...flat, ...(alwaysMatch as Capabilities | undefined) })
  for (const name of ['protocol', 'hostname', 'port', 'path']) delete all[name]
  for (const [old, name] of Object.entries(OLD_NAMES)) {
    if (all[old]) all[name] = all[old]
    delete all[old]
  }
  const name = browser || all.browserName || 'chrome'
  all.browserName = name === 'chromium' ? 'chrome' : name
  if (browserVersion) all.browserVersion = browserVersion
  if (String(waitForNavigation) === 'domcontentloaded') all.pageLoadStrategy ??= 'eager'
  // The web layer answers dialogs.
  all.unhandledPromptBehavior = 'ignore'
  if ((bidiProtocol ?? all.webSocketUrl) === false) {
    all['wdio:enforceWebDriverClassic'] = true
    delete all.webSocketUrl
  }

  const vendor = vendorOptions(all)
  const isFirefox = all.browserName === 'firefox'
  const add = (arg: string) => vendor && Object.assign(vendor, { args: [arg, ...(vendor.args ?? [])] })
  // A grid's browser has a screen of its own, which its videos show.
  if (endpointOf(options) ? show === false : !show) add(isFirefox ? '-headless' : '--headless')
  if (userAgent && !vendor) warn(`The option "userAgent" has no effect on ${all.browserName}.`)
  else if (userAgent && vendor && isFirefox) vendor.prefs = { 'general.useragent.override': userAgent, ...vendor.prefs }
  else if (userAgent) add(`--user-agent=${userAgent}`)
  return all
}

/**
 * The library's options for a new session. The library refuses a grid's own unprefixed capabilities, which are the
 * grid's to judge. So it is shown only those that it reads, and the rest join the request on its way out.
 */
export function sessionRequestOf({ firstMatch, ...capabilities }: Capabilities) {
  const isRead = ([name]: [string, unknown]) => name.includes(':') || ['browserName', 'platformName'].includes(name)
  // An empty set of vendor options says nothing, and a grid may take any prefixed name for a change of dialect.
  const entries = Object.entries(capabilities).filter(
    ([name, value]) => !(VENDOR_KEYS.some(([, key]) => key === name) && Object.keys(value ?? {}).length === 0),
  )
  const shown = Object.fromEntries(entries.filter(isRead))
  const rest = Object.fromEntries(entries.filter(entry => !isRead(entry)))
  const transformRequest = (request: RequestInit): RequestInit => {
    if (typeof request.body !== 'string' || !request.body.startsWith('{"capabilities":')) return request
    const body = JSON.parse(request.body)
    body.capabilities.alwaysMatch = { ...rest, ...body.capabilities.alwaysMatch }
    return { ...request, body: JSON.stringify(body) }
  }
  return { capabilities: firstMatch ? { alwaysMatch: shown, firstMatch } : shown, transformRequest }
}
