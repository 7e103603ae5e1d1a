// The repository's set-up script imports this file before anything is installed: it uses Node's own modules only.

import { accessSync, constants, readdirSync, statSync } from 'node:fs'
import { homedir } from 'node:os'
import { delimiter, join } from 'node:path'
import { orUndefined } from '../../kernel/public.js'

interface FindBrowserOptions {
  /** Prefers a headless shell, which starts faster. Default: true. */
  headless?: boolean
  env?: NodeJS.ProcessEnv
}

interface FoundBrowser {
  path: string
  /** Where it was found: the name of an environment variable, `cache` or `system`. */
  source: string
}

const SHELLS = ['chrome-headless-shell', 'chromium-headless-shell']
const BROWSERS = ['google-chrome-stable', 'google-chrome', 'chromium', 'chromium-browser', 'chrome']
const CACHED_PROGRAMS = [
  'chrome-headless-shell',
  'chrome-headless-shell.exe',
  'chrome',
  'chrome.exe',
  'Google Chrome for Testing.app/Contents/MacOS/Google Chrome for Testing',
]

/**
 * Finds Chrome or Chromium: in `CHROME_PATH` or `PUPPETEER_EXECUTABLE_PATH`, in Puppeteer's cache, then on the system.
 * A path from the environment is returned unchecked, so that a wrong one is reported and not passed over.
 */
export function findBrowser({ headless = true, env = process.env }: FindBrowserOptions = {}): FoundBrowser | undefined {
  for (const source of ['CHROME_PATH', 'PUPPETEER_EXECUTABLE_PATH']) {
    const path = env[source]
    if (path) return { path, source }
  }
  const products = headless ? ['chrome-headless-shell', 'chrome'] : ['chrome']
  const cached = products.flatMap(product => cachedPrograms(join(browserCache(env), product))).find(isExecutable)
  if (cached) return { path: cached, source: 'cache' }
  const installed = [...onPath(headless ? [...SHELLS, ...BROWSERS] : BROWSERS, env), ...usualPlaces(env)].find(
    isExecutable,
  )
  return installed ? { path: installed, source: 'system' } : undefined
}

export function isHeadlessShell(path: string): boolean {
  return /headless[-_]shell(\.exe)?$/.test(path)
}

/** The folder where Puppeteer and `runthrough install-browser` keep browsers. */
export function browserCache(env: NodeJS.ProcessEnv = process.env): string {
  return env.PUPPETEER_CACHE_DIR || join(homedir(), '.cache', 'puppeteer')
}

const PACKAGE_COMMANDS: Record<string, string> = {
  'apt-get': 'SUDO apt-get update && SUDO apt-get install -y chromium',
  dnf: 'SUDO dnf install -y chromium',
  apk: 'SUDO apk add chromium',
  pacman: 'SUDO pacman -S --noconfirm chromium',
  zypper: 'SUDO zypper install -y chromium',
  brew: 'brew install --cask google-chrome',
  winget: 'winget install --exact --id Google.Chrome',
}

/** The shell command that installs a browser with this system's package manager, if it has a known one. */
export function systemInstallCommand(env: NodeJS.ProcessEnv = process.env): string | undefined {
  const [, command] =
    Object.entries(PACKAGE_COMMANDS).find(([manager]) => onPath([manager], env).some(isExecutable)) ?? []
  return command?.replaceAll('SUDO ', process.getuid?.() === 0 ? '' : 'sudo ')
}

export function isExecutable(path: string): boolean {
  try {
    accessSync(path, constants.X_OK)
    return statSync(path).isFile()
  } catch {
    return false
  }
}

/** Every place on the PATH where one of these programs could be, in the order of the names. */
export function onPath(names: string[], env: NodeJS.ProcessEnv = process.env): string[] {
  const folders = (env.PATH ?? '').split(delimiter).filter(Boolean)
  const suffix = process.platform === 'win32' ? '.exe' : ''
  return names.flatMap(name => folders.map(folder => join(folder, name + suffix)))
}

/** The cache holds `<product>/<platform>-<version>/<archive>/<program>`. The newest version comes first. */
function cachedPrograms(product: string): string[] {
  return subfolders(product)
    .sort((a, b) => b.localeCompare(a, 'en', { numeric: true }))
    .flatMap(subfolders)
    .flatMap(folder => CACHED_PROGRAMS.map(program => join(folder, program)))
}

function subfolders(folder: string): string[] {
  return orUndefined(() => readdirSync(folder).map(name => join(folder, name))) ?? []
}

function usualPlaces(env: NodeJS.ProcessEnv): string[] {
  if (process.platform === 'darwin') {
    return ['Google Chrome', 'Chromium'].map(name => `/Applications/${name}.app/Contents/MacOS/${name}`)
  }
  if (process.platform !== 'win32') return ['/opt/google/chrome/chrome']
  return [env.PROGRAMFILES, env['PROGRAMFILES(X86)'], env.LOCALAPPDATA].flatMap(folder =>
    folder ? [join(folder, 'Google/Chrome/Application/chrome.exe')] : [],
  )
}
