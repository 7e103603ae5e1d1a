import { existsSync } from 'node:fs'
import { cp } from 'node:fs/promises'
import { createRequire } from 'node:module'
import { join, resolve } from 'node:path'
import type { Browser, BrowserContextOptions, BrowserType, LaunchOptions } from 'playwright-core'
import { projectFolders, RunthroughError, readTextLossy, succeedsWithin, toError } from '../../../kernel/public.js'
import type { Driver, DriverBrowser } from '../../driver.js'
import { connectTo } from '../connect.js'
import { chromeExecutable, NO_CODE_CACHE } from '../executable.js'
import { findPeer, missingPeer } from '../peers.js'
import { launchError, NEEDS_DISPLAY, NO_SIGNAL_HANDLERS, OwnedProcess } from '../process.js'
import { type ContextSource, PlaywrightBrowser } from './browser.js'
import { disablingAlso, keepAliveDuringCalls } from './internals.js'
import type { PlaywrightLaunchOptions, PlaywrightOptions } from './options.js'
import { contextOptionsOf, engineOf, launchOptionsOf, recordsVideo } from './options.js'
import { playwrightReuse } from './reuse.js'

/** The project's own Playwright. `@playwright/test` brings one too. */
export function findPlaywright(): string {
  const file = findPeer('playwright', 'playwright-core', '@playwright/test')
  if (!file) throw missingPeer('Playwright', 'playwright')
  return file
}

const isNotInstalled = (error: unknown) => /Executable doesn't exist/.test(toError(error).message)

/** Starts Playwright's own browser, or when its Chromium is missing the system's. */
async function start<T>(
  engine: BrowserType,
  own: LaunchOptions,
  owned: OwnedProcess,
  launch: (options: LaunchOptions) => Promise<T>,
): Promise<T> {
  const attempt = (executablePath: string | undefined) =>
    owned.launch(() =>
      launch({
        artifactsDir: join(owned.folder, 'artifacts'),
        ...own,
        ...(executablePath && { executablePath }),
        env: { ...(own.env ?? process.env), ...owned.tempEnv },
        ...NO_SIGNAL_HANDLERS,
      }),
    )
  const isChromium = engine.name() === 'chromium' && !own.channel
  const system = () => chromeExecutable(own.executablePath, own.headless !== false)
  try {
    if (!isChromium) return await attempt(own.executablePath && resolve(projectFolders().root, own.executablePath))
    if (own.executablePath || process.env.CHROME_PATH || !hasChromium(engine)) return await attempt(system())
    return await attempt(undefined).catch(error => (isNotInstalled(error) ? attempt(system()) : Promise.reject(error)))
  } catch (cause) {
    await owned.end()
    if (cause instanceof RunthroughError) throw cause
    if (!isNotInstalled(cause)) throw launchError(cause, own.headless === false ? NEEDS_DISPLAY : undefined)
    const name = engine.name()
    throw new RunthroughError(`Playwright's ${name} is missing. Run: npx playwright install ${name}`, {
      code: 'NO_BROWSER',
      hint: name === 'firefox' ? "The Puppeteer helper can drive the system's Firefox." : undefined,
      cause,
    })
  }
}

/** A launch that fails leaves Playwright's temporary folders behind, so check for the browser before trying. */
function hasChromium(engine: BrowserType): boolean {
  const [, cache, revision] = /^(.*)chromium-(\d+)[/\\]/.exec(engine.executablePath()) ?? []
  return ['chromium', 'chromium_headless_shell'].some(name => existsSync(`${cache}${name}-${revision}`))
}

function connect(engine: BrowserType, own: PlaywrightLaunchOptions): Promise<Browser> {
  const { browserWSEndpoint: given = '', cdpConnection, ...rest } = own
  const address = typeof given === 'string' ? given : given.wsEndpoint
  const options = { timeout: 30_000, ...rest }
  const hint = 'Check that it is running, and check browserWSEndpoint. For a DevTools address, set cdpConnection: true.'
  return connectTo(address, hint, () =>
    cdpConnection ? engine.connectOverCDP(address, options) : engine.connect(address, options),
  )
}

/** Extensions exist only in a browser's own profile, so here each context is a browser. */
function profiles(engine: BrowserType, { userDataDir = '', ...own }: PlaywrightLaunchOptions): ContextSource {
  const template = resolve(projectFolders().root, userDataDir)
  return async (options: BrowserContextOptions) => {
    const owned = new OwnedProcess()
    const profile = join(owned.folder, 'profile')
    const native = await start(engine, own, owned, async launchOptions => {
      const filter = (path: string) => !/[/\\]Singleton\w+$/.test(path)
      if (existsSync(template)) await cp(template, profile, { recursive: true, filter })
      return engine.launchPersistentContext(profile, { ...launchOptions, ...options })
    })
    return { native, afterClose: () => owned.end() }
  }
}

async function launch(options: PlaywrightOptions): Promise<DriverBrowser<PlaywrightOptions>> {
  const playwright: typeof import('playwright-core') = createRequire(import.meta.url)(findPlaywright())
  if (options.testIdAttribute) playwright.selectors.setTestIdAttribute(options.testIdAttribute)
  const engine = playwright[engineOf(options)]
  const own = launchOptionsOf(options)
  const shared = Boolean(own.browserWSEndpoint || own.userDataDir)

  const owned = new OwnedProcess()
  const open = async () => {
    if (own.browserWSEndpoint) return connect(engine, own).catch(error => owned.end().then(() => Promise.reject(error)))
    if (own.userDataDir) return undefined
    // With a new frame for each document, the wipe could not observe a page as it unloads.
    const isPlain = engine.name() === 'chromium' && !own.ignoreDefaultArgs
    const flags = isPlain
      ? { args: await disablingAlso('RenderDocument', engine, [NO_CODE_CACHE, ...(own.args ?? [])]) }
      : {}
    return start(engine, { ...own, ...flags }, owned, settings => engine.launch(settings))
  }
  const browser = await open()
  const release = keepAliveDuringCalls(engine)
  return new PlaywrightBrowser(browser, {
    source: browser ? async settings => ({ native: await browser.newContext(settings) }) : profiles(engine, own),
    folder: owned.folder,
    shared,
    // A video would begin with the time that its context spent waiting.
    noSpareContext: shared || own.headless === false || recordsVideo(options),
    async close() {
      await owned.end(async () => browser && succeedsWithin(browser.close(), 3000))
      release?.()
    },
  })
}

export const playwrightDriver: Driver<PlaywrightOptions> = {
  name: 'Playwright',
  launchKey: options => [engineOf(options), launchOptionsOf(options), recordsVideo(options)],
  contextKey: options => [contextOptionsOf(options), options.recordHar, options.recordVideo, options.timeout],
  contextInput({ storageState, emulate }) {
    const file = storageState ?? emulate?.storageState
    return typeof file === 'string' ? readTextLossy(resolve(projectFolders().root, file)) : undefined
  },
  launch,
  reuse: playwrightReuse,
}
