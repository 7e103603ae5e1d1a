// Gets the peers, and finds the one Node and the one browser that every contender uses.
import { execFileSync, execSync } from 'node:child_process'
import { copyFileSync, existsSync, readFileSync } from 'node:fs'
import { availableParallelism, cpus, platform, totalmem } from 'node:os'
import { dirname, join } from 'node:path'

export const ROOT = dirname(dirname(import.meta.dirname))
const PEERS = join(ROOT, 'bench/peers')
export const PEER_MODULES = join(PEERS, 'node_modules')

const versionOf = program =>
  /\d+(\.\d+)+/.exec(execFileSync(program, ['--version'], { encoding: 'utf8', stdio: 'pipe' }))[0]

export function installPeers() {
  const [wanted, installed] = [join(PEERS, 'package-lock.json'), join(PEER_MODULES, '.installed-lock.json')]
  if (existsSync(installed) && readFileSync(installed).equals(readFileSync(wanted))) return
  // Without install scripts, nothing downloads a browser of its own.
  execSync('npm ci --ignore-scripts --no-audit --no-fund --loglevel=error', { cwd: PEERS, stdio: 'inherit' })
  copyFileSync(wanted, installed)
}

export function findNode(given) {
  const suitsPeers = path => versionOf(path).localeCompare('22.12', 'en', { numeric: true }) >= 0
  const node = given ?? [process.execPath, join(ROOT, '.cache/node-24/bin/node')].filter(existsSync).find(suitsPeers)
  if (node && suitsPeers(node)) return node
  throw new Error('CodeceptJS 4 needs Node 22.12 or later. Run the benchmark with one, or name one with --node PATH.')
}

export async function setUp(options) {
  const node = findNode(options.node)
  execFileSync(process.execPath, [join(ROOT, 'scripts/build.js')], { stdio: 'inherit' })
  const { findBrowser } = await import('../../dist/web/drivers/find-browser.js')
  const browser = findBrowser()?.path
  if (!browser) throw new Error('No browser was found. Run "npm run setup", or set CHROME_PATH.')
  installPeers()
  const peer = name => JSON.parse(readFileSync(join(PEER_MODULES, name, 'package.json'), 'utf8')).version
  const machine = {
    cpu: cpus()[0].model,
    cores: availableParallelism(),
    gigabytes: Math.round(totalmem() / 2 ** 30),
    platform: platform(),
    node: versionOf(node),
    browser: versionOf(browser),
    playwright: peer('@playwright/test'),
    codeceptjs: peer('codeceptjs'),
    puppeteer: peer('puppeteer-core'),
  }
  return { node, browser, machine }
}
