import { describe, test } from 'vitest'
import { expectHostToPass, logProject, notes, totals } from '../../support/log'

describe.concurrent('structure', () => {
  test('skips, todos, expected failures and injected values', async ({ expect }) => {
    const user = logProject(`
      Feature('main', { meta: { team: 'a' } }).tag('core')
      Background((I) => { I.note('background') })
      xScenario('x', ({ I }) => I.boom())
      Scenario.todo('todo', () => { /* plan */ })
      Scenario('no body')
      Scenario('skips itself', function ({ I }) { this.skip('not today') })
      Scenario('fails', ({ I }) => { I.boom() }).fails()
      Scenario('throws', ({ I }) => { I.boom('out of tea') }).throws(/tea/)
      Scenario('throws another', ({ I }) => { I.boom('out of milk') }).throws('tea')
      Scenario('does not throw', () => {}).fails()
      Scenario('positional', async (I, /* the value */ extra) => { I.note(extra) }).inject({ extra: 'positional' })
      Scenario('one object', context => { context.I.note(context.test.title) })
      Scenario('meta', { meta: { id: 1 } }, ({ test, suite }) => {
        test.meta.suite = suite.meta.team
        test.addNote('info', 'noted')
        test.artifacts.receipt = 'receipt.pdf'
      }).meta('owner', 'shop')
      xFeature('skipped')
      BeforeSuite(({ I }) => I.boom())
      Scenario('inside', ({ I }) => I.boom())`)
    const run = await expectHostToPass(
      expect,
      user,
      `const result = await (await open({ exitCode: false })).run()
      assert.deepEqual(result.skippedTests.map(test => [test.title, test.skipInfo.message]), [
        ['x', undefined], ['todo', 'Test not implemented!'], ['no body', undefined], ['skips itself', 'not today'], ['inside', 'Skipped due to "skip" on Feature.']])
      assert.match(result.skippedTests[1].skipInfo.description, /plan/)
      assert.deepEqual(titles(result.failedTests), ['throws another', 'does not throw'])
      const { meta, notes, artifacts, tags } = result.passedTests.at(-1).simplify()
      assert.deepEqual([meta, notes, artifacts, tags], [{ id: 1, owner: 'shop', suite: 'a' }, [{ type: 'info', text: 'noted' }], { receipt: 'receipt.pdf' }, ['@core']])`,
    )
    expect(notes(run).filter(note => note !== 'background')).toEqual(['positional', 'one object'])
  })

  test('.only picks tests across files', async ({ expect }) => {
    const run = await logProject({
      'a_test.js':
        "Feature('a'); Scenario('one', ({ I }) => I.boom()); Scenario.only('one more', ({ I }) => I.note('a')); Data([1, 2]).only.Scenario('row', ({ I, current }) => I.note(current))",
      'b_test.js':
        "Feature.only('b'); Scenario('one', ({ I }) => I.note('b')); Feature('c'); Scenario('one', ({ I }) => I.boom())",
    }).cli()
    expect([totals(run), notes(run)]).toEqual(['4 passed', ['a', '1', '2', 'b']])
  })

  test('helper overrides hold for their own test or suite, in every form', async ({ expect }) => {
    const run = await logProject(`
      const show = async ({ I }) => { I.note(await I.grabOption('colour')) }
      Feature('a').config({ colour: 'suite' })
      BeforeSuite(show)
      Scenario('inherits', show)
      Scenario('first helper', show).config({ colour: 'first' })
      Scenario('by name', show).config('Log', { colour: 'named' })
      Scenario('function', show).config(test => ({ colour: test.suite.title + ' ' + test.title }))
      Scenario('async function', show).config('Log', async () => ({ colour: 'async' }))
      Scenario('option', { Log: { colour: 'option' } }, show)
      Scenario('misspelt', show).config('Lgo', {})
      Feature('b')
      Scenario('reverted', show)`).cli()
    expect(notes(run)).toEqual(['suite', 'suite', 'first', 'named', 'a function', 'async', 'option', 'plain'])
    expect(run.output).toContain('overrides the helper "Lgo", which is not in the config. Did you mean "Log"?')
  })

  test('a failed hook costs only what depends on it, and every test is accounted for', async ({ expect }) => {
    const user = logProject(`
      let before = 0, after = 0
      Feature('each')
      Before(({ I }) => { if (++before === 1) I.boom('no set-up') })
      After(({ I, test }) => { I.note('last after of ' + test.title) })
      After(({ I }) => { if (++after === 2) I.boom('no clean-up') })
      for (const name of ['one', 'two', 'three']) Scenario(name, ({ I }) => { I.note(name) })
      Feature('suite')
      BeforeSuite(({ I }) => { I.boom('no suite') })
      AfterSuite(({ I }) => { I.note('after suite') })
      Scenario('four', ({ I }) => { I.note('four') })
      Scenario('five', ({ I }) => { I.note('five') })
      Feature('end')
      AfterSuite(() => { throw new Error('no end') })
      Scenario('six', () => {})`)
    const run = await user.cli()
    expect(totals(run)).toBe('2 passed, 4 failed, 4 failedHooks')
    expect(notes(run)).toEqual([
      'last after of one',
      'two',
      'last after of two',
      'three',
      'last after of three',
      'after suite',
    ])
    for (const text of [
      'Before hook failed: no set-up',
      'After hook failed: no clean-up',
      'BeforeSuite hook of "suite" failed: no suite',
      'AfterSuite hook of "end" failed: no end',
    ]) {
      expect(run.output).toContain(text)
    }
    const onlyTheEnd = await user.cli(['run', '-g', 'six'])
    expect([totals(onlyTheEnd), onlyTheEnd.code]).toEqual(['1 passed, 1 failedHooks', 1])
  })
})

describe.concurrent('data', () => {
  test('each row of any source is a test with a uid of its own that does not depend on its values', async ({
    expect,
  }) => {
    const user = logProject(`
      const table = new DataTable(['role', 'age'])
      table.add(['admin', 1]); table.xadd(['guest', 2]); table.add(['clerk', 3])
      const show = ({ I, current }) => { I.note(current.role ?? current) }
      Feature('rows')
      Data(table).Scenario('table', show).tag('rows')
      Data(table.filter(row => row.age > 2)).Scenario('filter', (I, current) => { I.note(current.age) })
      Data(function* () { yield 'same'; yield 'same' }).Scenario('generator', show)
      Data(() => [{ data: 'wrapped' }, { toString: () => 'own text', role: 'text' }]).Scenario('function', show)
      xData([1]).Scenario('skipped', show)
      Data([{ role: 'random', id: Math.random() }]).Scenario('fresh', show)`)
    const run = await expectHostToPass(
      expect,
      user,
      `const [first, second] = [await open(), await open()]
      const [tests, again] = [first, second].map(codecept => codecept.getSuites()[0].tests)
      assert.deepEqual(titles(tests).slice(0, -1), [
        'table | {"role":"admin","age":1} @rows', 'table | {"role":"guest","age":2} @rows', 'table | {"role":"clerk","age":3} @rows',
        'filter | {"role":"clerk","age":3}', 'generator | {"same"}', 'generator | {"same"}', 'function | {"wrapped"}', 'function | own text', 'skipped | {1}'])
      assert.equal(new Set(tests.map(test => test.uid)).size, 10)
      assert.notEqual(tests[9].title, again[9].title)
      assert.equal((await second.run(tests)).stats.pending, 2)`,
    )
    expect(notes(run)).toEqual(['admin', 'clerk', '3', 'same', 'same', 'wrapped', 'text', 'random'])
  })
})

describe.concurrent('page objects', () => {
  const config = {
    include: {
      I: './steps.js',
      home: './home.js',
      cart: './cart.ts',
      made: './made.js',
      users: './users.json',
      inline: { word: 'inline' },
    },
  }
  const files = {
    'steps.js': "module.exports = function () { return actor({ signIn(name) { this.note('sign in ' + name) } }) }",
    'home.js': `const { I, cart, users } = inject()
      require('node:assert').ok(Array.isArray(users))
      module.exports = {
        title: 'home',
        open() { I.signIn('you'); return this },
        async slowly() { await I.note('a', 5); await new Promise(done => setTimeout(done, 5)); I.note('b') },
        cartSize: () => cart.size(),
        waitsFor: signal => signal,
      }`,
    'cart.ts': `const { I, home } = inject()
      export default class Cart { #items = 2; size(): number { return this.#items } add() { home.open(); I.note(home.title) } }`,
    'made.js': "module.exports = () => ({ _init() { this.word = 'made' } })",
    'users.json': ['first'],
  }

  test('may be objects, classes and functions, in a cycle, and keep the order of steps', async ({ expect }) => {
    const run = await logProject(
      {
        ...files,
        'a_test.js': `Feature('pages')
          Scenario('all', ({ I, home, cart, made, users, inline }) => {
            home.slowly()
            I.note([home.cartSize(), made.word, inline.word, Array.isArray(users), home.open() === home].join())
            cart.add()
          })`,
      },
      config,
    ).cli(['run', '--steps'])
    expect([totals(run), notes(run)]).toEqual([
      '1 passed',
      ['a', 'b', 'sign in you', '2,made,inline,true,true', 'sign in you', 'home'],
    ])
    expect(run.output).toContain(
      '    On cart: add\n      On home: open\n        I sign in "you"\n          I note "sign in you"',
    )
  })

  test('a method that waits for a later step fails at the deadline, by name', async ({ expect }) => {
    const run = await logProject(
      {
        ...files,
        'a_test.js':
          "Scenario('stuck', { timeout: '200ms' }, ({ I, home }) => { home.waitsFor(new Promise(() => {})); I.note('later') })",
      },
      config,
    ).cli()
    expect(run.output).toMatch(
      /exceeded its timeout of 200ms, in: On home: waits for .*\(which holds back: I note "later"\)/,
    )
  })

  test("a failed step in a method names the method's line and the test's", async ({ expect }) => {
    const run = await logProject(
      {
        'page.js': 'const { I } = inject()\nmodule.exports = { fail() { I.boom() } }',
        'a_test.js': "\n\nScenario('a', ({ page }) => { page.fail() })",
      },
      { include: { page: './page.js' } },
    ).cli()
    expect(run.output).toMatch(/at .*page.js:2:.*\n\s+at .*a_test.js:3:/)
  })

  test('sections group the steps that follow them', async ({ expect }) => {
    const { output } = await logProject(`
      const { Section, EndSection, When } = require('codeceptjs/steps')
      Scenario('sections', ({ I }) => { Section('Quiet').hidden(); I.grabOption('a'); When(); I.grabOption('b'); EndSection(); I.grabOption('c') })`).cli(
      ['run', '--steps'],
    )
    expect(output).toContain('    Quiet\n    When\n      I grab option "b"\n    I grab option "c"\n')
  })
})
