import { createRequire } from 'node:module'
import { describe, expect, test } from 'vitest'
import { runInProcess } from '../support/in-process'
import { notes, totals } from '../support/log'
import { NODES } from '../support/nodes'
import { BIN, configFile, project, start } from '../support/project'

const pick = condition => ({
  [`node_modules/${condition}/package.json`]: { exports: { [condition]: './yes.mjs', default: './no.mjs' } },
  [`node_modules/${condition}/yes.mjs`]: `export default '${condition}'`,
  [`node_modules/${condition}/no.mjs`]: "export default 'no'",
})

/** The page gets a function's text, as `eval` does here. */
const IMPORTS = name => `Scenario('${name}', async () => {
  const here = await (async () => {
    const first = 1
    import('./word')
    return import(String((await import('./word')).path))
  })()
  const inPage = async () => (await import('data:text/javascript,export default "page"')).default
  const program = '(' + inPage + ')().then(console.log)'
  const there = process.getBuiltinModule('child_process').execFileSync(process.execPath, ['-e', program])
  console.log('[' + [here.word, String(there).trim()] + ']')
})`

describe.concurrent.for(NODES)('on Node %s', ([, node]) => {
  test("packages and files are found as Node finds them, and import() works in a function's text", async ({
    expect,
  }) => {
    const user = project({
      ...Object.assign({}, ...['module-sync', 'flag', 'variable', 'unset'].map(pick)),
      'codecept.conf.js': configFile({ tests: '*_test.*' }),
      'word.ts': "export const word: string = 'node', path = './word.ts'",
      'data/node_modules/deep/index.js': '',
      'data/model.ts': '',
      'a_test.mjs': `import a from 'module-sync'; import b from 'flag'; import c from 'variable'; import d from 'unset'
        Scenario('conditions', () => console.log('[' + [a, b, c, d] + ']'))`,
      'b_test.ts': `Scenario('paths', () => {
        const paths: string[] = ['/nowhere', 'data']
        console.log('[' + ['deep', './model'].map(name => require.resolve(name, { paths }).slice(__dirname.length)) + ']')
        require('assert').throws(() => require.resolve('./word', { paths }), { code: 'MODULE_NOT_FOUND' })
        require('assert').ok(require.resolve.paths('deep').length)
      })`,
      'c_test.cjs': IMPORTS('cjs'),
      'd_test.mjs': IMPORTS('esm'),
      'e_test.ts': IMPORTS('ts'),
    })
    const env = { NODE_OPTIONS: '--conditions="variable"' }
    const run = await start(node, ['-C', 'flag', BIN, 'run'], { cwd: user.dir, env }).done
    expect(totals(run)).toBe('5 passed')
    expect(notes(run)).toEqual([
      'module-sync,flag,variable,no',
      '/data/node_modules/deep/index.js,/data/model.ts',
      ...Array(3).fill('node,page'),
    ])
  })
})

describe.concurrent("esbuild's thread", () => {
  const files = { 'codecept.conf.js': configFile({ tests: '*_test.ts' }), 'a_test.ts': "Scenario('a', (): void => {})" }

  test('gets the preloads if it needs them to find the binary', async ({ expect }) => {
    const user = project({
      ...files,
      'preload.js': `if (require('worker_threads').isMainThread) process.env.ESBUILD_BINARY_PATH = __dirname
        else delete process.env.ESBUILD_BINARY_PATH`,
    })
    expect(totals(await user.cli(['run'], { env: { NODE_OPTIONS: '--require ./preload.js' } }))).toBe('1 passed')
  })

  test('says why it does not work', async ({ expect }) => {
    const user = project(files)
    const run = await user.cli(['run'], { env: { ESBUILD_BINARY_PATH: user.path('a_test.ts') } })
    expect(run.output).toMatch(/esbuild could not compile .*a_test\.ts: .*EACCES/)
    expect(run.code).toBe(1)
  })
})

test('emitDecoratorMetadata says what it needs, when a file has a decorator', async () => {
  const files = {
    'tsconfig.json': '{ "compilerOptions": { "experimentalDecorators": true, "emitDecoratorMetadata": true } }',
    'a_test.ts': "Scenario('a @tag', (): void => {})",
  }
  expect((await runInProcess(files)).output).not.toContain('Warning')
  const run = await runInProcess({ ...files, 'b_test.ts': 'const mark = () => {}; class A { @mark b: Date }' })
  expect(run.output).toMatch(/Warning: .*emitDecoratorMetadata.*typescript/)
})

test("emitDecoratorMetadata uses the project's TypeScript, and errors keep their lines", async () => {
  // The repository's own TypeScript has no such API. That of API Extractor has.
  const typescript = createRequire(createRequire(import.meta.url).resolve('@microsoft/api-extractor')).resolve(
    'typescript',
  )
  const run = await runInProcess({
    'tsconfig.json': '{ "compilerOptions": { "experimentalDecorators": true, "emitDecoratorMetadata": true } }',
    'node_modules/typescript/index.js': `module.exports = require(${JSON.stringify(typescript)})`,
    'seat.ts': 'export class Seat {}; export interface Row {}',
    'a_test.ts': `import { Row, Seat } from './seat'
      const types: string[] = []
      Object.assign(Reflect, { metadata: (_: string, type: Function) => () => { types.push(type.name) } })
      const mark = (..._: unknown[]) => {}
      class Ticket { @mark seat: Seat; @mark row: Row; @mark price: number }
      delete Reflect.metadata
      Scenario('a', () => { throw new Error([...types, Object.keys(new Ticket()).length].join()) })`,
  })
  expect(run.result.tests[0].err.message).toBe('Seat,Object,Number,0')
  expect(run.output).toContain('a_test.ts:7')
})
