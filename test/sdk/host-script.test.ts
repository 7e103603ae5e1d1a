import { describe, test } from 'vitest'
import { expectHostToPass, logProject, notes } from '../support/log'

const SUITES = {
  'cart_test.js': `Feature('Cart @shop')
BeforeSuite(({ I }) => { I.note('open cart') })
Scenario('pay (card)', ({ I }) => { I.note('pay') }).tag('fast')
Scenario('pay (card)', ({ I }) => { I.note('pay again') })`,
  'login_test.js': `Feature('Login')
Scenario('fails', ({ I }) => { I.boom() })
Scenario.skip('later', () => {})`,
}

describe.concurrent('a host script', () => {
  test('lists suites as plain data, and runs exactly what it chooses', async ({ expect }) => {
    const run = await expectHostToPass(
      expect,
      logProject(SUITES),
      `const codecept = await open()
      const [cart, login] = JSON.parse(JSON.stringify(codecept.getSuites()))
      assert.deepEqual({ ...cart.tests[0], uid: 0 }, {
        uid: 0, title: 'pay (card) @fast', fullTitle: 'Cart @shop: pay (card) @fast', tags: ['@fast', '@shop'],
        file: __dirname + '/cart_test.js', line: 3, skipped: false, meta: {} })
      assert.deepEqual(codecept.runner.getSuites('login*').map(suite => suite.uid), [login.uid])
      const [one, two] = await Promise.all([codecept.runTest(cart.tests[1]), codecept.runner.runSuite(login)])
      assert.deepEqual([one.stats.tests, one.hasFailed, two.hasFailed, process.exitCode], [1, false, true, undefined])
      assert.deepEqual([titles(two.failedTests), titles(two.skippedTests)], [['fails'], ['later']])
      for (const target of ['cart_test.js:3', { tag: 'fast' }, [cart.tests[0].uid], { filter: test => test.line === 3 && !test.skipped }]) {
        assert.deepEqual(titles((await codecept.run(target)).tests), ['pay (card) @fast'])
      }
      await assert.rejects(codecept.run({ grep: 'absent' }), { code: 'NO_TESTS' })
      await assert.rejects(codecept.runTest({ uid: 'x', title: 'gone' }), { code: 'UNKNOWN_TEST' })
      assert.equal(process.exitCode, undefined)
      await codecept.teardown()
      const { tests, passes, failures, pending, failedHooks, duration } = container.result().stats
      assert.deepEqual([tests, passes, failures, pending, failedHooks, duration > 0], [7, 5, 1, 1, 0, true])
      const saved = JSON.parse(fs.readFileSync(container.result().save(), 'utf8'))
      assert.deepEqual([saved.version, saved.tests[1].err.message, saved.tests[0].steps[0].text], [1, 'boom', 'I note "pay again"'])
      await assert.rejects(codecept.run(), { code: 'KERNEL_CLOSED' })`,
    )
    expect(notes(run).slice(0, 4)).toEqual(['open cart', 'pay again', 'open cart', 'pay'])
  })

  test('gets the same uids in another folder', async ({ expect }) => {
    const list =
      'const codecept = await open(); for (const suite of codecept.getSuites()) for (const test of suite.tests) console.log(`[${test.uid}]`)'
    const [first, second] = await Promise.all(
      [1, 2].map(async () => notes(await expectHostToPass(expect, logProject(SUITES), list))),
    )
    expect(new Set(first).size).toBe(4)
    expect(second).toEqual(first)
  })

  test('that awaits nothing still runs in order, and exits with 1 unless it opts out', async ({ expect }) => {
    for (const [options, code] of [
      ['{}', 1],
      ['{ exitCode: false }', 0],
    ]) {
      const run = await expectHostToPass(
        expect,
        logProject(SUITES),
        `const settings = { ...require('./codecept.conf.js').config, async bootstrap() { await new Promise(setImmediate); console.log('[up]') } }
        const codecept = new Codecept(settings, ${options})
        codecept.init(__dirname)
        codecept.bootstrap()
        codecept.loadTests('**_test.js')
        codecept.run()`,
        code,
      )
      expect(notes(run)).toEqual(['up', 'open cart', 'pay', 'pay again'])
    }
  })

  test('runs two kernels at once, which share modules but no state', async ({ expect }) => {
    const user = logProject({
      'page.js': "const { I } = inject(); module.exports = { colour: () => I.grabOption('colour') }",
      'a_test.js': `const { config, store } = require('codeceptjs')
        Feature('a')
        Scenario('one', async ({ I, page, test }) => {
          await globalThis.meet()
          test.meta.seen = [await page.colour(), config.get('name'), store.currentTest === test, output_dir.split('/').at(-1)]
        })`,
    })
    await expectHostToPass(
      expect,
      user,
      `const arrived = []
      globalThis.meet = () => new Promise(go => arrived.push(go) === 2 && arrived.forEach(each => each()))
      const heardByAll = []
      event.dispatcher.on(event.test.passed, test => heardByAll.push(test.meta.seen[0]))
      const results = await Promise.all(['red', 'blue'].map(async name => {
        const heard = []
        const plugins = { own: () => { event.dispatcher.on(event.test.passed, test => heard.push(...test.meta.seen)) } }
        const codecept = new Codecept({ name, output: name, tests: '*_test.js', helpers: { Log: { require: './log.cjs', colour: name } }, include: { page: './page.js' }, plugins })
        await codecept.init(__dirname)
        await codecept.run()
        await codecept.teardown()
        return heard
      }))
      assert.deepEqual(results, [['red', 'red', true, 'red'], ['blue', 'blue', true, 'blue']])
      assert.deepEqual(heardByAll.sort(), ['blue', 'red'])`,
    )
  })

  test('finds the process as it was, also after a failed start', async ({ expect }) => {
    await expectHostToPass(
      expect,
      logProject({ 'a_test.ts': "Scenario('one', (): void => { secret('x').toString() })" }, { tests: '*_test.ts' }),
      `const Module = require('node:module')
      globalThis.secret = 'of the host'
      const state = () => [
        Object.getOwnPropertyNames(globalThis).sort(), globalThis.secret, process.exit, Error.prepareStackTrace, Error.stackTraceLimit, Module._resolveFilename,
        ['uncaughtException', 'unhandledRejection', 'beforeExit', 'exit', 'SIGINT'].map(name => process.listenerCount(name)),
        fs.existsSync('/proc') && fs.readdirSync('/proc/self/task').map(id => fs.readFileSync('/proc/self/task/' + id + '/children', 'utf8')).join('')]
      const before = state()
      const codecept = await open()
      assert.equal(secret, 'of the host')
      assert.equal((await codecept.run()).stats.passes, 1)
      await codecept.teardown()
      assert.deepEqual(state(), before)
      const broken = new Codecept({ helpers: { Nothing: {} } })
      await assert.rejects(broken.init(), { code: 'UNKNOWN_HELPER' })
      await broken.teardown()
      assert.deepEqual(state(), before)`,
    )
  })

  test('appends helpers and support objects, and drives I outside a test', async ({ expect }) => {
    const run = await expectHostToPass(
      expect,
      logProject("Scenario('one', ({ I, user }) => { I.greet(user.name) })"),
      `const codecept = await open()
      container.append({ helpers: { Late: { _init() { console.log('[init]') }, greet: name => console.log('[hello ' + name + ']') } }, support: { user: { name: 'you' } } })
      const I = container.support('I')
      I.note('first', 5)
      assert.equal(await I.note('second'), 'second')
      await assert.rejects(async () => { await I.boom('outside') }, /outside/)
      assert.equal((await codecept.run()).hasFailed, false)
      await codecept.teardown()`,
    )
    expect(notes(run)).toEqual(['first', 'second', 'init', 'hello you'])
  })
})
