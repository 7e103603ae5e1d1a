// Installs the published packages that this folder's tests run into the user's cache, and links them as node_modules.
// They are installed, and canvas is compiled, once for each lock file and Node ABI.
import { spawnSync } from 'node:child_process'
import { existsSync, rmSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { installPackages, packagesEntry, run } from '../../scripts/test-packages.js'

const works = (command, cwd) => spawnSync(command, { cwd, shell: true, stdio: 'ignore' }).status === 0

// codeceptjs-resemblehelper needs canvas, which is compiled here, as its own installer would download a binary.
// package.json puts version 3 in place of 2, which does not compile for Node 24.
function compileCanvas(folder) {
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
  const flags = { npm_config_build_from_source: 'true', JOBS: 'max', CXXFLAGS: '-O0 -w' }
  run('npm rebuild canvas', folder, { ...headers, ...flags })
}

const here = import.meta.dirname
const entry = packagesEntry(here, `abi${process.versions.modules}`)
// The system libraries that a cached canvas links to may be gone.
if (!works(`"${process.execPath}" -e "require('canvas')"`, entry)) rmSync(entry, { recursive: true, force: true })
installPackages(here, entry, compileCanvas)
