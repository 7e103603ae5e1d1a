import { spawnSync } from 'node:child_process'
import { mkdtempSync, readdirSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { entries, root } from './model.js'

/** Packs the package, and says whether publint and Are the Types Wrong pass it. */
export function checkPackage() {
  const folder = mkdtempSync(join(tmpdir(), 'runthrough-pack-'))
  const run = command => spawnSync(command, { cwd: root, shell: true, stdio: 'inherit' }).status === 0
  try {
    if (!run(`npm pack --silent --ignore-scripts --pack-destination "${folder}"`)) return false
    const packed = `"${join(folder, readdirSync(folder)[0])}"`
    // attw does not expand the wildcards of `exports`. The deep paths all go through one, so two stand for the rest.
    const paths = [...entries.keys()]
      .filter(entry => !entry.includes('/lib/'))
      .map(entry => entry.replace('runthrough', '.'))
    const entrypoints = [...paths, './lib/helper', './lib/helper/REST.js'].join(' ')
    // The rule that is ignored predates `require` of ES modules, which every supported Node has.
    const checks = [
      `npx --no-install publint run --strict ${packed}`,
      `npx --no-install attw ${packed} --no-definitely-typed --ignore-rules cjs-resolves-to-esm --format table-flipped --entrypoints ${entrypoints}`,
    ]
    return checks.map(run).every(Boolean)
  } finally {
    rmSync(folder, { recursive: true, force: true })
  }
}
