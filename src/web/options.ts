import { RunthroughError } from '../kernel/public.js'
import type { LoadState, Size } from './driver.js'
import type { Emulation, SavedStorage } from './emulation/types.js'

/** Finds elements for a custom locator. It runs in the page, so it can use nothing from outside itself. */
export type LocatorStrategy = (value: never, root: ParentNode) => Element | ArrayLike<Element> | null | undefined

/** The options that every browser helper has. Times are in milliseconds. */
export interface WebOptions {
  /** What a relative URL is appended to. */
  url: string
  browser: string
  /** Shows the browser's window. Default: false. */
  show: boolean
  /** The viewport, such as `1280x720`. */
  windowSize?: string
  userAgent?: string
  /** What each test starts out emulating, such as a `device` or a `locale`. */
  emulate?: Emulation
  /** The cookies and storage that each test starts with: a file, relative to the project, or what `grabStorageState` returns. */
  storageState?: string | SavedStorage
  basicAuth?: { username: string; password: unknown }
  /** How long an action waits for its target and a positive check retries. Default: 5000. With 0 they try once. */
  autoWait: number
  /** The most that an action waits for the requests and timers that it caused. Default: 100. */
  waitForAction: number
  /** The timeout of a `wait…` step that is given none. Default: 1000. */
  waitForTimeout: number
  /** How long a page may take to load or to answer. Default: 30000. With 0 there is no limit. */
  getPageTimeout: number
  /** When a page that `amOnPage` opens counts as loaded. Default: `load`. */
  waitForNavigation: LoadState | LoadState[]
  /** The delay between typed keys. Default: 0. */
  pressKeyDelay: number
  /** Makes `fillField` insert its text at once, with no key events. Default: false. */
  instantFill: boolean
  /** Whether each test starts clean whatever `keepCookies` and `keepBrowserState` say. Default: true. */
  restart: boolean | string
  /** Wipes a test's tab for the next test, where that equals a fresh context. `false` always makes a fresh one. Default: true. */
  reuseTab: boolean
  /** With `restart: false`, carries cookies into the next test. */
  keepCookies: boolean
  /** With `restart: false`, carries the whole context into the next test. */
  keepBrowserState: boolean
  /** Leaves the start of the browser to the first step, or to `_startBrowser()`. Default: false. */
  manualStart: boolean
  /** How a dialog is answered. */
  defaultPopupAction: 'accept' | 'cancel'
  /** Fails an action whose locator matches several visible elements. Default: false. */
  strict: boolean
  /** Outlines the target of each action. Default: false. */
  highlightElement: boolean
  fullPageScreenshots: boolean
  /** Turns off the screenshot of a failed test. Default: false. */
  disableScreenshots: boolean
  uniqueScreenshotNames: boolean
  /** The attribute that a `{ testId }` locator reads. Default: `data-testid`. */
  testIdAttribute?: string
  /** Locator types of your own: `{ byTest: fn }` makes `{ byTest: 'save' }` a locator. */
  customLocatorStrategies?: Record<string, LocatorStrategy>
}

const WEB_DEFAULTS: Readonly<WebOptions> = {
  url: '',
  browser: 'chrome',
  show: false,
  autoWait: 5000,
  waitForAction: 100,
  waitForTimeout: 1000,
  getPageTimeout: 30_000,
  waitForNavigation: 'load',
  pressKeyDelay: 0,
  instantFill: false,
  restart: true,
  reuseTab: true,
  keepCookies: false,
  keepBrowserState: false,
  manualStart: false,
  defaultPopupAction: 'accept',
  strict: false,
  highlightElement: false,
  fullPageScreenshots: false,
  disableScreenshots: false,
  uniqueScreenshotNames: false,
}

export const SHARED_OPTIONS = [
  ...Object.keys(WEB_DEFAULTS),
  'windowSize',
  'userAgent',
  'basicAuth',
  'emulate',
  'storageState',
  'testIdAttribute',
  'customLocatorStrategies',
]

const TIMES = ['autoWait', 'waitForAction', 'waitForTimeout', 'getPageTimeout', 'pressKeyDelay'] as const
const LOAD_STATES = ['load', 'domcontentloaded', 'networkidle0', 'networkidle2', 'networkidle']

export function invalidOption(name: string, value: unknown, expected: string): RunthroughError {
  return new RunthroughError(`The option "${name}" must be ${expected}, not ${JSON.stringify(value)}.`, {
    code: 'INVALID_OPTION',
    hint: 'Check the browser helper in the config.',
  })
}

/** Adds the defaults, and refuses values that cannot work. */
export function resolveOptions<Options extends WebOptions>(config: Partial<Options>, defaults: object): Options {
  const given = Object.entries(config).filter(([, value]) => value !== undefined && value !== null)
  const options = { ...WEB_DEFAULTS, ...defaults, ...Object.fromEntries(given) } as Options
  for (const name of TIMES) {
    // Values often come from the environment, as strings.
    const value = name === 'autoWait' && (options[name] as unknown) === true ? WEB_DEFAULTS.autoWait : options[name]
    if (!(Number(value) >= 0)) throw invalidOption(name, value, 'a number of milliseconds')
    options[name] = Number(value)
  }
  if (typeof options.reuseTab !== 'boolean') throw invalidOption('reuseTab', options.reuseTab, 'true or false')
  if (!['accept', 'cancel'].includes(options.defaultPopupAction)) {
    throw invalidOption('defaultPopupAction', options.defaultPopupAction, '"accept" or "cancel"')
  }
  if (![options.waitForNavigation].flat().every(state => LOAD_STATES.includes(state))) {
    throw invalidOption('waitForNavigation', options.waitForNavigation, `one of ${LOAD_STATES.join(', ')}`)
  }
  viewportOf(options)
  return options
}

export function viewportOf({ windowSize }: WebOptions): Size | undefined {
  if (!windowSize || windowSize === 'maximize') return undefined
  const [, width, height] = /^\s*(\d+)\s*x\s*(\d+)\s*$/i.exec(String(windowSize)) ?? []
  if (!width || !height) throw invalidOption('windowSize', windowSize, 'a size such as "1280x720"')
  return { width: Number(width), height: Number(height) }
}
