import { cpSync } from 'node:fs'
import { join } from 'node:path'
import { runInNewContext } from 'node:vm'
import { build } from 'esbuild'
import { expect, test } from 'vitest'
import { Feature, Scenario } from '../../dist/index.js'
import { inline } from '../support/host'
import { configFile, project, ROOT, start, tempFolder } from '../support/project'

const FILES = { 'codecept.conf.js': configFile(), 'a_test.js': "Feature('A'); Scenario('a', () => {})" }
const APP = `import { Pool } from 'runthrough'
  import Helper from 'runthrough/lib/helper'
  Pool.load('.', { workers: 1, silent: true }).then(async pool => {
    console.log(Helper.name, 'passes:', (await pool.run()).stats.passes)
    await pool.dispose()
  })`

test.each(['cjs', 'esm'])('a %s bundle uses the installed package, or says that it needs one', async format => {
  const user = project({ ...FILES, 'app.mjs': APP })
  const name = format === 'cjs' ? 'bundle.cjs' : 'bundle.mjs'
  const options = { entryPoints: [user.path('app.mjs')], bundle: true, platform: 'node', format, logLevel: 'silent' }
  await build({ ...options, outfile: user.path(name) })
  expect(await user.script(name)).toMatchObject({ code: 0, output: 'Helper passes: 1\n' })

  const alone = tempFolder()
  cpSync(user.path(name), join(alone, name))
  const { output } = await start(process.execPath, [name], { cwd: alone }).done
  expect(output).toContain('Error: Runthrough cannot run from inside a bundle')
})

test('a bundle of the real entry says to keep the package external', async () => {
  const user = project({ 'app.mjs': "import 'runthrough'" })
  const options = { bundle: true, platform: 'node', conditions: ['module-sync'], logLevel: 'silent' }
  const onlyStartup = {
    name: 'startup',
    setup: ({ onResolve }) =>
      onResolve({ filter: /./ }, ({ kind, path }) => ({
        external: kind === 'dynamic-import' || path.startsWith('node:') || undefined,
      })),
  }
  await build({
    ...options,
    plugins: [onlyStartup],
    entryPoints: [user.path('app.mjs')],
    outfile: user.path('out.cjs'),
  })
  expect((await user.script('out.cjs')).output).toMatch(
    /Error: Runthrough cannot .* Keep the package "runthrough" external/,
  )
})

test("evaluated in another realm, as by Jest, the package hands over to Node's own copy", async () => {
  const user = project({
    'host.mjs': `import { readFileSync } from 'node:fs'
      import { dirname } from 'node:path'
      import { fileURLToPath } from 'node:url'
      import vm from 'node:vm'
      import { Codecept } from 'runthrough'
      const context = vm.createContext()
      for (const name of Object.getOwnPropertyNames(globalThis))
        if (!vm.runInContext(JSON.stringify(name) + ' in globalThis', context)) context[name] = globalThis[name]
      const evaluate = url => new vm.SourceTextModule(readFileSync(new URL(url), 'utf8'), {
        context,
        initializeImportMeta: meta => Object.assign(meta, { url, filename: fileURLToPath(url), dirname: dirname(fileURLToPath(url)) }),
      })
      const { createRequire } = await import('node:module')
      const own = createRequire(${JSON.stringify(join(ROOT, 'package.json'))})
      const index = import.meta.resolve('runthrough')
      const entry = evaluate(index)
      await entry.link(async specifier => {
        if (specifier.startsWith('.')) return evaluate(new URL(specifier, index).href)
        const real = await import(specifier.startsWith('node:') ? specifier : own.resolve(specifier))
        return new vm.SyntheticModule(Object.keys(real), function () {
          for (const name in real) this.setExport(name, real[name])
        }, { context })
      })
      await entry.evaluate()
      console.log('the same:', entry.namespace.Codecept === Codecept)`,
  })
  const { output } = await user.script('--experimental-vm-modules', { args: ['host.mjs'] })
  expect(output).toContain('the same: true')
})

test('takes a config, a pattern and a promise from another realm', async () => {
  const config = runInNewContext('({ grep: /wanted/, include: { page: { title: () => 7 } }, plugins: {} })')
  const codecept = await inline(() => {
    Feature('A')
    Scenario('wanted', ({ page }) => expect(page.title()).toBe(7))
    Scenario('other', () => {})
  }, config)
  expect((await codecept.run()).stats).toMatchObject({ tests: 1, passes: 1 })
  expect(() => codecept.define('late', runInNewContext('async () => {}'))).toThrow('must not be async')
})

test("under node:test, a test's stray error fails that test and not the host's", async () => {
  const user = project({
    ...FILES,
    'a_test.js': `Feature('A')
      Scenario('rejects', () => new Promise(() => Promise.reject(new Error('stray'))))
      Scenario('throws', () => new Promise(() => setImmediate(() => { throw new Error('stray') })))`,
    'host.mjs': `import assert from 'node:assert'
      import { test } from 'node:test'
      import { Codecept } from 'runthrough'
      test('host', async () => {
        const codecept = await Codecept.load('.', { silent: true, exitCode: false })
        const { failures } = await codecept.run()
        await codecept.dispose()
        assert.deepEqual(failures.map(({ message }) => message), ['stray', 'stray'])
      })`,
  })
  expect(await user.script('host.mjs')).toMatchObject({ code: 0, output: expect.stringContaining('pass 1') })
})
