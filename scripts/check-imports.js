// Fails when a source file imports a value against the direction that docs/architecture.md describes.
import { readFileSync } from 'node:fs'
import { dirname, join, posix } from 'node:path'
import { parse } from 'es-module-lexer'
import { globSync } from 'tinyglobby'

const CORE = {
  base: [],
  loader: ['base'],
  recorder: ['base'],
  container: ['base'],
  runner: ['base', 'loader', 'recorder', 'container'],
  kernel: ['base', 'loader', 'recorder', 'container', 'runner'],
}

/** Returns the broken rule, if `file` may not import `target`. Both are paths inside src/. */
export function brokenRule(file, target) {
  const [from, to] = [file, target].map(path => path.split('/')[0])
  if (from === to) return undefined
  if (from in CORE && !CORE[from].includes(to)) return `${from}/ may import only types from ${to}`
  if (to === 'cli') return 'nothing imports the command line'
  return undefined
}

if (process.argv[1] === import.meta.filename) {
  const src = join(dirname(import.meta.dirname), 'src')
  for (const file of globSync('**/*.ts', { cwd: src })) {
    for (const { specifier, typeOnly } of parse(readFileSync(join(src, file), 'utf8'))[0]) {
      if (typeOnly || !specifier?.startsWith('.')) continue
      const rule = brokenRule(file, posix.join(posix.dirname(file), specifier))
      if (!rule) continue
      console.error(`src/${file} imports ${specifier}, but ${rule}`)
      process.exitCode = 1
    }
  }
}
