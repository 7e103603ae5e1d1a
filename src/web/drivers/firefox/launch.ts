import { join, resolve } from 'node:path'
import type { LaunchOptions } from 'puppeteer-core'
import { projectFolders, RunthroughError } from '../../../kernel/public.js'
import { browserCache, isExecutable, onPath } from '../find-browser.js'

const PREFERENCES = {
  // A page in the back/forward cache is frozen, and a call that was waiting in it would never be answered.
  'browser.sessionhistory.max_total_viewers': 0,
  // Firefox has no permission for reading the clipboard: without this it shows a "Paste" button and waits.
  'dom.events.testing.asyncClipboard': true,
  // Its background networking, beyond what Puppeteer turns off.
  'network.captive-portal-service.enabled': false,
  'network.connectivity-service.enabled': false,
  'dom.push.connection.enabled': false,
}

async function usualPlaces(): Promise<string[]> {
  const { getInstalledBrowsers } = await import('@puppeteer/browsers')
  const cached = await getInstalledBrowsers({ cacheDir: browserCache() }).catch(() => [])
  return [
    ...cached.filter(it => it.browser === 'firefox').map(it => it.executablePath),
    ...onPath(['firefox', 'firefox-esr']),
    '/Applications/Firefox.app/Contents/MacOS/firefox',
    ...[process.env.PROGRAMFILES ?? []].flat().map(folder => join(folder, 'Mozilla Firefox/firefox.exe')),
  ]
}

/** The Firefox to start: the configured one, the one in `FIREFOX_PATH`, in Puppeteer's cache, or on the system. */
async function firefoxExecutable(configured: string | undefined): Promise<string> {
  const chosen = configured ? resolve(projectFolders().root, configured) : process.env.FIREFOX_PATH
  const found = (chosen ? [chosen] : await usualPlaces()).find(isExecutable)
  if (found) return found
  const source = configured ? 'executablePath' : 'FIREFOX_PATH'
  const problem = chosen ? `There is no Firefox at ${chosen}, which ${source} names.` : 'Firefox was not found.'
  const hint = 'Install it (on Debian: apt-get install firefox-esr), or set FIREFOX_PATH to it.'
  throw new RunthroughError(problem, { code: 'NO_BROWSER', hint })
}

/** What Puppeteer needs, beyond the user's own options, to start Firefox and drive it over WebDriver BiDi. */
export async function firefoxLaunchOptions(own: LaunchOptions, headless: boolean): Promise<LaunchOptions> {
  return {
    browser: 'firefox',
    headless,
    executablePath: await firefoxExecutable(own.executablePath),
    extraPrefsFirefox: { ...PREFERENCES, ...own.extraPrefsFirefox },
  }
}
