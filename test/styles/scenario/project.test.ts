import { describe, test } from 'vitest'
import { expectHostToPass, logProject, notes, totals } from '../../support/log'

describe.concurrent('secrets', () => {
  test('reach the helper, and no title, step, message, event or result', async ({ expect }) => {
    const user = logProject(
      {
        'use.js': `module.exports = class extends Helper {
          measure(value) { this.debug('typing ' + value); return String(value).length }
          refuse(value) { require('node:assert').deepStrictEqual({ typed: String(value) }, { typed: encodeURIComponent(value) }) }
        }`,
        'a_test.js': `const pin = secret('plum "4471"')
          const table = new DataTable(['pin']); table.add([pin])
          Data(table).Scenario('cell', async ({ I, current }) => { I.note(await I.measure(current.pin)) })
          Data([secret('fig-9082')]).Scenario('row', ({ I, current, test }) => { test.meta.seen = String(current); I.say('uses ' + current); I.refuse(pin) })
          Scenario('field', async ({ I }) => { const user = secret({ name: 'ann', key: 'pear-77' }, 'key'); I.measure(user); I.boom('refused ' + user.key) })
          Scenario('pattern', ({ I, test }) => {
            test.meta.password = 'lime-1'
            I.measure({ user: 'ann', password: 'lime-2', headers: { Authorization: 'Bearer lime-3' } })
            I.measure('password=lime-5&user=ann')
            I.measure({ token: 'lime-6'.repeat(200) })
            I.boom('GET /?token=lime-4 failed for card 4000-1111')
          })`,
      },
      {
        helpers: { Log: { require: './log.cjs' }, Use: { require: './use.js' } },
        maskSensitiveData: { enabled: true, patterns: [{ regex: '\\d{4}-1111', mask: '[card]' }] },
      },
    )
    const run = await expectHostToPass(
      expect,
      user,
      `const codecept = await open({ exitCode: false, verbose: true })
      codecept.events.on('test.failed', (test, error) => console.log(test.title, error))
      codecept.events.on('step.comment', console.log)
      console.log("data:", JSON.stringify([codecept.getSuites(), await codecept.run()]))`,
    )
    expect(notes(run)).toEqual(['11'])
    expect(run.output).not.toMatch(/plum|fig-9|pear-7|lime-\d|4000-1/)
    for (const kept of ['cell | {"pin":"*****"}', '{"name":"ann","key":"*****"}', 'refused *****', 'card [card]'])
      expect(run.output).toContain(kept)
  })

  test('a short one does not garble the totals', async ({ expect }) => {
    expect(totals(await logProject("secret('1'); Scenario('a', () => {})").cli())).toBe('1 passed')
  })
})

describe.concurrent('assertion libraries', () => {
  test('show a diff', async ({ expect }) => {
    const run = await logProject(`
      const { expect } = require('./node_modules/runthrough/node_modules/chai')
      const [actual, expected] = [name => ({ name, size: 1 }), name => ({ name, size: 2 })]
      Scenario('node', () => require('node:assert').deepStrictEqual(actual('n'), expected('n'), 'own message'))
      Scenario('chai', () => expect(actual('c')).to.deep.equal(expected('c')))
      Scenario('jest', () => require('./node_modules/runthrough/node_modules/expect').expect(actual('j')).toEqual(expected('j')))`).cli()
    expect(run.output.match(/\+ expected - actual\s+\{\s+name: '\w',\s+- +size: 1\s+\+ +size: 2/g)).toHaveLength(3)
  })
})

describe.concurrent('start and end', () => {
  test('bootstrap and teardown take every form, for each kernel', async ({ expect }) => {
    const user = logProject({
      'done.js': "module.exports = done => setTimeout(() => { console.log('[done]'); done() }, 5)",
      'both.mjs':
        "export const bootstrap = async () => console.log('[up]'); export const teardown = () => console.log('[down]')",
      'plain.js': "console.log('[plain]')",
      'refuses.js': "module.exports = done => done('no server')",
      'forgets.js': 'module.exports = done => {}',
    })
    const run = await expectHostToPass(
      expect,
      user,
      `const make = async config => { const codecept = new Codecept(config); await codecept.init(__dirname); return codecept }
      for (const script of ['./done.js', './both.mjs', require('./done.js')]) {
        const codecept = await make({ bootstrap: script, teardown: script })
        await codecept.bootstrap()
        await codecept.teardown()
      }
      for (const _ of [1, 2]) await (await make({ bootstrap: './plain.js' })).bootstrap()
      await assert.rejects((await make({ bootstrap: './refuses.js' })).bootstrap(), /The bootstrap failed: no server/)
      await assert.rejects((await make({ bootstrap: './forgets.js' })).bootstrap(), /can no longer happen/)
      await assert.rejects((await make({ teardown: './refuses.js' })).teardown(), /The teardown failed: no server/)`,
    )
    expect(notes(run)).toEqual(['done', 'done', 'up', 'down', 'done', 'done', 'plain', 'plain'])
  })

  test('require and hooks load first, and a failed bootstrap or teardown makes the command fail', async ({
    expect,
  }) => {
    const user = logProject(
      {
        'a_test.js': "Scenario('a', ({ I }) => { I.note(globalThis.required) })",
        'first.js': "globalThis.required = 'required'",
        'hook.js':
          "const { event } = require('codeceptjs'); module.exports = () => { event.dispatcher.on(event.test.passed, () => console.log('[hook]')) }",
        'fails.js': "module.exports = () => { throw new Error('broken script') }",
        'down.js': "module.exports = () => console.log('[down]')",
      },
      { require: ['ts-node/register', './first.js'], hooks: ['./hook.js'], teardown: './down.js' },
    )
    const outcome = async override => {
      const run = await user.cli(['run', '-o', JSON.stringify(override)])
      return [run.code, run.output.includes('broken script'), ...notes(run)]
    }
    expect(await outcome({})).toEqual([0, false, 'required', 'hook', 'down'])
    expect(await outcome({ bootstrap: './fails.js' })).toEqual([1, true, 'down'])
    expect(await outcome({ teardown: './fails.js' })).toEqual([1, true, 'required', 'hook'])
  })
})

describe.concurrent('config keys', () => {
  test('one that has no effect gets one warning, and those of the user stay readable', async ({ expect }) => {
    const run = await logProject(
      "Scenario('a', ({ I }) => { I.note([require('codeceptjs').config.get('shopUrl'), typeof secret, typeof inject]) })",
      { shopUrl: 'mine', ai: {}, boostrap: './up.js', noGlobals: true },
    ).cli()
    expect(run.output.match(/^Warning: .*/gm)).toEqual([
      expect.stringContaining('"ai" is not supported'),
      expect.stringContaining('"boostrap" has no effect. Did you mean "bootstrap"?'),
    ])
    expect(notes(run)).toEqual(['mine,undefined,function'])
  })

  test('emptyOutputFolder empties an output folder and nothing else', async ({ expect }) => {
    const user = logProject(
      { 'tests/a_test.js': "Scenario('a', () => {})", 'output/old/shot.png': '', 'pages/home.js': '' },
      { tests: './tests/*.js', include: { home: './pages/home.js' }, emptyOutputFolder: true },
    )
    expect([(await user.cli()).code, user.has('output/old')]).toEqual([0, false])
    for (const [output, what] of [
      ['.', 'the project'],
      ['./tests', 'tests'],
      ['./pages', 'code that the config names'],
    ]) {
      const run = await user.cli(['run', '-o', JSON.stringify({ output })])
      expect([run.code, run.output, user.has('tests/a_test.js')]).toEqual([
        1,
        expect.stringContaining(`which holds ${what}`),
        true,
      ])
    }
  })
})
