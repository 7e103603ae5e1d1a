import { expect, test } from 'vitest'
import { Codecept } from '../../dist/index.js'
import { configFile, project } from '../support/project'

const scenario = title => `Feature('A'); Scenario('${title}', () => {})`
const files = { 'a_test.js': scenario('of the file'), 'b_check.js': scenario('of the manifest') }
const manifest = { runthrough: { tests: './*_check.js' } }

test.for([['run'], ['run', '-c', 'package.json'], ['run', '--workers', '1']])(
  'the "runthrough" key of package.json is a config: %s %s',
  async args => {
    const { code, output } = await project({ ...files, 'package.json': `\uFEFF${JSON.stringify(manifest)}` }).cli(args)
    expect(output).toContain('of the manifest')
    expect(code).toBe(0)
  },
)

test('a config file goes before package.json, even one that is broken', async () => {
  for (const content of [manifest, '{ "runthrough": ']) {
    const app = project({ 'e2e/package.json': content, 'e2e/codecept.json': { tests: '../*_test.js' }, ...files })
    expect((await app.cli(['run', '-c', 'e2e'])).output).toContain('of the file')
  }
})

test('a package.json with no usable key says what to do', async () => {
  expect((await project(files).cli()).output).toMatch(/no config file[\s\S]*"runthrough" key to package\.json/)
  const { code, output } = await project({ 'package.json': { runthrough: './tests' } }).cli()
  expect(output).toMatch(/package\.json did not load: It exports no config[\s\S]*as an object/)
  expect(code).toBe(1)
})

test("cosmiconfig's own settings in the working folder are neither evaluated nor followed", async () => {
  const app = project({
    ...files,
    'codecept.conf.js': configFile(),
    '.config/config.js': "console.log('EVALUATED')",
    'other/package.json': { cosmiconfig: { searchPlaces: ['other.json'] } },
    'other/codecept.conf.js': configFile({ tests: '../*_test.js' }),
    'other/other.json': { tests: '../*_check.js' },
  })
  for (const { output } of [await app.cli(), await app.cli(['run'], { cwd: app.path('other') })]) {
    expect(output).toContain('of the file')
    expect(output).not.toContain('EVALUATED')
  }
})

test.for([
  ['codecept.js', '.', configFile({ name: 'found' })],
  ['CONF.JS', 'CONF.JS', "export const config = { name: 'found' }"],
  ['Conf.TS', 'Conf.TS', "export const config: object = { name: 'found' }"],
  ['Conf.JSON', 'Conf.JSON', '{ "name": "found" }'],
])('%s is read as a config', async ([name, path, text]) => {
  const codecept = new Codecept({})
  expect((await codecept.loadConfig(project({ [name]: text }).path(path))).name).toBe('found')
})

test('a script named codecept.js is not taken for the config when there is another', async () => {
  const app = project({ 'codecept.js': "throw new Error('a script')", 'package.json': { runthrough: { name: 'key' } } })
  expect((await new Codecept({}).loadConfig(app.dir)).name).toBe('key')
})
