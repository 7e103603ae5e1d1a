import { spawnSync } from 'node:child_process'
import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { publint } from 'publint'
import { formatMessage } from 'publint/utils'
import { entries, root } from './model.js'

/** Packs the package, and says whether publint and Are the Types Wrong pass it. */
export async function checkPackage() {
  const folder = mkdtempSync(join(tmpdir(), 'runthrough-pack-'))
  const run = command => spawnSync(command, { cwd: root, shell: true, stdio: 'inherit' }).status === 0
  try {
    if (!run(`npm pack --silent --ignore-scripts --pack-destination "${folder}"`)) return false
    const tarball = join(folder, readdirSync(folder)[0])
    // attw does not expand the wildcards of `exports`. The deep paths all go through one, so two stand for the rest.
    const paths = [...entries.keys()]
      .filter(entry => !entry.includes('/lib/'))
      .map(entry => entry.replace('runthrough', '.'))
    const entrypoints = [...paths, './lib/helper', './lib/helper/REST.js'].join(' ')
    // The ignored rules take the types for those of the CommonJS stand-ins. What a stand-in gives is the ES module,
    // which every supported Node can `require`.
    const { messages, pkg } = await publint({
      pack: { tarball: new Uint8Array(readFileSync(tarball)).buffer },
      strict: true,
    })
    const faults = messages.filter(({ type, code }) => type === 'error' && code !== 'EXPORTS_TYPES_INVALID_FORMAT')
    for (const fault of faults) console.error(formatMessage(fault, pkg))
    const options = '--no-definitely-typed --ignore-rules cjs-resolves-to-esm false-esm --format table-flipped'
    return run(`npx --no-install attw "${tarball}" ${options} --entrypoints ${entrypoints}`) && faults.length === 0
  } finally {
    rmSync(folder, { recursive: true, force: true })
  }
}
