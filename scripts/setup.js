// Makes a fresh clone ready for `npm start`: packages, the build and a browser.
// With --tests it also gets what only `npm test` needs. Whatever is there already is left alone.
import { spawnSync } from 'node:child_process'
import { existsSync, rmSync, statSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { cachePath, fillOnce, link } from './cache.js'

const root = dirname(import.meta.dirname)
const forTests = process.argv.includes('--tests')

function attempt(command) {
  console.log(`Set-up runs: ${command}`)
  return spawnSync(command, { cwd: root, stdio: 'inherit', shell: true }).status === 0
}

function run(command) {
  if (attempt(command)) return
  console.error(`Set-up failed at: ${command}`)
  process.exit(1)
}

const installed = join(root, 'node_modules/.package-lock.json')
if (!existsSync(installed)) run('npm ci --ignore-scripts --prefer-offline --no-audit --no-fund')
else if (statSync(installed).mtimeMs < statSync(join(root, 'package-lock.json')).mtimeMs)
  run('npm install --ignore-scripts')
run('node scripts/build.js --types')

const { findBrowser, isExecutable, onPath, systemInstallCommand } = await import('../dist/web/drivers/find-browser.js')
const has = (...programs) => onPath(programs).some(isExecutable)
const isRoot = process.getuid?.() === 0

function installDebian(packages) {
  const apt = `${isRoot ? '' : 'sudo '}env DEBIAN_FRONTEND=noninteractive apt-get`
  run(`${apt} update -qq && ${apt} install -y -qq --no-install-recommends ${packages.join(' ')}`)
}

if (!findBrowser()) {
  console.log('No browser was found, so set-up installs one.')
  const command = systemInstallCommand()
  if (isRoot && has('apt-get')) installDebian(['chromium', 'chromium-headless-shell'])
  else if (!attempt('node bin/runthrough.js install-browser')) run(command ?? 'exit 1')
}

if (forTests) {
  const programs = {
    chromium: ['chromium', 'google-chrome'],
    'chromium-headless-shell': ['chromium-headless-shell'],
    'chromium-driver': ['chromedriver'],
    'firefox-esr': ['firefox-esr', 'firefox'],
    'redis-server': ['redis-server'],
    bsdutils: ['script'],
    openssl: ['openssl'],
  }
  const missing = Object.keys(programs).filter(name => !has(...programs[name]))
  if (missing.length > 0 && has('apt-get')) installDebian(missing)
  else if (missing.length > 0) console.warn(`Some tests need these, and will fail without them: ${missing.join(', ')}`)

  run('node test/ecosystem/setup.js')
  run('node test/widgets/setup.js')

  // The loader's tests run on each supported Node. test/support/nodes.ts fails them if one is missing.
  for (const major of ['20', '24'].filter(each => !process.versions.node.startsWith(`${each}.`))) {
    const folder = join(root, `.cache/node-${major}`)
    if (existsSync(join(folder, 'bin/node'))) continue
    const entry = cachePath(`node-${major}`)
    if (existsSync(entry) || has('micromamba')) {
      fillOnce(entry, draft => {
        run(`micromamba create -q -y -p "${draft}/env" -c conda-forge nodejs=${major}`)
        // It would look for its settings in the draft, and hide the system's own when this Node is put on the PATH.
        rmSync(join(draft, 'env/bin/openssl'), { force: true })
      })
      link(join(entry, 'env'), folder)
    } else console.warn(`Some tests need Node ${major}: install micromamba, or link that Node's folder as ${folder}.`)
  }
}
