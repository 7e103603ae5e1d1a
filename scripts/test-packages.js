// A folder of tests with a package.json of its own gets its packages from the user's cache, linked as node_modules.
import { spawnSync } from 'node:child_process'
import { createHash } from 'node:crypto'
import { copyFileSync, readFileSync } from 'node:fs'
import { basename, join } from 'node:path'
import { cachePath, fillOnce, link } from './cache.js'

/** Runs a command, and shows its output only if it fails. */
export function run(command, cwd, env = {}) {
  console.log(`Set-up runs: ${command}`)
  const { status, stdout, stderr } = spawnSync(command, {
    cwd,
    shell: true,
    env: { ...process.env, ...env },
    maxBuffer: 2 ** 28,
  })
  if (status === 0) return
  console.error(`${stdout}${stderr}\nSet-up failed at: ${command}`)
  process.exit(1)
}

/** The cache entry for the lock file in `tests`. `variants` are whatever else its content depends on. */
export function packagesEntry(tests, ...variants) {
  const lock = createHash('sha256').update(readFileSync(join(tests, 'package-lock.json')))
  return cachePath([basename(tests), lock.digest('hex').slice(0, 12), ...variants].join('-'))
}

/** Installs the packages of `tests` unless `entry` has them. `finish(folder)` runs after a new install. */
export function installPackages(tests, entry = packagesEntry(tests), finish = () => {}) {
  fillOnce(entry, folder => {
    for (const name of ['package.json', 'package-lock.json']) copyFileSync(join(tests, name), join(folder, name))
    run('npm ci --ignore-scripts --omit=optional --prefer-offline --no-audit --no-fund', folder)
    finish(folder)
  })
  link(join(entry, 'node_modules'), join(tests, 'node_modules'))
}
