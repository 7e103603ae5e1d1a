// Writes the API reference. With --check it writes nothing: it fails if the page is out of date, or if publint or attw
// finds fault with the packed package. An export with no comment, or a type that is reachable but not exported, fails it
// either way.
import { execFileSync } from 'node:child_process'
import { existsSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'

execFileSync(process.execPath, [join(import.meta.dirname, 'build.js'), '--types'], { stdio: 'inherit' })
const { root } = await import('./api/model.js')
const { text, undescribed } = (await import('./api/reference.js')).reference()
const PAGE = 'docs/reference/api.md'
const path = join(root, PAGE)
const faults = [
  ...undescribed.map(name => `The export ${name} needs a doc comment.`),
  ...(await import('./api/unexported.js')).unexportedFaults(),
]

const checking = process.argv.includes('--check')
if (!checking) writeFileSync(path, text)
else if (!existsSync(path) || readFileSync(path, 'utf8').replaceAll('\r\n', '\n') !== text)
  faults.push(`${PAGE} is out of date. Run \`npm run api\`, and commit the change if it is meant.`)
for (const fault of faults) {
  console.error(fault)
  process.exitCode = 1
}
if (checking && !(await (await import('./api/package.js')).checkPackage())) process.exitCode = 1
