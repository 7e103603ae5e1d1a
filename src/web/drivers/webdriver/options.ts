import { deepCopy, warn } from '../../../kernel/public.js'
import { invalidOption, type WebOptions } from '../../options.js'

export type Capabilities = Record<string, unknown>

/** In milliseconds. */
export interface Timeouts {
  script?: number
  pageLoad?: number
  'page load'?: number
  implicit?: number
}

export interface WebDriverOptions extends WebOptions {
  /** With none of `host`, `port` and `protocol`, a local driver is started. Default: `localhost`. */
  host?: string
  hostname?: string
  /** Default: 4444, or 443 for `https`. */
  port?: number | string
  /** Default: `/wd/hub` with `host`, and otherwise `/`. */
  path?: string
  protocol?: 'http' | 'https'
  user?: string
  key?: unknown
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
  ...['browserVersion', 'bidiProtocol', 'smartWait', 'timeouts', 'remoteFileUpload'],
]

export interface Endpoint {
  protocol: string
  hostname: string
  port: number
  path: string
  user?: string
  key?: string
}

/** Undefined when the options name none. */
export function endpointOf(options: WebDriverOptions): Endpoint | undefined {
  const { host, hostname, port, path, protocol, user, key } = options
  if (!(host || hostname || port || protocol)) {
    if (user || path) throw invalidOption('host', host, `set along with "${user ? 'user' : 'path'}"`)
    return undefined
  }
  const number = Number(port || (protocol === 'https' ? 443 : 4444))
  if (!(Number.isInteger(number) && number > 0 && number < 65_536)) throw invalidOption('port', port, 'a port number')
  if (protocol && !['http', 'https'].includes(protocol)) throw invalidOption('protocol', protocol, '"http" or "https"')
  return {
    protocol: protocol ?? (number === 443 ? 'https' : 'http'),
    hostname: host || hostname || 'localhost',
    port: number,
    path: path ?? (host ? '/wd/hub' : '/'),
    ...(user && { user, key: String(key ?? '') }),
  }
}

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
  const all = deepCopy({ ...options.capabilities, ...options.desiredCapabilities })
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
