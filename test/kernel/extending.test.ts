import { describe, test } from 'vitest'
import { runInProcess } from '../support/in-process'
import { expectHostToPass, logProject, notes, totals } from '../support/log'

describe.concurrent('plugins and helpers', () => {
  test('events, helper hooks and queued tasks come in a fixed order', async ({ expect }) => {
    const run = await logProject(
      {
        'a_test.js': `Feature('A')
          Before(() => console.log('[Before]'))
          After(() => console.log('[After]'))
          Scenario('good', ({ I }) => { I.act() })
          Scenario('bad', ({ I }) => { I.fail() })`,
        'hooks.js': `const hooks = 'init beforeSuite before test beforeStep afterStep passed failed after afterSuite finishTest cleanup'.split(' ')
          module.exports = class extends Helper { act() { console.log('[act]') } fail() { throw new Error('no') } }
          for (const name of hooks) module.exports.prototype['_' + name] = function () { return this.helpers.Log.note('_' + name, 1) }`,
        'watch.js': `const { event, recorder } = require('codeceptjs')
          module.exports = () => {
            for (const group of ['all', 'suite', 'test', 'step']) for (const [key, name] of Object.entries(event[group])) {
              event.dispatcher.on(name, () => console.log('[' + group + '.' + key + ']'))
            }
            for (const name of [event.all.before, event.test.before, event.test.failed, event.test.after, event.all.after]) {
              event.dispatcher.on(name, () => { recorder.add('task', () => new Promise(setImmediate).then(() => console.log('[task]'))) })
            }
          }`,
      },
      {
        helpers: { Log: { require: './log.cjs' }, Hooks: { require: './hooks.js' } },
        plugins: { watch: { require: './watch.js' } },
      },
    ).cli(['run', '--plugin', 'watch'])
    const start = '_before test.before task Before test.started _test step.before step.after _beforeStep step.started'
    const end = 'test.finished After test.after task _after test.settled'
    expect(notes(run).join(' ')).toBe(
      [
        '_init all.before task _beforeSuite suite.before',
        `${start} act step.passed step.finished _afterStep test.passed _passed ${end}`,
        `${start} step.failed step.finished test.failed task _failed ${end}`,
        'suite.after _afterSuite all.result all.after task _finishTest _cleanup',
      ].join(' '),
    )
  })

  test('each hook can change the run', async ({ expect }) => {
    const user = logProject({
      'a_test.js': `Feature('A')
        Scenario('dropped', ({ I }) => { I.boom() })
        Scenario('flaky', async ({ I }) => { I.failUntil('door', 2); console.log('[' + await I.grabOption('colour') + ']') })
        Scenario('broken', ({ I }) => { I.boom('stays') })`,
      'list.txt': 'from text',
    })
    const run = await expectHostToPass(
      expect,
      user,
      `const { Suite, Test } = require('runthrough')
      const plugin = definePlugin({ name: 'all', setup({ hooks }) {
        hooks.config.tap('x', config => { config.helpers.Log.colour = 'green' })
        hooks.findFiles.tap('x', files => [...files, __dirname + '/list.txt'])
        hooks.claimFile.tap('x', path => path.endsWith('.txt')
          ? file => file.addSuite(new Suite('Text')).addTest(new Test(fs.readFileSync(path, 'utf8'), () => {})) : undefined)
        hooks.collectFile.tap('x', file => { for (const suite of file.suites) suite.tags.push('@seen') })
        hooks.selectTests.tap('x', tests => tests.filter(test => test.title !== 'dropped').reverse())
        hooks.wrapAttempt.tap('x', (next, test) => async () => { await next(); console.log('[' + test.title + ' ' + test.state + ']') })
        hooks.wrapStep.tap('x', (next, step) => async () => step.name === 'grabOption' ? (await next()).toUpperCase() : next())
        hooks.shouldRetry.tap('x', (test, failure) => failure.message.includes('door'))
        hooks.failure.tap('x', failure => { failure.hint = 'added by a plugin' })
        hooks.finishRun.tap('x', () => { throw new Error('too few tests') })
        return 'api'
      }, dispose: api => console.log('[dispose ' + api + ']') })
      const codecept = await open({ plugins: [plugin], exitCode: false })
      const result = await codecept.run()
      assert.deepEqual([titles(result.flakyTests), result.tests[0].tags], [['flaky'], ['@seen']])
      assert.deepEqual(result.errors.map(error => error.message), ['Plugin "all" failed in the finishRun hook: too few tests'])
      await codecept.teardown()`,
    )
    expect(notes(run)).toEqual([
      'from text passed',
      'broken failed',
      'flaky failed',
      'door passed on try 2',
      'GREEN',
      'flaky passed',
      'dispose api',
    ])
    expect(run.output).toContain('Hint: added by a plugin')
  })

  test('a plugin cannot lose a test', async ({ expect }) => {
    await expectHostToPass(
      expect,
      logProject("Scenario('one', () => {}); Scenario('two', () => {})"),
      `const taps = [
        hooks => hooks.wrapAttempt.tap('x', () => async () => {}),
        hooks => hooks.wrapAttempt.tap('x', () => async () => { throw new Error('broken') }),
        hooks => hooks.execute.tap('x', () => true),
        hooks => hooks.execute.tap('x', () => { throw new Error('broken') }),
        hooks => hooks.execute.tap('x', run => { run.stop('enough') }),
      ]
      for (const tap of taps) {
        const codecept = await open({ exitCode: false, plugins: [definePlugin({ name: 'x', setup: kernel => tap(kernel.hooks) })] })
        const result = await codecept.run()
        assert.deepEqual([titles(result.tests), result.stats.passes, result.hasFailed], [['one', 'two'], 0, true], String(tap))
        await codecept.teardown()
      }`,
    )
  })

  test('the dispatcher behaves as a Node emitter', async ({ expect }) => {
    await expectHostToPass(
      expect,
      logProject({}),
      `const { EventEmitter } = require('node:events')
      const { events } = await open()
      const [ours, nodes] = [events, new EventEmitter()].map(emitter => {
        const heard = []
        const [a, b, c, d] = ['a', 'b', 'c', 'd'].map(name => value => heard.push(name + value))
        emitter.setMaxListeners(50).on('x', a).once('x', b).prependListener('x', c).prependOnceListener('x', d).on('x', a)
        heard.push(emitter.listeners('x').map(listener => [a, b, c, d].indexOf(listener)), emitter.emit('x', 1), emitter.listenerCount('x'))
        emitter.removeListener('x', a).emit('x', 2)
        return [...heard, emitter.removeAllListeners('x').emit('x', 3), emitter.getMaxListeners()]
      })
      assert.deepEqual(ours, nodes)`,
    )
  })

  test("the recorder's older calls keep their meaning, and hide no earlier failure", async ({ expect }) => {
    const run = await runInProcess(`
      const { recorder } = require('codeceptjs')
      const soft = block => {
        recorder.session.start('soft')
        block()
        recorder.session.catch(error => console.log('[caught ' + error.message + ' in ' + recorder.getCurrentSessionId() + ']'))
        recorder.add(() => recorder.session.restore('soft'))
      }
      Scenario('session', async ({ I }) => {
        soft(() => { I.boom('inside'); I.note('never') })
        recorder.add('outer', async () => { await I.note('a', 5); I.note('b', 5) })
        recorder.add('value', () => 'c')
        console.log('[' + await recorder.promise() + ']')
        recorder.retry({ retries: 2, minTimeout: 1 })
        I.failUntil('door', 3)
      })
      Scenario('earlier failure', ({ I }) => { I.boom('earlier'); soft(() => I.note('never')) })
      Scenario('catch', ({ I }) => { I.boom('seen'); recorder.catch(error => console.log('[' + error.message + ']')); I.note('never') })
      Scenario('timeout', () => { recorder.add('slow', () => new Promise(() => {}), false, false, 10) })
    `)
    expect([totals(run), notes(run)]).toEqual([
      '1 passed, 3 failed',
      ['caught inside in soft', 'a', 'b', 'c', 'door passed on try 3', 'seen'],
    ])
    expect(run.output).toContain('slow was interrupted at its timeout of 10ms')
  })
})
