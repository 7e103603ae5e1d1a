import { writeFileSync } from 'node:fs'
import { basename, join } from 'node:path'
import { describe, expect, test } from 'vitest'
import { Feature, Scenario, secret } from '../../dist/index.js'
import { inline, load, throughJson, titles } from '../support/host'
import { configFile } from '../support/project'

const GOOD = "Feature('good')\nScenario('works', { meta: { owner: 'kim' } }, () => {})"

describe('a project with broken files', () => {
  test('is listed, with the place of each error', async () => {
    const { codecept } = await load({
      'codecept.conf.js': configFile({ tests: ['./*_test.*', './*.feature'] }),
      'a_test.js': GOOD,
      'b_test.cjs': "Feature('b')\nlet x; const = 1",
      'c_test.ts': "Feature('c')\n\n  const x: = 1",
      'd_test.cjs': "Feature('half'); Scenario('declared', () => {})\n  missing()",
      'e_test.cjs': "require('./part.cjs')",
      'part.cjs': "\n\n\nthrow new Error('no part')",
      'f_test.mjs': 'await 1\nnull.x',
      'g_test.cjs': "Feature('g', { retries: 'some' })",
      'h_test.cjs': "\nrequire('./gone')",
      'i.feature': 'Feature: i\n  Scenario: one\n    Given a step\n  nonsense',
    })
    const listing = await codecept.list()
    expect(listing.suites).toMatchObject([{ title: 'good', tests: [{ meta: { owner: 'kim' } }] }])
    expect(listing.errors.map(({ file, line, column }) => `${basename(file)}:${line}:${column}`)).toEqual([
      ...['b_test.cjs:2:14', 'c_test.ts:3:12', 'd_test.cjs:2:3', 'part.cjs:4:7', 'f_test.mjs:2:6'],
      ...['g_test.cjs:1:1', 'h_test.cjs:2:1', 'i.feature:4:3'],
    ])
    expect(listing.errors[3]).toMatchObject({ testFile: /e_test/, message: expect.stringContaining('no part') })
    expect(throughJson(listing)).toEqual(listing)
  })

  test.for([{}, { workers: 1 }])('runs a listed test, but never all of them, with %o', async options => {
    const files = { 'a_test.js': GOOD, 'b_test.js': "Feature('b'); Scenario('b', () => {})" }
    const [[good], [other]] = (await (await load(files)).codecept.list()).suites.map(suite => suite.tests)
    const { codecept, dir } = await load({ ...files, 'b_test.js': 'const = 1' }, options)
    for (const target of [{ uid: good.uid, file: join(dir, 'a_test.js') }, good, good.uid])
      expect((await codecept.run(target)).stats.passes).toBe(1)
    for (const target of [undefined, { grep: 'works' }, other.uid, [good, other]])
      await expect(codecept.run(target)).rejects.toMatchObject({ code: 'TEST_FILE_LOAD' })
  })
})

describe('process.exit() is a load error in', () => {
  const EXIT = 'process.exit(0)'
  const plugins = { p: { require: './x.cjs', enabled: true } }
  test.for([
    ['the config', {}, { 'codecept.conf.js': EXIT }, 'CONFIG_LOAD'],
    ['a test file', {}, { 'a_test.js': EXIT }, 'TEST_FILE_LOAD'],
    ['a file that catches it', {}, { 'a_test.js': `try { ${EXIT} } catch {}\n${GOOD}` }, 'TEST_FILE_LOAD'],
    ['a file after an await', { tests: '*.mjs' }, { 'a.mjs': `await 1; ${EXIT}` }, 'TEST_FILE_LOAD'],
    ['a page object', { include: { x: './x.cjs' } }, { 'x.cjs': EXIT }, 'SUPPORT_LOAD'],
    ['its factory', { include: { x: './x.cjs' } }, { 'x.cjs': `module.exports = () => ${EXIT}` }, 'SUPPORT_LOAD'],
    ['a plugin', { plugins }, { 'x.cjs': EXIT }, 'PLUGIN_LOAD'],
    ["a plugin's set-up", { plugins }, { 'x.cjs': `module.exports = () => ${EXIT}` }, 'PLUGIN_LOAD'],
  ])('%s', async ([, config, files, code]) => {
    const loading = load({ 'codecept.conf.js': configFile(config), 'a_test.js': GOOD, ...files })
    await expect(loading.then(({ codecept }) => codecept.run())).rejects.toMatchObject({
      code,
      message: expect.stringContaining('process.exit(0) was called while the project was loading'),
    })
  })
})

test('refresh() names the tests that use an edited page object, once, whether or not a run has loaded it', async () => {
  const { codecept, dir } = await load({
    'codecept.conf.js': configFile({ include: { shop: './shop.cjs', cart: './cart.cjs' } }),
    'price.cjs': 'module.exports = 1',
    'shop.cjs': "module.exports = { total: () => require('./price.cjs') }",
    'cart.cjs': 'const { shop } = inject(); module.exports = { total: () => shop.total() }',
    'a_test.js': GOOD,
    'b_test.js': "Scenario('direct', ({ shop }) => { if (shop.total() !== 2) throw new Error('old') })",
    'c_test.js': "Scenario('through another', ({ cart }) => {})",
  })
  const refresh = async () => (await codecept.refresh()).map(file => basename(file))
  expect(await refresh()).toEqual([])
  writeFileSync(join(dir, 'shop.cjs'), "const price = require('./price.cjs'); module.exports = { total: () => price }")
  expect(await refresh()).toEqual(['b_test.js', 'c_test.js'])
  expect(titles({ tests: (await codecept.run()).failedTests })).toEqual(['direct'])
  writeFileSync(join(dir, 'price.cjs'), 'module.exports = 2')
  expect(await refresh()).toEqual(['b_test.js', 'c_test.js'])
  expect(await refresh()).toEqual([])
  expect((await codecept.run()).hasFailed).toBe(false)
})

test('events give the place and the error of a step, and the meta of a test', async () => {
  const codecept = await inline(() => {
    Feature('F')
    Scenario('fails', { meta: { id: 7 } }, ({ I }) => {
      I.do(() => {})
      I.do(() => Promise.reject(new TypeError(`bad ${secret('hunter2')}`)))
    })
  })
  const events = []
  for await (const event of codecept.stream()) events.push(event)
  const [passed, failed] = events.filter(({ type }) => type === 'step.end').map(({ step }) => step)
  expect(passed).not.toHaveProperty('error')
  expect(failed.error).toEqual({ name: 'TypeError', message: 'bad *****' })
  expect(failed.location).toMatchObject({ file: import.meta.filename, line: passed.location.line + 1 })
  expect(events.find(({ type }) => type === 'test.start').test.meta).toEqual({ id: 7 })
})

test('the events and the result of a run in profiles say which one a test ran in', async () => {
  const config = configFile({ multiple: { smoke: { browsers: ['firefox'] } } })
  const { codecept } = await load(
    { 'codecept.conf.js': config, 'a_test.js': GOOD },
    { profiles: ['smoke'], workers: 1 },
  )
  const profiles = []
  for await (const event of codecept.stream()) if ('test' in event) profiles.push(event.test.profile)
  expect(profiles).toEqual(['smoke:firefox', 'smoke:firefox'])
})
