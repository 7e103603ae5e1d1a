import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { globSync } from 'tinyglobby'
import { expect, test } from 'vitest'
import { stages } from '../../dist/entries/plugin.js'
import { brokenRule, importsOf, LAYERS } from '../../scripts/check-imports.js'
import { ROOT } from '../support/project'

const read = path => readFileSync(join(ROOT, path), 'utf8')
const faults = (file, source) => importsOf(file, source).flatMap(each => brokenRule(file, each) ?? [])

test.for([
  "import { a } from '../kernel/kernel.js'",
  "import type { A } from '../kernel/kernel.js'",
  "export * from '../kernel/kernel.js'",
  "import '../kernel/kernel.js'",
  "await import('../kernel/kernel.js')",
  "let a: import('../kernel/kernel.js').A",
  "declare module '../kernel/kernel.js' {}",
  "new URL('../kernel/kernel.js', import.meta.url)",
])('lint refuses an import against the order: %s', source => {
  expect(faults('runner/run.ts', source)).toEqual(['kernel comes after runner in the order of layers'])
  expect(faults('sdk/codecept.ts', source)).toEqual([])
})

test('lint holds built-ins to the public file, and refuses a folder that is no layer', () => {
  expect(faults('web/a.ts', "import { a } from '../base/errors.js'")[0]).toMatch(/only through kernel\/public/)
  expect(faults('web/a.ts', "import { a } from '../kernel/public.js'")).toEqual([])
  expect(faults('misc/a.ts', "import { a } from '../base/errors.js'")[0]).toMatch(/misc is not one of the layers/)
})

test('the picture of the layers has the order that lint enforces', () => {
  const picture = read('docs/internals/architecture.md').split('```')[1]
  const drawn = picture.match(/(?<=^│? )[a-z.]+/gm).map(name => name.replace('.ts', '.js'))
  expect(drawn.reverse()).toEqual(LAYERS)
})

test('the files that the architecture page names exist', () => {
  const named = read('docs/internals/architecture.md').match(/(?<=`)[\w-]+\/[\w/.-]+\.ts(?=`)/g)
  const files = globSync('**/*.ts', { cwd: join(ROOT, 'src') })
  expect(named.filter(path => !files.includes(path))).toEqual([])
})

test('the table of stages lists each, in the order in which they run', () => {
  const rows = [...read('docs/reference/lifecycle.md').matchAll(/^\| `(\w+\.\w+)` +\| (-?\d+) /gm)]
  const inOrder = Object.entries(stages).flatMap(([hook, named]) =>
    Object.entries(named)
      .sort(([, a], [, b]) => a - b)
      .map(([name, stage]) => [`${hook}.${name}`, stage]),
  )
  expect(rows.map(([, name, stage]) => [name, Number(stage)])).toEqual(inOrder)
})

test('no tap in the source has a bare number as its stage', () => {
  const files = globSync('src/**/*.ts', { cwd: ROOT })
  expect(files.filter(file => /\bstage: (-?\d|Number\.)/.test(read(file)))).toEqual([])
})
