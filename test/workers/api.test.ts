import { describe, expect, test } from 'vitest'
import { outcomeOf, probeProject, script } from './support'

const SCRIPTS = `
  bootstrapAll: () => note('bootstrapAll'), teardownAll: () => note('teardownAll'),
  bootstrap: () => note('bootstrap'), teardown: () => note('teardown')`

describe.concurrent('Pool', () => {
  test('runs calls side by side on warm threads, and gives each its own result', async () => {
    const app = probeProject(
      {
        'a_test.js': `
          Feature('A')
          Scenario('first', ({ I }) => { I.note('first'); I.waitForNote('second') })
          Scenario('second', ({ I }) => { I.note('second'); I.waitForNote('first') })
          Scenario('bad @red', ({ I }) => I.fail(inject().word))
          Feature('B')
          AfterSuite(() => { throw new Error('no clean-up') })
          Scenario('b', () => {})
          Feature('C', { serial: true })
          for (const n of [1, 2, 3]) Scenario('c' + n, ({ I }) => I.noteWorker('c' + n))`,
        'host.js': script(`
          const lines = []
          const pool = await Pool.load('.', { workers: 2, print: line => lines.push(line) })
          const [a, b, c] = pool.getSuites()
          const heard = []
          for (const name of ['test.passed', 'test.failed', 'global.result']) pool.on(name, ({ title }) => heard.push(title ?? name))
          const brief = result => [result.hasFailed, ...result.tests.map(test => test.err?.message ?? test.state), result.errors.length]
          pool.share({ word: 'shared' })

          // The second call joins a run that is under way.
          const first = pool.runTest(a.tests[0])
          await until(() => notes().includes('first'))
          const late = (await Promise.all([first, ...a.tests.slice(1).map(test => pool.runTest(test))])).map(brief)
          const events = heard.splice(0).sort()
          const suites = (await Promise.all([pool.runSuite(b), ...c.tests.map(test => pool.runTest(test))])).map(brief)
          const twice = (await Promise.all([1, 2, 3].map(() => pool.runTest(a.tests[0].uid)))).map(brief)
          const codes = [process.exitCode ?? 0]
          const red = brief(await pool.run({ tag: 'red' }))
          codes.push(process.exitCode)
          const unknown = await pool.runTest('nothing').catch(error => error.code)
          await pool.dispose()
          const closed = await pool.run().catch(error => error.code)
          return { late, events, suites, twice, red, codes, unknown, closed, total: pool.result().stats.tests,
            printed: lines.some(line => line.includes('passed')), env: process.env.RUNS_WITH_WORKERS ?? null }`),
      },
      SCRIPTS,
    )
    const passed = [false, 'passed', 0]
    expect(outcomeOf(await app.script('host.js'))).toEqual({
      late: [passed, passed, [true, 'shared', 0]],
      events: ['bad @red', 'first', 'global.result', 'second'],
      suites: [[true, 'passed', 1], passed, passed, passed],
      twice: [passed, passed, passed],
      red: [true, 'shared', 0],
      codes: [0, 1],
      unknown: 'UNKNOWN_TEST',
      closed: 'KERNEL_CLOSED',
      total: 11,
      printed: true,
      env: null,
    })
    expect(app.notes().filter(line => /^(boot|tear)/.test(line))).toEqual([
      ...['bootstrapAll', 'bootstrap', 'bootstrap'],
      ...['teardown', 'teardown', 'teardownAll'],
    ])
    expect(
      app
        .notes()
        .filter(line => /^c\d/.test(line))
        .join(),
    ).toMatch(/^c1 (in \d),c2 \1,c3 \1$/)
  })

  test('cancels one call and not its neighbours, and everything when it is disposed', async () => {
    const app = probeProject({
      'a_test.js': `
        Feature('A')
        Scenario('hangs', ({ I }) => { I.note('hangs'); I.waitForNote('never') })
        Scenario('waits', ({ I }) => I.waitForNote('go'))
        Scenario('quick', () => {})`,
      'host.js': script(`
        const pool = await Pool.load('.', { workers: 2, silent: true })
        const [hangs, waits, quick] = pool.getSuites()[0].tests
        const brief = result => [result.cancelled, ...result.tests.map(test => test.state)]
        const controller = new AbortController()
        const { signal } = controller
        const calls = [pool.runTest(hangs, { signal }), pool.runTest(waits), pool.runTest(quick, { signal })]
        await until(() => notes().includes('hangs'))
        controller.abort()
        await Promise.all([calls[0], calls[2]])
        calls.push(pool.runTest(quick), pool.runTest(quick, { signal }))
        await Promise.all(calls.slice(3))
        note('go')
        await Promise.all(calls)
        calls.push(pool.runTest(quick, { signal }))
        await calls.at(-1)
        calls.push(pool.runTest(hangs))
        await new Promise(done => pool.once('step.start', done))
        await pool[Symbol.asyncDispose]()
        return (await Promise.all(calls)).map(brief)`),
    })
    const run = await app.script('host.js')
    expect(outcomeOf(run)).toEqual([
      [true, 'failed'],
      [false, 'passed'],
      [true, 'skipped'],
      [false, 'passed'],
      [true, 'skipped'],
      [true, 'skipped'],
      [true, 'failed'],
    ])
    expect(run.code).toBe(0)
  })

  test('runs the files of a profile that the config does not list', async () => {
    const app = probeProject(
      {
        'a_test.js': "Feature('A'); Scenario('a', () => {})",
        'extra/b.js': "Feature('B'); Scenario('b', () => {})",
        'host.js': script(`
          const pool = await Pool.load('.', { workers: 1, profiles: ['all'] })
          const { tests } = await pool.run()
          await pool.dispose()
          return tests.map(test => test.fullTitle())`),
      },
      "multiple: { usual: {}, extra: { tests: './extra/*.js' } }",
    )
    expect(outcomeOf(await app.script('host.js'))).toEqual(['A [usual:default]: a', 'B [extra:default]: b'])
  })

  test('holds only so much of what a test logs, also when it is silent', async () => {
    const app = probeProject({
      'a_test.js': "Feature('A'); Scenario('a', () => { for (let n = 0; n < 40; n++) console.log('x'.repeat(1e6)) })",
      'host.js': script(`
        const pool = await Pool.load('.', { workers: 1, silent: true })
        let characters = 0
        pool.on('console', ({ text }) => { characters += text.length })
        await pool.run()
        await pool.dispose()
        return characters`),
    })
    expect(outcomeOf(await app.script('host.js'))).toBe(16_000_000)
  })

  test('lets the process end when it is idle, and a kernel takes workers with a config that has no file', async () => {
    const app = probeProject({
      'a_test.js': "Feature('A'); Scenario('a', ({ I }) => I.noteWorker('a'))",
      'host.js': script(`
        const config = { tests: './*_test.js', helpers: { Probe: { require: './probe.js' } } }
        const kernel = new Codecept(config, { workers: 2 })
        await kernel.run()
        const defined = kernel.define('virtual', () => { Feature('V'); Scenario('v', () => {}) })
        await assert.rejects(kernel.run(defined), /Workers cannot run the tests of .*virtual/)
        await kernel.dispose()
        const refused = await new Codecept({ ...config, bootstrap() {} }, { workers: 2 }).run().catch(error => error.message)
        await (await Pool.load()).run()
        return refused`),
    })
    const run = await app.script('host.js')
    expect(outcomeOf(run)).toContain('config.bootstrap is not plain data')
    expect([run.code, app.notes()]).toEqual([0, ['a in 1', 'a in 1']])
  })
})

describe.concurrent('Workers', () => {
  const files = {
    'a_test.js': `
      const { parentPort } = require('node:worker_threads')
      Feature('A')
      Scenario('a1', async ({ I }) => {
        parentPort.postMessage({ said: 'before' })
        await I.noteConfig('a1')
        parentPort.postMessage('after')
        I.waitForNote('heard')
      })
      Scenario('a2', ({ I }) => I.noteConfig('a2'))`,
    'b_test.js': "Feature('B'); Scenario('b', ({ I }) => I.fail('no'))",
  }

  test('tells events and messages as they happen, in order, and the result in both shapes', async () => {
    const app = probeProject({
      ...files,
      'host.js': script(`
        const workers = new Workers(2, { by: 'pool' })
        workers.overrideConfig({ helpers: { Probe: { size: 'small' } } })
        const order = []
        const outcome = { order }
        workers.on('message', data => { order.push(data); if (data === 'after') note('heard') })
        workers.on(event.step.passed, step => step.args[0] === 'a1' && order.push('step'))
        for (const name of [event.test.started, event.test.passed]) workers.on(name, test => test.title === 'a1' && order.push(name))
        workers.on(event.test.failed, (test, error) => { outcome.failed = [test.title, error.message, test.err === error] })
        workers.once(event.all.result, (status, tests, stats) => {
          outcome.old = [status, Object.values(tests).map(test => test.err === null), stats.failures]
        })
        workers.on(event.all.result, result => { outcome.now = [result.hasFailed(), result.tests.length]; workers.printResults() })
        for (const name of Object.values(event.workers)) event.dispatcher.on(name, () => order.push(name))
        await workers.run()
        return { ...outcome, isFailed: workers.isFailed() }`),
    })
    const run = await app.script('host.js')
    expect(outcomeOf(run)).toEqual({
      order: [
        ...['workers.before', 'test.start', { said: 'before' }, 'step', 'after', 'test.passed'],
        ...['workers.after', 'workers.result'],
      ],
      failed: ['b', 'no', true],
      old: [false, [true, true, false], 1],
      now: [true, 3],
      isFailed: true,
    })
    expect([run.code, run.output.match(/2 passed, 1 failed/g).length]).toEqual([1, 1])
    expect(app.notes()).toContain('a2  small output')
  })

  test('gives tests out of its pool, whose workers run the rest', async () => {
    const app = probeProject({
      'a_test.js': `
        Feature('A')
        Scenario('taken', ({ I }) => I.noteConfig('taken'))
        for (const [me, you] of ['ab', 'ba']) Scenario(me, ({ I }) => { I.note(me); I.waitForNote(you) })`,
      'host.js': script(`
        const workers = new Workers(null)
        await workers.bootstrapAll()
        const all = [1, 2, 3, 4].map(() => workers.getNextTest())
        assert.deepEqual(all, [...workers.createGroupsOfTests(1)[0], null])
        workers.createTestPool(2)
        const own = workers.spawn()
        own.addTests(workers.getNextTest())
        own.addConfig({ helpers: { Probe: { browser: 'own' } } })
        const { tests } = await workers.run()
        await workers.teardownAll()
        return tests.map(test => test.title + ' ' + test.state)`),
    })
    expect(outcomeOf(await app.script('host.js'))).toEqual(['a passed', 'b passed', 'taken passed'])
    expect(app.notes().sort()).toEqual(['a', 'b', 'taken own  output'])
  })

  test('runs what was given to spawned workers, each with its own config', async () => {
    const app = probeProject(
      {
        ...files,
        'other/c.js': "Feature('C'); Scenario('c', ({ I }) => I.noteConfig('c'))",
        'host.js': script(`
          const workers = new Workers(null, { testConfig: './codecept.conf.js', by: () => [['./other/c.js']] })
          const sizes = [workers.createGroupsOfSuites(3), workers.createGroupsOfTests(2)].map(groups => groups.map(group => group.length))
          for (const browser of ['firefox', 'chrome']) {
            const worker = workers.spawn()
            worker.addTests(workers.createGroupsOfTests(2)[1])
            worker.addConfig({ helpers: { Probe: { browser } } })
          }
          await workers.bootstrapAll()
          const { tests } = await workers.run()
          await workers.teardownAll()
          const even = new Workers(2, { options: { grep: 'a2' } })
          for (const worker of even.getWorkers()) worker.addConfig({ helpers: { Probe: { browser: 'own' } } })
          await even.run()
          const empty = await new Workers(null).run().catch(error => error.code)
          return { sizes, empty, uids: new Set(tests.map(test => test.uid)).size, workers: tests.map(test => test.workerIndex) }`),
      },
      "bootstrapAll: () => note('up'), teardownAll: () => note('down')",
    )
    expect(outcomeOf(await app.script('host.js'))).toEqual({
      sizes: [
        [2, 1, 0],
        [2, 1],
      ],
      empty: 'NO_TESTS',
      uids: 3,
      workers: [1, 2, 3],
    })
    const notes = app.notes()
    expect([notes.pop(), notes.shift(), notes.pop(), ...notes.sort()]).toEqual([
      ...['a2 own  output', 'up', 'down'],
      ...['a2 chrome  output', 'a2 firefox  output', 'c   output'],
    ])
  })
})
