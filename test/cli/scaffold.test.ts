import { existsSync } from 'node:fs'
import { join } from 'node:path'
import { describe, expect, test } from 'vitest'
import { totals } from '../support/log'
import { configFile, project, ROOT, start } from '../support/project'

const TSC = join(ROOT, 'node_modules/typescript/bin/tsc')
const tsc = (user, ...args) => start(process.execPath, [TSC, ...args], { cwd: user.dir }).done

async function succeeds(user, args, options?) {
  const run = await user.cli(args, options)
  expect(run.code, run.output).toBe(0)
  return run
}

describe.concurrent('init and the generators', () => {
  test.for([
    ['CommonJS', 'commonjs', ['--yes'], '', 'js'],
    ['ES modules', 'module', [], '', 'js'],
    ['TypeScript', 'commonjs', [], 'ts\nhttps://shop.test\nyes\n', 'ts'],
  ])(
    'make a project in %s that passes, with types that tsc accepts',
    async ([, type, flags, stdin, extension], { expect }) => {
      const user = project({ 'package.json': { type } })
      await succeeds(user, ['init', ...flags], { stdin })
      expect(user.read(`runthrough.config.${extension}`)).toContain(
        stdin ? 'https://shop.test' : 'http://localhost:3000',
      )
      expect(existsSync(user.path('AGENTS.md')) && user.read('AGENTS.md').includes('run_test')).toBe(Boolean(stdin))
      await succeeds(user, ['gt', `Ada's "cart"`])
      await succeeds(user, ['gpo'], { stdin: 'sign in\n' })
      await succeeds(user, ['generate:helper', 'mail box'])
      user.write(
        `tests/more_test.${extension}`,
        `Feature('More'); Scenario('uses both', async ({ I, signInPage }) => { signInPage.open(); await I.grabMailBoxConfig() })`,
      )
      const run = await user.cli(['run'])
      expect(totals(run)).toBe('3 passed')
      expect(run.output).toContain(`Ada's "cart" --`)
      expect(user.read('output/report.html')).toContain('greets by name')

      user.write(
        `tests/wrong.${extension}`,
        `Scenario('x', ({ I, signInPage }) => {\nI.clik('a')\nsignInPage.open(1)\n})`,
      )
      const { output } = await tsc(user, '-p', extension === 'ts' ? 'tsconfig.json' : 'jsconfig.json', '--checkJs')
      expect(output.match(/^\w\S+\(\d+/gm), output).toEqual([
        `tests/wrong.${extension}(2`,
        `tests/wrong.${extension}(3`,
      ])
    },
  )

  test('write over nothing, and keep the comments and the entries of a config', async ({ expect }) => {
    const config = `// Mine. An old one had include: { }\nexports.config = {\n\ttests: 'e2e/*.spec.js',\n\tinclude: { one: { a: 1 } }, // kept\n}\n`
    const user = project({ 'codecept.conf.js': config, 'e2e/cart.spec.js': '// mine' })
    expect(await user.cli(['init', '--yes'])).toMatchObject({
      code: 1,
      output: expect.stringContaining('has a config already'),
    })
    user.write('AGENTS.md', 'Mine')
    await succeeds(user, ['init', '--agents'])
    expect([user.read('AGENTS.md'), user.read('AGENTS.runthrough.md').includes('run_test')]).toEqual(['Mine', true])
    expect(await user.cli(['gt', 'cart'])).toMatchObject({ code: 1, output: expect.stringContaining('exists already') })
    expect(user.read('e2e/cart.spec.js')).toBe('// mine')
    await succeeds(user, ['go', '../menu', '--type', 'fragment'])
    await succeeds(user, ['gh', 'Db'])
    expect(user.read('codecept.conf.js')).toBe(
      `// Mine. An old one had include: { }\nexports.config = {\n\thelpers: {\n\t\tDb: { require: './helpers/db.js' },\n\t},\n` +
        `\ttests: 'e2e/*.spec.js',\n\tinclude: {\n\t\tmenuFragment: './fragments/menu.js',\n\t\tone: { a: 1 } }, // kept\n}\n`,
    )
  })

  test('edit a JSON config, and say what to add to one that is computed', async ({ expect }) => {
    const user = project({ 'codecept.json': { name: 'a' }, 'other.js': `exports.config = JSON.parse(atob('e30='))` })
    await succeeds(user, ['gpo', 'LoginPage'])
    expect(JSON.parse(user.read('codecept.json'))).toEqual({ name: 'a', include: { loginPage: './pages/login.js' } })
    const run = await user.cli(['gpo', 'cart', '-c', 'other.js'])
    expect(run).toMatchObject({ code: 1, output: expect.stringContaining(`cartPage: './pages/cart.js'`) })
    expect(user.read('other.js')).toBe(`exports.config = JSON.parse(atob('e30='))`)
  })
})

test('def types custom steps, helpers, page objects and what plugins inject', async () => {
  const user = project({
    'codecept.conf.js': `exports.config = {
      helpers: { Puppeteer: {}, REST: {}, Db: { require: './db.ts' }, Old: { require: './old.js' } },
      include: { I: './steps_file.ts', cart: './cart.ts', menu: './menu.ts', limits: { most: 3 } },
      plugins: { auth: { enabled: true, users: {} } },
    }`,
    'db.ts': `export default class Db extends Helper { countRows(table: string) { return table.length } }`,
    'old.js': `module.exports = class { ping() {} }`,
    'steps_file.ts': `export = function () { return actor({ greet(name: string) { this.say(name); this.click('a') } }) }`,
    'cart.ts': `const { I, menu } = inject(); export default { add(id: number) { menu.open(); I.greet('a'); I.click('#' + id) } }`,
    'menu.ts': `export default class { open(): void {} }`,
    'tsconfig.json': {
      compilerOptions: {
        strict: true,
        noEmit: true,
        module: 'nodenext',
        types: ['node'],
        typeRoots: [join(ROOT, 'node_modules/@types')],
      },
    },
    'good.ts': `Scenario('a', async ({ I, cart, menu, limits, login }) => {
      const rows: number = await I.countRows('a'), title: string = await I.grabTitle()
      I.greet(title); cart.add(rows + limits.most); menu.open(); login('a'); I.ping(); I.sendGetRequest('/')
    })`,
    'bad.ts': `Scenario('a', ({ I, cart }) => {\nI.greet(1)\nI.countRows(1)\ncart.add('1')\nI.amOnPage()\n})`,
  })
  await succeeds(user, ['def', '--output', user.path('types')])
  const { output } = await tsc(user)
  expect(output.match(/^\w\S+\(\d+/gm), output).toEqual(['bad.ts(2', 'bad.ts(3', 'bad.ts(4', 'bad.ts(5'])
})

describe.concurrent('looking at a project', () => {
  const files = {
    'codecept.conf.js': configFile({
      emptyOutputFolder: true,
      reporters: ['json'],
      helpers: { Db: { require: './db.js', password: 'hunter2' } },
      include: { I: './steps.js' },
      plugins: { upload: { enabled: true, require: './upload.js' } },
    }),
    'db.js': `module.exports = class extends Helper {
      _init() { console.log('db started') }
      _before() { if (process.env.DOWN) throw new Error('The database is down'); if (process.env.STUCK) return new Promise(() => setInterval(() => {}, 1000)) }
      seeRow(table, where = { note: ')' }) { throw new Error('performed') }
    }`,
    'upload.js': `module.exports = () => console.log('upload is on')`,
    'steps.js': `module.exports = () => actor({ logIn(name) { this.seeRow(name) } })`,
    'a_test.js': `Feature('Rows')\nScenario('one @smoke', ({ I }) => { I.logIn('ada'); I.seeRow('b') })\nxScenario('two', () => {})`,
    'output/report.json': 'of the last run',
  }

  test('list, info and dry-run start nothing and leave the output folder alone', async ({ expect }) => {
    const user = project(files)
    const list = await succeeds(user, ['list'])
    expect(list.output).toContain(`Db I.seeRow(table, where = { note: ')' })`)
    expect(list.output).toContain(' I.logIn(')
    expect((await user.cli(['l', '--action', 'seeRo'])).output).toContain('Did you mean "seeRow"?')
    const info = await succeeds(user, ['info'])
    expect(info.output).toMatch(/Node: +v\d+[\s\S]*Helpers: +Db\nPlugins: +upload/)
    const tests = await succeeds(user, ['dry-run'])
    expect(tests.output).toMatch(/Rows -- a_test.js\n {2}☐ one @smoke\n {2}☐ two \(skipped\)[\s\S]*1 suites \| 2 tests/)
    const steps = await succeeds(user, ['dry-run', '--numbers', '--grep', '@smoke'])
    expect(steps.output).toMatch(/I log in "ada"\n +1\. I see row "ada"\n +2\. I see row "b"[\s\S]*DRY MODE/)
    expect(tests.output + steps.output).not.toContain('upload is on')
    expect((await succeeds(user, ['dry-run', '-p', 'upload'])).output).toContain('upload is on')
    expect([list, info, tests, steps].map(run => run.output).join()).not.toMatch(/db started|hunter2|performed/)
    expect(user.read('output/report.json')).toBe('of the last run')
  })

  test('check names the part that fails', async ({ expect }) => {
    const user = project(files)
    expect((await succeeds(user, ['check'])).output).toMatch(/✔ Tests: 2 tests[\s\S]*All checks passed/)
    await succeeds(user, ['shell', '-o', '{"emptyOutputFolder":true}'])
    expect(user.read('output/report.json')).toBe('of the last run')
    user.write('b_test.js', 'Feature(')
    const run = await user.cli(['check'], { env: { DOWN: '1' } })
    expect(run.code).toBe(1)
    for (const text of ['✖ Tests', 'b_test.js', '✖ Set-up', 'The database is down']) expect(run.output).toContain(text)
    const stuck = await user.cli(['check', '--timeout', '1000'], { env: { STUCK: '1' } })
    expect(stuck).toMatchObject({ code: 1, output: expect.stringContaining('did not end in 1000ms') })
  })
})
