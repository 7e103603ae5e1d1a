import { readdirSync } from 'node:fs'
import { describe, test } from 'vitest'
import { expectHostToPass, notes, totals } from '../support/log'
import { NODES } from '../support/nodes'
import { configFile, project } from '../support/project'

const ALL = { tests: './*_test.*' }

describe.concurrent.for(NODES)('on Node %s', ([, node]) => {
  test('every module format reaches Runthrough as codeceptjs, though another package has that name or none does', async ({
    expect,
  }) => {
    const files = {
      'codecept.conf.ts': `import type { Config } from 'codeceptjs'
        import { config as facade } from 'codeceptjs'
        facade.addHook(config => { config.name = 'hooked' })
        export const config: Config = {
          tests: './*_test.*',
          helpers: { Cjs: { require: './helper.cjs' }, Esm: { require: './helper.mjs' }, Ts: { require: './helper' }, Pkg: { require: 'esm-helper' } },
          plugins: { cjs: { require: 'cjs-plugin', enabled: true }, esm: { require: './plugin.mjs', enabled: true } },
        }`,
      'helper.cjs':
        "module.exports = class extends require('codeceptjs/lib/helper') { cjs() { console.log('[cjs helper]') } }",
      'helper.mjs':
        "import Helper from '@codeceptjs/helper'; export default class extends Helper { esm() { console.log('[esm helper]') } }",
      'helper.ts':
        "import { Helper } from 'codeceptjs'; class Ts extends Helper { ts(): void { console.log('[ts helper]') } }; export = Ts",
      'plugin.mjs': "import { onResult } from './deep.mjs'; export default () => onResult('esm plugin')",
      'deep.mjs':
        "import api from 'codeceptjs'; export const onResult = text => api.event.dispatcher.on(api.event.all.result, () => console.log(`[${text}]`))",
      'node_modules/esm-helper/package.json': { name: 'esm-helper', type: 'module', exports: { import: './index.js' } },
      'node_modules/esm-helper/index.js': "export { default } from './lib.js'",
      'node_modules/esm-helper/lib.js':
        "import { config } from 'codeceptjs'; export default class { pkg() { console.log(`[package ${config.get('name')}]`) } }",
      'node_modules/cjs-plugin/index.js': `module.exports = async () => {
        console.log('[cjs plugin ' + ((await import('codeceptjs')).event === require('codeceptjs').event) + ']') }`,
      'a_test.cjs':
        "const { container } = require('codeceptjs'); Scenario('cjs', ({ I }) => { container.helpers('Cjs').cjs(); I.pkg() })",
      'b_test.mjs': "import { tryTo } from 'codeceptjs/effects'; Scenario('esm', ({ I }) => { tryTo(() => I.esm()) })",
      'c_test.ts':
        "import { inject } from 'codeceptjs'; enum Kind { A }; Scenario('ts', (): void => { if (Kind.A === 0) inject().I.ts() })",
    }
    const decoy = { 'node_modules/codeceptjs/index.js': "throw new Error('the other package')" }
    for (const extra of [{}, decoy]) {
      const run = await project({ ...files, ...extra }, { node }).cli()
      expect(totals(run)).toBe('3 passed')
      expect(notes(run)).toEqual([
        'cjs plugin true',
        'cjs helper',
        'package hooked',
        'esm helper',
        'ts helper',
        'esm plugin',
      ])
      expect(run.output).not.toContain('Warning')
    }
  })

  test('a new kernel evaluates test files again, and other modules only when they or their imports changed', async ({
    expect,
  }) => {
    const user = project(
      {
        'package.json': { type: 'module' },
        'log.js': 'export const log = []',
        'leaf.js': "export const word = 'old'",
        'middle.js': "import { log } from './log.js'; export { word } from './leaf.js'; log.push('middle')",
        'steady.js': "import { log } from './log.js'; import 'counted'; log.push('steady')",
        'leaf.cjs': "exports.word = 'old'",
        'middle.cjs': "module.exports = require('./leaf.cjs')",
        'node_modules/counted/index.js': "console.log('[package]')",
        'listener.js':
          "import { event } from 'codeceptjs'; import { log } from './log.js'; event.dispatcher.on(event.all.after, () => log.push('heard'))",
        'declares.js': "Scenario('declared in an import', () => {})",
        'a_test.js': `import { log } from './log.js'
          import { word } from './middle.js'
          import cjs from './middle.cjs'
          import './steady.js'
          import './listener.js'
          import './declares.js'
          log.push('file')
          Scenario('one', () => { log.push(word + ' ' + cjs.word) })`,
        'host.js': `import assert from 'node:assert/strict'
          import { writeFileSync } from 'node:fs'
          import { Codecept } from 'runthrough'
          import { log } from './log.js'
          const open = async () => { const codecept = new Codecept({ tests: './*_test.js' }); await codecept.init(import.meta.dirname); return codecept }
          async function once(codecept) {
            const kernel = codecept ?? await open()
            assert.equal((await kernel.run()).stats.passes, 2)
            if (!codecept) await kernel.teardown()
            return log.splice(0)
          }
          assert.deepEqual(await once(), ['middle', 'steady', 'file', 'old old', 'heard'])
          assert.deepEqual(await once(), ['file', 'old old', 'heard'])
          writeFileSync('leaf.js', "export const word = 'new'")
          writeFileSync('leaf.cjs', "exports.word = 'new'")
          assert.deepEqual(await once(), ['middle', 'file', 'new new', 'heard'])
          const warm = await open()
          assert.deepEqual(await once(warm), ['file', 'new new', 'heard'])
          assert.deepEqual(await warm.refresh(), [])
          assert.deepEqual(await once(warm), ['new new', 'heard'])
          writeFileSync('leaf.js', "export const word = 'end'")
          assert.equal((await warm.refresh()).length, 1)
          assert.deepEqual(await once(warm), ['middle', 'file', 'end new', 'heard'])
          await warm.teardown()
          console.log('HOST DONE')`,
      },
      { node },
    )
    const run = await user.script('host.js')
    expect(run.output).toContain('HOST DONE')
    expect(notes(run)).toEqual(['package'])
  })

  test('top-level await works in configs, tests, imports and packages', async ({ expect }) => {
    const user = project(
      {
        'codecept.conf.mjs':
          "export default await Promise.resolve({ tests: './*_test.*', include: { page: './page.ts' } })",
        'page.ts':
          "export * from './rows.mjs'; export let late: string; for await (const word of ['page']) late = word",
        'rows.mjs': "export const rows = await Promise.resolve(['x', 'y'])",
        'node_modules/slow/package.json': { type: 'module', main: 'index.js' },
        'node_modules/slow/index.js': "export default await Promise.resolve('package')",
        'a_test.mjs':
          "import { rows } from './rows.mjs'; import word from 'slow'; for (const row of rows) Scenario(word + ' ' + row, () => {})",
        'b_test.ts': `import { inject } from 'codeceptjs'
          const title: string = await new Promise(done => setTimeout(done, 1, 'awaited'))
          Scenario(title, ({ page }) => { throw new Error(page.late + page.rows.length) })`,
        'other/c.mjs': "Scenario(await Promise.resolve('elsewhere'), () => {})",
      },
      { node },
    )
    const run = await user.cli()
    expect(totals(run)).toBe('2 passed, 1 failed')
    expect(run.output).toMatch(/page2[\s\S]*b_test.ts:3:/)
    await expectHostToPass(
      expect,
      user,
      `for (const _ of [1, 2]) {
        const codecept = await open()
        assert.deepEqual(codecept.getSuites().flatMap(suite => titles(suite.tests)), ['package x', 'package y', 'awaited'])
        assert.throws(() => codecept.getSuites('other/*.mjs'), /await codecept.collect/)
        assert.deepEqual(titles((await codecept.collect('other/*.mjs'))[0].tests), ['elsewhere'])
        await codecept.teardown()
      }`,
    )
  })

  test("stack traces and test lines are the user's own", async ({ expect }) => {
    const body =
      "\n\nFeature('f')\nScenario('s', () => {\n  console.log('[' + new Error().stack.split('\\n')[1].match(/\\w+\\.\\w+:\\d+/) + ']')\n})"
    const user = project(
      {
        'codecept.conf.js': configFile(ALL),
        'a_test.cjs': `require('node:fs')${body}`,
        'b_test.mjs': `import 'node:fs'${body}`,
        'c_test.ts': `interface A { a: 1 }${body}`,
        'd_test.mjs': `#!/usr/bin/env node${body}`,
        'e_test.mts': `import 'node:fs'; await 1${body}`,
      },
      { node },
    )
    const run = await expectHostToPass(
      expect,
      user,
      `const codecept = await open()
      assert.deepEqual(codecept.getSuites().map(suite => [suite.line, suite.tests[0].line]), Array(5).fill([3, 4]))
      await codecept.run()
      await codecept.teardown()`,
    )
    expect(notes(run)).toEqual(['a_test.cjs:5', 'b_test.mjs:5', 'c_test.ts:5', 'd_test.mjs:5', 'e_test.mts:5'])
  })

  test('TypeScript has path aliases, imports without extensions, decorators and JSON', async ({ expect }) => {
    const run = await project(
      {
        'package.json': { type: 'module' },
        'tsconfig.json': '{ /* comment */ "extends": "./base.json" }',
        'base.json': {
          compilerOptions: { baseUrl: '.', paths: { '@lib/*': ['lib/*'] }, experimentalDecorators: true },
        },
        'runthrough.config.ts': "export default { tests: './*_test.ts' }",
        'lib/index.ts': "export { word } from './word.js'",
        'lib/word.ts': "export const word = 'alias'",
        'data.json': { word: 'json' },
        'a_test.ts': `import { word } from '@lib/word'
          import * as lib from './lib'
          import data from './data.json'
          import { createRequire } from 'node:module'
          const require = createRequire(import.meta.url)
          const __dirname = import.meta.dirname
          const named = (_: object, key: string) => console.log('[' + key + ']')
          class Page { @named decorated() {} }
          Scenario('a', async () => console.log('[' + [word, lib.word, data.word, (await import('./lib/word')).word, require('./data.json').word, __dirname === process.cwd()] + ']'))`,
      },
      { node },
    ).cli()
    expect([totals(run), notes(run)]).toEqual(['1 passed', ['decorated', 'alias,alias,json,alias,json,true']])
  })

  test('a failed assert.ok quotes the line that the user wrote', async ({ expect }) => {
    const text = `import assert from 'node:assert'\nScenario('a', () => {\n  assert.ok(1 > 5)\n})\n${'void Math.max(1, 2, 3, 4, 5, 6)\n'.repeat(40)}`
    const run = await project({ 'codecept.conf.js': configFile(ALL), 'a_test.ts': text }, { node }).cli()
    expect(run.output).toMatch(/falsy value:\s+assert.ok\(1 > 5\)\n/)
  })

  test('a syntax error names its file and line, in any format and at any depth', async ({ expect }) => {
    const broken = '\nconst a = ('
    const user = project(
      {
        'codecept.conf.js': configFile(),
        'one.cjs': `${broken};`,
        'two.mjs': `export {}${broken};`,
        'three.ts': `${broken};`,
        'imports_one.cjs': "require('./one.cjs')",
        'between.mjs': "import './two.mjs'",
        'imports_two.mjs': "import './between.mjs'",
      },
      { node },
    )
    await expectHostToPass(
      expect,
      user,
      `const codecept = await open()
      const cases = { 'one.cjs': 'one.cjs', 'two.mjs': 'two.mjs', 'three.ts': 'three.ts', 'imports_one.cjs': 'one.cjs', 'imports_two.mjs': 'two.mjs' }
      for (const [file, culprit] of Object.entries(cases)) {
        await assert.rejects(codecept.run(file), { code: 'TEST_FILE_LOAD', message: new RegExp(file + ' did not load: SyntaxError.*/' + culprit + ':2') })
      }
      await codecept.teardown()`,
    )
  })
})

test('a byte order mark, CRLF, and a folder with spaces and accents change nothing', async ({ expect }) => {
  const windows = text => `\uFEFF${text.replaceAll('\n', '\r\n')}`
  const run = await project(
    {
      'package.json': windows('{\n"type": "commonjs"\n}'),
      'codecept.json': windows('{\n"tests": "./tésts (new)/*_test.*"\n}'.replace('(new)', '*')),
      'tésts (new)/a_test.js': windows("Feature('a')\nScenario('é', () => {\n  throw new Error('no')\n})\n"),
      'tésts (new)/b_test.mjs': windows(
        "import { word } from './wörd #1.mjs'\n".replace('#', '%23').concat('Scenario(word, () => {})\n'),
      ),
      'tésts (new)/wörd #1.mjs': windows("export const word = 'w'\n"),
      'tésts (new)/c_test.ts': windows("Scenario('c', (): void => {})\n"),
    },
    { prefix: 'runthrough tëst [1] ' },
  ).cli()
  expect(totals(run)).toBe('2 passed, 1 failed')
  expect(run.output).toContain("> 3 |   throw new Error('no')\n")
})

test('the cache of compiled files follows edits, and survives damage', async ({ expect }) => {
  const user = project({ 'codecept.conf.js': configFile(ALL) })
  const printed = async word => {
    user.write('a_test.ts', `Scenario('a', (): void => console.log('[${word}]'))`)
    return notes(await user.cli())
  }
  expect([await printed('one'), await printed('two')]).toEqual([['one'], ['two']])
  const [entry, ...others] = readdirSync(user.path('node_modules/.cache/runthrough')).map(
    name => `node_modules/.cache/runthrough/${name}`,
  )
  user.write(entry, user.read(entry).replaceAll('[two]', '[from the cache]'))
  expect([others, await printed('two')]).toEqual([[], ['from the cache']])
  user.write(entry, '{ "key":')
  expect(await printed('two')).toEqual(['two'])
})
