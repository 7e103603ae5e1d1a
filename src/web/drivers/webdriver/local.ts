// The driver program that is started when the options name no endpoint.
import { spawn } from 'node:child_process'
import { RunthroughError, withDeadline } from '../../../kernel/public.js'
import { CHROME_FEATURES_OFF, chromeExecutable, chromeFlags } from '../executable.js'
import { isExecutable, onPath } from '../find-browser.js'
import { findPackage } from '../peers.js'
import type { OwnedProcess } from '../process.js'
import type { Endpoint } from './endpoint.js'
import { type Capabilities, hasOwnProfile, vendorOptions } from './options.js'

const PROGRAMS = {
  chrome: {
    name: 'chromedriver',
    variable: 'CHROMEDRIVER_PATH',
    args: ['--port=0'],
    source: 'On Debian: apt-get install chromium-driver.',
  },
  firefox: {
    name: 'geckodriver',
    variable: 'GECKODRIVER_PATH',
    args: ['--port=0', '--websocket-port=0'],
    source: 'The Puppeteer helper drives Firefox without it.',
  },
}

const LISTENING = /(?:started successfully on port |Listening on [\d.]+:)(\d+)\D/

/** Where the npm package `chromedriver` keeps its program, if the project has it. */
function fromPackage(name: string): string[] {
  const main = findPackage(name)
  return main ? [main.replace(/\.js$/, `/${name}${process.platform === 'win32' ? '.exe' : ''}`)] : []
}

function programFor(browser: unknown): { path: string; args: string[] } {
  if (browser !== 'chrome' && browser !== 'firefox') {
    throw new RunthroughError(`The WebDriver helper starts a driver only for chrome and firefox, not for ${browser}.`, {
      code: 'NO_DRIVER',
      hint: 'Start its driver yourself, and set "host", "port" and "path".',
    })
  }
  const { name, variable, args, source } = PROGRAMS[browser]
  const chosen = process.env[variable]
  const path = (chosen ? [chosen] : [...fromPackage(name), ...onPath([name])]).find(isExecutable)
  if (path) return { path, args }
  const problem = chosen ? `There is no program at ${chosen}, which ${variable} names.` : `${name} was not found.`
  const hint = `Put it on the PATH or in ${variable}, or set "host" and "port" to a running endpoint. ${source}`
  throw new RunthroughError(problem, { code: 'NO_DRIVER', hint })
}

/** Starts the driver on a free loopback port, and completes `capabilities` for this machine. */
export async function startLocalDriver(capabilities: Capabilities, owned: OwnedProcess): Promise<Endpoint> {
  const { path, args } = programFor(capabilities.browserName)
  const vendor = vendorOptions(capabilities)
  if (vendor && capabilities.browserName === 'chrome' && !vendor.debuggerAddress) {
    const own = vendor.args ?? []
    const isHeadless = own.some(arg => /^-*headless/.test(arg))
    vendor.binary = chromeExecutable(vendor.binary, isHeadless && !hasOwnProfile(capabilities))
    vendor.args = [
      ...chromeFlags(),
      ...(isHeadless ? ['--hide-scrollbars'] : []),
      `--disable-features=${CHROME_FEATURES_OFF}`,
      ...(owned.tempEnv.TMPDIR || hasOwnProfile(capabilities) ? [] : [`--user-data-dir=${owned.folder}`]),
      ...own,
    ]
  }

  // The driver makes the browser's profile in its temporary folder.
  const env = { ...process.env, ...owned.tempEnv, TMP: owned.folder }
  const child = spawn(path, args, {
    detached: process.platform !== 'win32',
    windowsHide: true,
    env,
    stdio: ['ignore', 'pipe', 'pipe'],
  })
  owned.adopt(child)
  let output = ''
  const failure = (what: string) => new RunthroughError(`${path} ${what}. ${output.trim()}`, { code: 'BROWSER_LAUNCH' })
  const listening = new Promise<number>((resolve, reject) => {
    child.on('error', error => reject(failure(`did not start: ${error.message}`)))
    child.on('close', () => reject(failure('ended at once')))
    for (const stream of [child.stdout, child.stderr]) {
      stream.on('data', chunk => {
        output = (output + chunk).slice(-2000)
        const [, port] = LISTENING.exec(output) ?? []
        if (port) resolve(Number(port))
      })
    }
  })
  const port = await withDeadline(listening, { ms: 30_000, error: () => failure('did not listen in 30 s') })
  return { protocol: 'http', hostname: '127.0.0.1', port, path: '/' }
}
