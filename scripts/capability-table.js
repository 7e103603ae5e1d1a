// Writes the table of capabilities into docs/reference/drivers.md. Build first.
import { execSync } from 'node:child_process'
import { readFileSync, writeFileSync } from 'node:fs'
import { CAPABILITIES, can, DRIVERS } from '../dist/web/drivers/capabilities.js'

export function capabilityTable() {
  const rows = Object.entries(CAPABILITIES).map(([feature, { ability, needed }]) => [
    needed ? `${ability}: ${needed}` : ability,
    ...Object.keys(DRIVERS).map(driver => (can(driver, feature) ? 'yes' : '**no**')),
  ])
  const head = ['Can it…', ...Object.values(DRIVERS)]
  return [head, head.map(() => '---'), ...rows].map(cells => `| ${cells.join(' | ')} |\n`).join('')
}

if (process.argv[1] === import.meta.filename) {
  const page = new URL('../docs/reference/drivers.md', import.meta.url)
  writeFileSync(page, readFileSync(page, 'utf8').replace(/^\| Can it….*\n(\|.*\n)*/m, capabilityTable))
  execSync('npx biome format --write docs/reference/drivers.md', { cwd: new URL('..', import.meta.url) })
}
