// Fails when a source file imports against the order of the layers. Types, `import()` and `declare module` count too.
import { readFileSync } from 'node:fs'
import { dirname, join, posix } from 'node:path'
import { globSync } from 'tinyglobby'

/** The folders of src/, lowest first. Each may import only from itself and from those before it. */
export const LAYERS = [
  'base',
  'loader',
  'model',
  'recorder',
  'container',
  'runner',
  'kernel',
  'assertions',
  'web',
  'helpers',
  'reporters',
  'styles',
  'plugins',
  'workers',
  'compat',
  'sdk',
  'index.js',
  'entries',
  'servers',
  'cli',
]

const between = (first, last) => LAYERS.slice(LAYERS.indexOf(first), LAYERS.indexOf(last) + 1)
const CORE = between('base', 'kernel')
const PUBLIC = between('index.js', 'servers')
export const BUILT_INS = between('assertions', 'plugins')

const layerOf = path => path.replace(/\.tsx?$/, '.js').split('/')[0]

/** The files that a source file names, as paths inside src/, each with whether it only merges types into that file. */
export function importsOf(file, source) {
  const named = source.matchAll(
    /(\bfrom|\bimport\s*\(?|\bdeclare module|\bnew URL\()\s*['"`](\.\.?\/[^'"`]+\.js)['"`]/g,
  )
  return Array.from(named, ([, keyword, specifier]) => ({
    target: posix.join(posix.dirname(file), specifier),
    merges: keyword === 'declare module',
  }))
}

/** Returns the broken rule, if `file` may not import `target`. Both are paths inside src/. */
export function brokenRule(file, { target, merges }) {
  const [from, to] = [file, target].map(layerOf)
  const unknown = [from, to].find(layer => !LAYERS.includes(layer))
  if (unknown) return `${unknown} is not one of the layers in scripts/check-imports.js`
  if (LAYERS.indexOf(to) > LAYERS.indexOf(from)) return `${to} comes after ${from} in the order of layers`
  // Merging takes nothing from the core, and has to name the file that declares the interface.
  if (BUILT_INS.includes(from) && CORE.includes(to) && !merges && target !== 'kernel/public.js')
    return 'a built-in reaches the core only through kernel/public.js, as a package from npm does'
  // The UI's page is bundled with the report's components, which run in a browser and know no kernel.
  if (from === 'servers' && !PUBLIC.includes(to) && !target.startsWith('reporters/html/in-page/'))
    return 'a server is a client of the public API: index.js and entries/'
  return undefined
}

if (process.argv[1] === import.meta.filename) {
  const src = join(dirname(import.meta.dirname), 'src')
  for (const file of globSync('**/*.{ts,tsx}', { cwd: src })) {
    for (const each of importsOf(file, readFileSync(join(src, file), 'utf8'))) {
      const rule = brokenRule(file, each)
      if (!rule) continue
      console.error(`src/${file} imports ${each.target}, but ${rule}`)
      process.exitCode = 1
    }
  }
}
