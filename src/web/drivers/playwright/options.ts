import { resolve } from 'node:path'
import { projectFolders } from '../../../kernel/public.js'
import type { ContextSettings } from '../../driver.js'
import type { Emulation } from '../../emulation/types.js'
import { invalidOption, viewportOf, type WebOptions } from '../../options.js'
import type { BrowserContextOptions, LaunchOptions } from './types.js'

/** Playwright's own options for `launch`, or with `browserWSEndpoint` for `connect`. */
export interface PlaywrightLaunchOptions extends LaunchOptions {
  browserWSEndpoint?: string | { wsEndpoint: string }
  /** Connects over the DevTools Protocol, and not to a Playwright server. */
  cdpConnection?: boolean
  /** Gives each test a whole browser, as extensions need, on a copy of this profile folder. */
  userDataDir?: string
}

/** The options that go to Playwright's browser context as they are. */
export type Passed = 'storageState' | 'colorScheme' | 'locale' | 'ignoreHTTPSErrors' | 'bypassCSP'

/** The options of the `Playwright` helper, with their defaults filled in. */
export interface PlaywrightOptions extends WebOptions, Pick<BrowserContextOptions, Exclude<Passed, 'storageState'>> {
  /** An installed Chrome or Edge, such as `chrome` or `msedge`. */
  channel?: string
  chromium?: PlaywrightLaunchOptions
  firefox?: PlaywrightLaunchOptions
  webkit?: PlaywrightLaunchOptions
  /** Any of Playwright's options for a context, such as an entry of its `devices`, and `device` and `cpuSlowdown`. */
  emulate?: BrowserContextOptions & Pick<Emulation, 'device' | 'cpuSlowdown'>
  /** The timeout of Playwright's own actions, and the default of `autoWait`. Default: 5000. */
  timeout: number
  /** Records a video of each test, and keeps it if the test fails. Default: false. */
  video: boolean
  recordVideo?: { dir?: string; size?: string | { width: number; height: number } }
  /** Keeps the video of a test that passed too. */
  keepVideoForPassedTests: boolean
  /** Records a Playwright trace of each test, and keeps it if the test fails. Default: false. */
  trace: boolean
  /** Keeps the trace of a test that passed too. */
  keepTraceForPassedTests: boolean
  /** Saves each test's traffic in `output/har`. */
  recordHar?: Partial<NonNullable<BrowserContextOptions['recordHar']>>
  /** The types of console message that `--debug` leaves out. Default: `['warning', 'log']`. */
  ignoreLog: string[]
  /** Receives each response of `makeApiRequest`. */
  onResponse?: ((response: object) => unknown) | null
}

export const PLAYWRIGHT_DEFAULTS: Partial<PlaywrightOptions> = {
  browser: 'chromium',
  restart: false,
  timeout: 5000,
  video: false,
  keepVideoForPassedTests: false,
  trace: false,
  keepTraceForPassedTests: false,
  ignoreLog: ['warning', 'log'],
}

const PASSED: Passed[] = ['storageState', 'colorScheme', 'locale', 'ignoreHTTPSErrors', 'bypassCSP']
const ENGINES = ['chromium', 'firefox', 'webkit'] as const

export const PLAYWRIGHT_OPTIONAL = [...PASSED, ...ENGINES, ...['channel', 'recordVideo', 'recordHar', 'onResponse']]

export function engineOf({ browser }: PlaywrightOptions): (typeof ENGINES)[number] {
  const engine = ENGINES.find(name => name === (browser === 'chrome' ? 'chromium' : browser))
  if (!engine) throw invalidOption('browser', browser, '"chromium", "firefox" or "webkit"')
  return engine
}

export function launchOptionsOf(options: PlaywrightOptions): PlaywrightLaunchOptions {
  const engine = engineOf(options)
  const { show, channel } = options
  return { headless: !show, ...options[engine], ...(channel && engine === 'chromium' && { channel }) }
}

export const recordsVideo = ({ video, recordVideo }: PlaywrightOptions): boolean => Boolean(video || recordVideo)

/** Playwright's options for a context, without those that name files to write. */
export function contextOptionsOf(options: PlaywrightOptions, settings: Partial<ContextSettings> = {}) {
  const { viewport, userAgent, basicAuth } = settings
  const given = PASSED.flatMap(name => (options[name] === undefined ? [] : [[name, options[name]]]))
  const { device: _, cpuSlowdown: __, ...emulated } = options.emulate ?? {}
  const all: BrowserContextOptions = {
    // An emulated device has its own size.
    ...(viewport ? { viewport } : options.windowSize === 'maximize' && { viewport: null }),
    ...emulated,
    ...Object.fromEntries(given),
    ...(userAgent && { userAgent }),
    ...(basicAuth && { httpCredentials: basicAuth }),
  }
  if (typeof all.storageState === 'string') all.storageState = resolve(projectFolders().root, all.storageState)
  return all
}

export function videoSizeOf(options: PlaywrightOptions): { width: number; height: number } | undefined {
  const size = options.recordVideo?.size ?? options.windowSize
  return typeof size === 'string' ? viewportOf({ ...options, windowSize: size }) : size
}
