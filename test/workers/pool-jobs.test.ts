import { describe, test } from 'vitest'
import { outcomeOf, probeProject, script } from './support'

describe.concurrent.for(['thread', 'process'])('the jobs of a pool with %s isolation', isolation => {
  const load = options =>
    `await Pool.load('.', { isolation: '${isolation}', silent: true, exitCode: false, ${options} })`

  test('stream live, name their test and job, and have options of their own', async ({ expect }) => {
    const app = probeProject({
      'a_test.js': `
        const { event } = require('runthrough')
        Feature('A')
        BeforeSuite(() => require('./probe.js').note('suite for ' + inject().who))
        Scenario('waits', ({ I }) => I.waitForNote('step seen'))
        Scenario('says', ({ I, who }) => {
          console.log(who, require('node:path').basename(output_dir), process.env.TENANT, process.env.HOST_KEY)
          event.dispatcher.emit('own.found', new Date(0), require('runthrough').store.currentTest)
        })
        Scenario('hangs', ({ I }) => I.waitForNote('never'))
        if (process.env.TENANT !== 'acme') throw new Error('loaded with the wrong environment')`,
      'host.js': script(`
        process.env.HOST_KEY = 'private'
        const pool = ${load("workers: 1, env: { TENANT: 'acme' }, inheritEnv: false")}
        const [waits, says, hangs] = pool.getSuites()[0].tests
        pool.share({ who: 'all' })
        const own = []
        pool.on('own.found', (date, test, origin) => own.push([date.getTime(), test.title, origin.job, origin.uid === says.uid]))

        const events = []
        for await (const event of pool.stream(waits, { id: 'first' })) {
          if (event.type === 'step.start') note('step seen')
          events.push([event.type, event.job, ...('uid' in event ? [event.uid === waits.uid] : [])].join(' '))
        }

        const [late, mine, usual] = await Promise.all([
          pool.runTest(hangs, { timeout: '100ms' }),
          pool.runTest(says, { id: 'mine', share: { who: 'me' }, outputDir: 'out/mine', reporter: 'json' }),
          pool.run({ filter: ({ title }) => title === 'says', id: 'usual', reporter: ['junit'] }),
        ])
        // The second waits for longer than its timeout, and still gets a worker.
        const timed = await Promise.all(['300ms', '50ms'].map(timeout => pool.runTest(hangs, { timeout })))
        assert.deepEqual(timed.map(result => result.tests[0].workerIndex), [1, 1])
        const refused = await Promise.all(
          [{ timeot: 1 }, { timeout: 'soon' }, { id: '../up' }, { reporter: 'jsn' }, { share: { fn() {} } }].map(options =>
            pool.runTest(says, options).catch(error => error.code),
          ),
        )
        await pool.dispose()
        return { events, own: own.sort(), refused, late: [late.cancelled, ...late.errors.map(error => error.code)],
          said: [mine, usual].map(result => result.tests[0].output[0].text), left: process.env.TENANT ?? null }`),
    })
    expect(outcomeOf(await app.script('host.js'))).toEqual({
      events: [
        ...['run.start first', 'suite.start first', 'test.start first', 'step.start first true', 'step.end first true'],
        ...['test.end first', 'suite.end first', 'run.end first'],
      ],
      own: [
        [0, 'says', 'mine', true],
        [0, 'says', 'usual', true],
      ],
      refused: ['INVALID_ARGUMENT', 'INVALID_TIMEOUT', 'INVALID_OPTION', 'UNKNOWN_REPORTER', 'NOT_CLONEABLE'],
      late: [true, 'TIMEOUT'],
      said: ['me mine acme undefined\n', 'all output acme undefined\n'],
      left: null,
    })
    expect(app.notes()).toContain('suite for me')
    expect(JSON.parse(app.read('out/mine/report.json')).tests).toMatchObject([{ title: 'says', status: 'passed' }])
    expect(app.read('output/jobs/usual/report.xml').match(/<testcase /g)).toHaveLength(1)
  })

  test('do not fail, skip or keep each other', async ({ expect }) => {
    const app = probeProject({
      'a_test.js': `
        const { note, notes, until } = require('./probe.js')
        Feature('Late')
        Scenario('culprit', () => void until(() => notes().includes('innocent runs')).then(() => { throw new Error('late') }))
        Scenario('innocent', ({ I }) => { I.note('innocent runs'); I.waitForNote('error heard') })
        Feature('Bail')
        Scenario('fails', ({ I }) => I.fail('no'))
        Scenario('follows', () => {})
        Feature('Hook')
        BeforeSuite(() => { if (!notes().includes('tried')) { note('tried'); throw new Error('once') } })
        Scenario('hooked', () => {})`,
      'host.js': script(`
        const pool = ${load('workers: 1, bail: true, keepResults: 2')}
        const brief = result => [...result.tests.map(test => test.state), ...result.errors.map(error => error.message)].join()
        const together = async (...greps) => (await Promise.all(greps.map(grep => pool.run({ grep })))).map(brief)
        pool.once('global.error', () => note('error heard'))
        const late = await together('culprit', 'innocent')
        const bailed = await together('Bail', 'follows')
        const hooked = await together('hooked', 'hooked')
        pool.once('test.passed', () => { throw new Error('listener') })
        const listened = await together('follows', 'follows', 'follows')
        await pool.dispose()
        const { stats, tests, errors } = pool.result()
        return { late, bailed, hooked, listened, counted: stats.tests, errors: errors.length,
          kept: tests.filter(test => test.title === 'follows').length }`),
    })
    expect(outcomeOf(await app.script('host.js'))).toEqual({
      late: ['passed,late', 'passed'],
      bailed: ['failed,skipped', 'passed'],
      hooked: ['failed', 'passed'],
      listened: ['passed,listener', 'passed', 'passed'],
      counted: 10,
      errors: 2,
      kept: 2,
    })
  })

  test('take retryOf, maxFailures and quarantine, and keep their attachments', async ({ expect }) => {
    const app = probeProject({
      'a_test.js': `
        Feature('A')
        Scenario('one', ({ I, broken }) => { require('runthrough').attach('note', String(broken)); if (broken) I.fail('no') })
        Scenario('two', ({ I, broken }) => broken && I.fail('no'))`,
      'host.js': script(`
        const pool = ${load('workers: 1, failOnFlaky: true')}
        pool.share({ broken: false })
        const share = { broken: true }
        const [first, excused] = await Promise.all([
          pool.run({}, { share, maxFailures: 1 }),
          pool.run({}, { share, maxFailures: 1, quarantine: [/one/, pool.getSuites()[0].tests[1]] }),
        ])
        const [again, plain] = await Promise.all([pool.run(first.failedTests, { retryOf: first }), pool.run()])
        await pool.dispose()
        const brief = ({ hasFailed, tests }) => [hasFailed, ...tests.map(test => test.state + ' ' + test.attempts.length)]
        const noteOf = ({ tests }) => require('node:fs').readFileSync(tests[0].artifacts.note, 'utf8')
        return { results: [first, excused, again, plain].map(brief), why: again.errors.map(error => error.code),
          notes: [first, plain].map(noteOf), stats: pool.result().stats }`),
    })
    expect(outcomeOf(await app.script('host.js'))).toMatchObject({
      results: [
        [true, 'failed 0', 'skipped 0'],
        [false, 'failed 0', 'failed 0'],
        [true, 'passed 1'],
        [false, 'passed 0', 'passed 0'],
      ],
      why: ['FLAKY_TESTS'],
      notes: ['true', 'false'],
      stats: { tests: 6, failures: 0, quarantined: 2 },
    })
  })

  test('follow list, refresh and define', async ({ expect }) => {
    const app = probeProject({
      'a_test.js': "const word = require('./word.js'); Feature('A'); Scenario('a', () => console.log(word))",
      'b_test.js': '\nnothing()',
      'word.js': "module.exports = 'old'",
      'host.js': script(`
        const { writeFileSync } = require('node:fs')
        const { basename } = require('node:path')
        const pool = ${load('workers: 1')}
        const said = async running => (await running).tests.map(test => test.output[0].text.trim()).join()
        const { suites, errors } = await pool.list()
        assert.throws(() => pool.getSuites(), { code: 'TEST_FILE_LOAD' })
        const words = [await said(pool.run(suites[0].tests[0].uid))]
        writeFileSync('word.js', "module.exports = 'newer'")
        writeFileSync('b_test.js', "Feature('B'); Scenario('b', () => console.log('mended'))")
        const [changed, word] = await Promise.all([pool.refresh(), said(pool.run())])
        words.push(word)
        for (const word of ['one', 'two']) {
          const [suite] = await pool.define('made', (_, data) => { Feature('Made'); Scenario('m', () => console.log(data.word)) }, { word })
          words.push(await said(pool.runSuite(suite)))
        }
        await assert.rejects(pool.define('closure', () => Feature(words[0])), /words is not defined/)
        const titles = [pool.getSuites(), pool.getSuites('b_*.js')].map(list => list.map(suite => suite.title).join())
        await pool.dispose()
        await assert.rejects(Pool.load('.', { plugins: [{ name: 'inline', setup() {} }] }), { code: 'NOT_CLONEABLE' })
        return { words, titles, changed: changed.map(file => basename(file)).sort(), broken: errors.map(({ file, line }) => [basename(file), line]) }`),
    })
    expect(outcomeOf(await app.script('host.js'))).toEqual({
      words: ['old', 'newer,mended', 'one', 'two'],
      titles: ['A,B,Made', 'B'],
      changed: ['a_test.js', 'b_test.js'],
      broken: [['b_test.js', 2]],
    })
  })
})

test('a kernel with workers streams a step while its test is running', async ({ expect }) => {
  const app = probeProject({
    'a_test.js': "Feature('A'); Scenario('a', ({ I }) => I.waitForNote('seen'))",
    'host.js': script(`
      const kernel = await Codecept.load('.', { workers: 1, silent: true })
      const types = []
      for await (const { type } of kernel.stream()) {
        if (type === 'step.start') note('seen')
        types.push(type)
      }
      await kernel.dispose()
      await assert.rejects(Codecept.load('.', { isolation: 'process' }), /has no "isolation"/)
      return types.join(' ')`),
  })
  expect(outcomeOf(await app.script('host.js'))).toBe(
    'run.start suite.start test.start step.start step.end test.end suite.end run.end',
  )
})
