import { randomUUID } from 'node:crypto'
import { pathToFileURL } from 'node:url'
import type { Browser, ConnectOptions, LaunchOptions, PuppeteerNode } from 'puppeteer-core'
import { RunthroughError, succeedsWithin } from '../../../kernel/public.js'
import type { Driver, DriverBrowser } from '../../driver.js'
import { invalidOption, type WebOptions } from '../../options.js'
import { connectTo } from '../connect.js'
import { CHROME_FEATURES_OFF, chromeExecutable, chromeFlags, NO_CODE_CACHE } from '../executable.js'
import { isExecutable, isHeadlessShell } from '../find-browser.js'
import { firefoxLaunchOptions } from '../firefox/launch.js'
import { findPackage, isTooOld } from '../peers.js'
import { launchError, NEEDS_DISPLAY, NO_SIGNAL_HANDLERS, OwnedProcess, withUnrefSockets } from '../process.js'
import { PuppeteerBrowser } from './browser.js'
import { puppeteerReuse } from './reuse.js'

/** Puppeteer's own options for `launch`, or with `browserWSEndpoint` or `browserURL` for `connect`. */
export type BrowserOptions = LaunchOptions & ConnectOptions & { ignoreHTTPSErrors?: boolean }

/** A Puppeteer browser that your program started, and that Runthrough leaves open. */
export type BorrowedBrowser = Browser | (() => Browser | Promise<Browser>)

/** The options of the `Puppeteer` helper, with their defaults filled in. */
export interface PuppeteerOptions extends WebOptions {
  /** The browser that was given as the `browser` option, in place of a name. */
  borrowed?: BorrowedBrowser
  chrome?: BrowserOptions
  firefox?: BrowserOptions
  /** Records a performance trace of each test, and keeps it if the test fails. Default: false. */
  trace: boolean
  keepTraceForPassedTests: boolean
}

/** The library that drives the browser: the project's own `puppeteer` if it is new enough, or else `puppeteer-core`. */
function loadPuppeteer(): Promise<PuppeteerNode> {
  const own = findPackage('puppeteer')
  return load(own && !isTooOld('puppeteer', own) ? own : undefined)
}

async function load(own: string | undefined): Promise<PuppeteerNode> {
  const hadPattern = 'URLPattern' in globalThis
  const loaded = await (own ? import(pathToFileURL(own).href) : import('puppeteer-core'))
  // On Node 20 Puppeteer leaves its polyfill among the host's globals, although it never reads it from there.
  if (!hadPattern) Reflect.deleteProperty(globalThis, 'URLPattern')
  return loaded.default ?? loaded
}

/** The browser that the project's own `puppeteer`, of any version, has downloaded. */
async function downloadedBrowser(headless: boolean): Promise<string | undefined> {
  const own = findPackage('puppeteer')
  if (!own) return undefined
  // Older versions take no options here, and name the full browser.
  for (const mode of [...(headless ? (['shell', true] as const) : [false]), undefined]) {
    try {
      const puppeteer = await load(own)
      const path = await (mode === undefined
        ? puppeteer.executablePath()
        : puppeteer.executablePath({ headless: mode }))
      if (isExecutable(path)) return path
    } catch {
      // It has no browser of that kind.
    }
  }
  return undefined
}

function ownOptions({ browser, chrome, firefox }: PuppeteerOptions): BrowserOptions {
  if (!['chrome', 'chromium', 'firefox'].includes(browser))
    throw invalidOption('browser', browser, '"chrome" or "firefox"')
  const { ignoreHTTPSErrors, ...own } = (browser === 'firefox' ? firefox : chrome) ?? {}
  return ignoreHTTPSErrors ? { acceptInsecureCerts: true, ...own } : own
}

async function connect(puppeteer: PuppeteerNode, own: BrowserOptions): Promise<DriverBrowser> {
  const address = own.browserWSEndpoint || own.browserURL || ''
  const hint = 'Check that it is running, and check browserWSEndpoint or browserURL.'
  const browser = await connectTo(address, hint, () => puppeteer.connect(own))
  const close = async () => void (await succeedsWithin(browser.disconnect(), 3000))
  return new PuppeteerBrowser(browser, { shared: true, persistent: false, noSpareContext: true, close })
}

/** Tests get contexts of their own in it, and the browser itself is left as it was found. */
async function borrow(given: BorrowedBrowser): Promise<DriverBrowser> {
  const browser = await (typeof given === 'function' ? given() : given)
  if (typeof browser?.createBrowserContext !== 'function' || !browser.connected) {
    throw new RunthroughError('The "browser" option is not a connected Puppeteer browser.', { code: 'INVALID_OPTION' })
  }
  const traits = { shared: true, persistent: false, noSpareContext: true, borrowed: true }
  return new PuppeteerBrowser(browser, { ...traits, close: async () => {} })
}

async function chromeLaunchOptions(own: BrowserOptions, headless: boolean): Promise<LaunchOptions> {
  const isChosen = own.executablePath || process.env.CHROME_PATH || process.env.PUPPETEER_EXECUTABLE_PATH
  const downloaded = isChosen ? undefined : await downloadedBrowser(headless)
  const executablePath =
    own.channel && !own.executablePath ? undefined : chromeExecutable(own.executablePath ?? downloaded, headless)
  const isShell = executablePath !== undefined && isHeadlessShell(executablePath)
  return {
    ...(executablePath && { executablePath }),
    headless: headless && (isShell ? 'shell' : true),
    pipe: !own.debuggingPort && !own.args?.some(arg => arg.startsWith('--remote-debugging-port')),
    args: [...chromeFlags(), `--disable-features=${CHROME_FEATURES_OFF}`, ...(own.args ?? [])],
  }
}

async function launch(options: PuppeteerOptions): Promise<DriverBrowser> {
  if (options.borrowed) return borrow(options.borrowed)
  const own = ownOptions(options)
  const puppeteer = await loadPuppeteer()
  if (own.browserWSEndpoint || own.browserURL) return connect(puppeteer, own)

  const headless = own.headless === undefined ? !options.show && !own.devtools : own.headless !== false
  const specific: LaunchOptions =
    options.browser === 'firefox' ? await firefoxLaunchOptions(own, headless) : await chromeLaunchOptions(own, headless)
  const hasArg = (name: string) => own.args?.some(arg => arg.startsWith(name)) ?? false
  const hasProfile = Boolean(own.userDataDir) || hasArg('--user-data-dir')
  // Extensions and a user's own profile exist only in the browser's first context.
  const persistent = hasProfile || Boolean(own.enableExtensions) || hasArg('--load-extension')
  if (options.browser !== 'firefox' && !persistent) specific.args?.unshift('--no-startup-window', NO_CODE_CACHE)

  const owned = new OwnedProcess()
  try {
    const start = () =>
      puppeteer.launch({
        waitForInitialPage: persistent,
        issuesEnabled: false,
        ...(!hasProfile && { userDataDir: owned.folder }),
        ...(options.windowSize === 'maximize' && { defaultViewport: null }),
        ...own,
        env: { ...(own.env ?? process.env), ...owned.tempEnv },
        ...specific,
        // Puppeteer adds a blank tab unless an argument is not a flag, or the default arguments leave it out.
        ...(!persistent &&
          own.ignoreDefaultArgs !== true && { ignoreDefaultArgs: ['about:blank', ...(own.ignoreDefaultArgs || [])] }),
        ...NO_SIGNAL_HANDLERS,
      })
    const browser = await withUnrefSockets(() => owned.launch(start))
    const child = browser.process()
    if (child) owned.adopt(child)
    const close = () => owned.end(() => browser.close())
    // Firefox puts all contexts in one window, where a tab behind another gets no animation frames.
    const noSpareContext = !headless || options.browser === 'firefox'
    const started = new PuppeteerBrowser(browser, { shared: false, persistent, noSpareContext, close })
    // Over BiDi, Puppeteer does not report that the browser has died.
    if (options.browser === 'firefox') child?.once('exit', () => started.close())
    return started
  } catch (cause) {
    await owned.end()
    const hint = `Check that ${specific.executablePath ?? 'it'} runs here, or get another with "npx runthrough install-browser".`
    throw launchError(cause, headless ? hint : NEEDS_DISPLAY)
  }
}

const borrowedKeys = new WeakMap<BorrowedBrowser, string>()

function keyOf(borrowed: BorrowedBrowser): unknown {
  if (Object(borrowed) !== borrowed) return borrowed
  if (!borrowedKeys.has(borrowed)) borrowedKeys.set(borrowed, randomUUID())
  return borrowedKeys.get(borrowed)
}

export const puppeteerDriver: Driver<PuppeteerOptions> = {
  name: 'Puppeteer',
  launchKey({ browser, show, chrome, firefox, borrowed, windowSize }) {
    if (borrowed) return keyOf(borrowed)
    const name = browser === 'chromium' ? 'chrome' : browser
    return [name, name === 'firefox' ? firefox : chrome, Boolean(show), windowSize === 'maximize']
  },
  launch,
  reuse: puppeteerReuse,
}
