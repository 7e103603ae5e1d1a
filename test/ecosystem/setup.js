// Installs the published packages that this folder's tests run. Nothing is done if they are there and up to date.
import { spawnSync } from 'node:child_process'
import { existsSync, readFileSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'

const here = import.meta.dirname
const works = command => spawnSync(command, { cwd: here, shell: true, stdio: 'ignore' }).status === 0

function run(command, env = {}) {
  console.log(`Set-up runs: ${command}`)
  const { status, stdout, stderr } = spawnSync(command, {
    cwd: here,
    shell: true,
    env: { ...process.env, ...env },
    maxBuffer: 2 ** 28,
  })
  if (status === 0) return
  console.error(`${stdout}${stderr}\nSet-up failed at: ${command}`)
  process.exit(1)
}

const lock = readFileSync(join(here, 'package-lock.json'), 'utf8')
const stamp = join(here, 'node_modules/.installed-from')
if (!existsSync(stamp) || readFileSync(stamp, 'utf8') !== lock) {
  run('npm ci --ignore-scripts --omit=optional')
  writeFileSync(stamp, lock)
}

// codeceptjs-resemblehelper needs canvas, which is compiled here, as its own installer would download a binary.
// package.json puts version 3 in place of 2, which does not compile for Node 24.
if (!works(`"${process.execPath}" -e "require('canvas')"`)) {
  if (works('apt-get --version')) {
    const packages = 'build-essential pkg-config libcairo2-dev libpango1.0-dev libjpeg-dev libgif-dev'
    const apt = `${process.getuid() === 0 ? '' : 'sudo '}env DEBIAN_FRONTEND=noninteractive apt-get`
    if (!works(`dpkg -s ${packages}`))
      run(`${apt} update -qq && ${apt} install -y -qq --no-install-recommends ${packages}`)
  }
  // npm's own settings may name the headers of another Node.
  const prefix = dirname(dirname(process.execPath))
  const headers = existsSync(join(prefix, 'include/node/node.h')) && { npm_config_nodedir: prefix }
  // Without optimisation it compiles in a fraction of the time.
  run('npm rebuild canvas', { ...headers, npm_config_build_from_source: 'true', JOBS: 'max', CXXFLAGS: '-O0 -w' })
}
