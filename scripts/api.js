// Writes the report of the public API and the API reference. With --check it writes nothing: it fails if either is
// out of date, or if publint or attw finds fault with the packed package. A type that is reachable but not
// exported fails it either way.
import { execFileSync } from 'node:child_process'
import { existsSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'

execFileSync(process.execPath, [join(import.meta.dirname, 'build.js'), '--types'], { stdio: 'inherit' })
const { root } = await import('./api/model.js')
const files = {
  'api/runthrough.api.md': (await import('./api/report.js')).report(),
  'docs/reference/api.md': (await import('./api/reference.js')).reference(),
}

const checking = process.argv.includes('--check')
for (const [name, text] of Object.entries(files)) {
  const path = join(root, name)
  if (!checking) writeFileSync(path, text)
  else if (!existsSync(path) || readFileSync(path, 'utf8').replaceAll('\r\n', '\n') !== text) {
    console.error(`${name} is out of date. Run \`npm run api\`, and commit the change if it is meant.`)
    process.exitCode = 1
  }
}
for (const fault of (await import('./api/unexported.js')).unexportedFaults()) {
  console.error(fault)
  process.exitCode = 1
}
if (checking && !(await (await import('./api/package.js')).checkPackage())) process.exitCode = 1
