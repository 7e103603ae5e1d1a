import { renameSync } from 'node:fs'
import { describe, expect, test } from 'vitest'
import { probeProject, statesOf } from './support'

const scenarios = (names, body = 'I.note(name)') =>
  `for (const name of ${JSON.stringify(names)}) Scenario(name, async ({ I }) => { ${body} })`

/** Leaves out what differs from run to run. */
const steady = value =>
  JSON.parse(
    JSON.stringify(value, (key, item) =>
      /^(duration|start|end|startedAt|startTime|endTime|worker|workerIndex|stack)$/.test(key) ? undefined : item,
    ),
  )

describe.concurrent('run-workers', () => {
  test('gives the report and the events of a serial run, and each listener hears a test once', async () => {
    const app = probeProject(
      {
        'page.js': "module.exports = { open(name) { inject().I.note('open ' + name) } }",
        'plugin.js': `
          const { event, store } = require('codeceptjs')
          const { note } = require('./probe.js')
          module.exports = () => {
            for (const name of ['test.before', 'test.passed', 'test.failed', 'test.skipped', 'hook.failed', 'step.finish'])
              event.dispatcher.on(name, subject => note('both ' + name + ' ' + subject.title))
            event.dispatcher.on('test.start', test => { test.ticket = { id: test.title.length } })
            event.dispatcher.on('workers.result', ({ tests }) =>
              console.log('RESULT', tests.passed.length, tests.failed.length, tests.skipped.length,
                tests.passed[0].ticket.id, process.env.RUNS_WITH_WORKERS, store.workerMode))
          }`,
        'reporter.js': `
          const { event } = require('codeceptjs')
          const { note } = require('./probe.js')
          module.exports = () => {
            for (const name of ['test.before', 'test.start', 'test.passed', 'test.failed', 'test.finish', 'test.after'])
              event.dispatcher.on(name, test => note(['host', name, test.title, test.state, test.retryNum].join(' ')))
            event.dispatcher.on('step.failed', (step, error) => note('host ' + step.toCode() + ' ' + error.message))
          }`,
        'a_test.js': `
          Feature('A @shop')
          Before(({ I }) => I.note('before'))
          After(({ I }) => I.note('after'))
          Scenario('uses a page', ({ I, page }) => { page.open('cart'); I.note(secret('hunter2')); console.log('logged') })
          let tries = 0
          Scenario('flaky', { retries: 1 }, ({ I }) => { if (++tries === 1) I.fail('not yet') })
          Scenario('compares', () => require('node:assert').deepStrictEqual({ a: 1 }, { a: 2 }))
          xScenario('later', () => {})
          Data([{ n: 1 }, { n: 2 }]).Scenario('row', ({ I, current }) => I.note(current.n))`,
        'b_test.js': `
          Feature('B')
          Before(({ I }) => I.fail('no login'))
          Scenario('never starts', () => {})
          Feature('C')
          AfterSuite(() => { throw new Error('no clean-up') })
          Scenario('throws what cannot be cloned', () => {
            throw Object.assign(new TypeError('odd'), { code: 'ODD', retry() {}, socket: new WeakMap(), data: { fn() {} } })
          })
          Feature.skip('D')
          BeforeSuite(({ I }) => I.note('must not run'))
          Scenario('skipped too', () => {})`,
      },
      `include: { page: './page.js' },
       plugins: {
         mine: { enabled: true, require: './plugin.js' },
         reporter: { enabled: true, require: './reporter.js', runInWorker: false },
       }`,
    )
    const observe = async args => {
      app.write('notes.txt', '')
      const { code, output } = await app.cli([...args, '-R', 'json', '-O', 'output=output/report.json'])
      const { tests, errors, stats } = app.report()
      const reported = JSON.parse(app.read('output/report.json')).tests.sort((a, b) => a.uid.localeCompare(b.uid))
      return { code, output, notes: app.notes().sort(), report: steady({ tests, errors, stats, reported }) }
    }
    const serial = await observe(['run'])
    const spread = await observe(['run-workers', '3'])
    expect(serial.report.stats).toMatchObject({ passes: 4, failures: 3, pending: 2, failedHooks: 2 })
    expect(spread.report).toEqual(serial.report)
    expect(spread.notes).toEqual(serial.notes)
    expect(spread.code).toBe(1)
    expect(spread.output).toContain('RESULT 4 3 2 11 true false')
    expect(spread.output + app.read('output/report.json')).not.toContain('hunter2')
    expect(new Set(app.report().tests.map(test => test.workerIndex))).toEqual(new Set([1, 2, 3]))
  })

  test('shows the host each step as it was at each event, whatever plugins change in it', async () => {
    const app = probeProject(
      {
        'page.js': "module.exports = { open() { inject().I.say({ n: 1 }); inject().I.say('b') } }",
        'changes.js': `module.exports = () => require('codeceptjs').event.dispatcher
          .prependListener('step.start', step => { if (step.args[0].n) step.args[0].n++ })
          .prependListener('step.passed', step => { step.opts.seen = [] })
          .prependListener('step.finish', step => { step.opts.seen.push('end'); step.metaStep.suffix += '!' })
          .prependListener('test.after', test => { test.steps[0].comment = 'late' })`,
        'reporter.js': `
          const { dispatcher } = require('codeceptjs').event
          const { note } = require('./probe.js')
          const shown = step => step && [String(step), step.status, step.comment, step.opts, !!step.startTime, !!step.endTime, step.location?.line, shown(step.metaStep)]
          module.exports = () => {
            for (const name of ['step.before', 'step.after', 'step.start', 'step.passed', 'step.finish', 'test.passed', 'test.after'])
              dispatcher.on(name, subject => note(name + JSON.stringify((subject.steps ?? [subject]).map(shown))))
          }`,
        'a_test.js': `Feature('A')
          Scenario('twice', { retries: 1 }, ({ page, test }) => { page.open(); if (!test.retryNum) throw new Error('again') })`,
      },
      `include: { page: './page.js' },
       plugins: {
         changes: { enabled: true, require: './changes.js' },
         reporter: { enabled: true, require: './reporter.js', runInWorker: false },
       }`,
    )
    const observe = async args => {
      app.write('notes.txt', '')
      const { code, output } = await app.cli(args)
      expect(code, output).toBe(0)
      return app.notes()
    }
    const serial = await observe(['run'])
    expect(serial.at(-1)).toMatch(/^test\.after.*n\\":2.*"late",\{"seen":\["end"\]\}.*open !!/)
    expect(await observe(['run-workers', '1'])).toEqual(serial)
  })

  test('keeps the steps and output of tests apart, and runs each script where it belongs', async () => {
    const app = probeProject(
      {
        'a_test.js': `
          Feature('A')
          BeforeSuite(({ I }) => I.noteWorker('BeforeSuite'))
          AfterSuite(({ I }) => I.noteWorker('AfterSuite'))
          for (const [me, you] of [['ping', 'pong'], ['pong', 'ping']]) {
            Scenario(me, async ({ I }) => {
              for (const round of [1, 2]) {
                console.log('<' + me + '>')
                I.say('<' + me + '>')
                I.note(me + round)
                await I.waitForNote(you + round)
              }
            })
          }
          ${scenarios(['c', 'd', 'e'], '')}`,
      },
      `bootstrapAll: () => note('bootstrapAll'), teardownAll: () => note('teardownAll'),
       bootstrap: () => note('bootstrap'), teardown: () => note('teardown')`,
    )
    const { code, output } = await app.cli(['run', '--workers', '2', '--steps'])
    expect(code, output).toBe(0)
    expect(
      output
        .match(/^\s*<p.ng>/gm)
        .join('')
        .replace(/\s/g, ''),
    ).toMatch(/^(<p.ng>)\1{3}(<p.ng>)\2{3}$/)
    expect(output).toMatch(/I note "ping1"\n\s+I wait for note "pong1"/)
    const notes = app.notes().filter(line => !/^p.ng/.test(line))
    expect([notes.shift(), notes.pop()]).toEqual(['bootstrapAll', 'teardownAll'])
    expect(notes.sort()).toEqual([
      ...['AfterSuite in 1', 'AfterSuite in 2', 'BeforeSuite in 1', 'BeforeSuite in 2'],
      ...['bootstrap', 'bootstrap', 'teardown', 'teardown'],
    ])
  })

  test('keeps a serial feature in order on one worker, and tests with a lock apart', async () => {
    const held = "I.note('take'); await new Promise(done => setTimeout(done, 30)); I.note('give')"
    const app = probeProject({
      'a_test.js': `Feature('A', { serial: true }); ${scenarios(['s1', 's2', 's3'], 'I.noteWorker(name)')}`,
      'b_test.js': `Feature('B', { lock: 'db' }); ${scenarios(['l1', 'l2', 'l3', 'l4'], held)}`,
    })
    const { code, output } = await app.cli(['run-workers', '3'])
    expect(code, output).toBe(0)
    expect(app.notes().filter(line => line.startsWith('s'))).toEqual(['s1 in 1', 's2 in 1', 's3 in 1'])
    expect(app.notes().filter(line => !line.startsWith('s'))).toEqual(Array(4).fill(['take', 'give']).flat())
  })

  test('starts with the longest tests, although the output folder is emptied, and survives bad timings', async () => {
    const app = probeProject({ 'a_test.js': `Feature('A'); ${scenarios(['a', 'b', 'c'])}` }, 'emptyOutputFolder: true')
    app.write('output/timings.json', '{"version":1,"tes')
    expect((await app.cli(['run', '--workers', '1'])).code).toBe(0)
    const { version, tests } = JSON.parse(app.read('output/timings.json'))
    const [a, b, c] = Object.keys(tests)
    app.write('output/timings.json', { version, tests: { [a]: 10, [b]: 9000, [c]: 500 } })
    await app.cli(['run', '--workers', '1'])
    expect(app.notes()).toEqual(['a', 'b', 'c', 'b', 'c', 'a'])
  })

  test('takes the filters of run, and stops at a failure with --bail', async () => {
    const app = probeProject({
      'a_test.js': `Feature('A'); ${scenarios(['ok', 'bad', 'later', 'slow @x'], "if (name === 'bad') I.fail('no')")}`,
    })
    const { code } = await app.cli(['run-workers', '1', '--grep', '@x', '--invert', '--bail'])
    expect([code, statesOf(app.report())]).toEqual([1, { ok: 'passed', bad: 'failed', later: 'skipped' }])
  })

  test('shares data, which a later bootstrap does not undo', async () => {
    const app = probeProject(
      {
        'a_test.js': `
          const assert = require('node:assert/strict')
          const { until } = require('./probe.js')
          Feature('A')
          Scenario('gives', ({ I }) => {
            share({ mine: 1 }, { local: true })
            share({ fn: () => {} })
            Object.assign(inject(), { user: { since: new Date(0), password: secret('hunter2') } })
          })
          Scenario('takes', async () => {
            await until(() => inject().user)
            assert.deepEqual([inject().user.since, String(inject().user.password)], [new Date(0), 'hunter2'])
            assert.deepEqual([inject().url, 'mine' in inject()], ['http://app', false])
          })
          Scenario('dies', () => process.reallyExit(0))
          Scenario('passes', () => {})
          Scenario('starts anew', () => assert.ok(inject().user))`,
      },
      `bootstrapAll: () => share({ url: 'http://app' }), bootstrap: () => share({ user: false }),
       teardownAll: () => note('host has ' + inject().user.since.toJSON())`,
    )
    const { output } = await app.cli(['run-workers', '2'])
    expect(statesOf(app.report()), output).toMatchObject({ gives: 'passed', takes: 'passed', 'starts anew': 'passed' })
    expect(output).toContain('The shared value "fn"')
    expect(app.notes()).toEqual(['host has 1970-01-01T00:00:00.000Z'])
  })

  test('names what is wrong with its arguments', async () => {
    const app = probeProject({ 'a_test.js': `Feature('A'); ${scenarios(['a'])}` }, 'multiple: { smoke: {} }')
    const cases = [
      [['run-workers', '0'], 'The number of workers must be a whole number'],
      [['run-workers', '2', 'smoek'], 'There is no profile "smoek"'],
      [['run-multiple', 'smoke:safari'], 'has no browser "safari"'],
      [['run-multiple'], 'No profile was named'],
      [['run', '--shard', '5/4'], '--shard must be i/n'],
      [['run', '--shard', '1/2', '--timings', 'none.json'], 'Every shard needs the same file'],
      [['run', '--shard', '1/2', '--grep', 'nothing'], 'No tests were selected'],
    ]
    for (const [args, message] of cases)
      expect(await app.cli(args)).toMatchObject({ code: 1, output: expect.stringContaining(message) })
    expect(app.notes()).toEqual([])
  })
})

describe.concurrent('run', () => {
  test('--watch keeps its workers warm, and they see edited tests, imports and page objects', async () => {
    const tests = title => `
      const word = require('./word.js')
      Feature('A')
      Scenario('${title}', ({ I, page }) => I.note(['${title}', word, page.word()].join(' ')))`
    const app = probeProject(
      { 'a_test.js': tests('one'), 'word.js': 'module.exports = 1', 'page.js': 'module.exports = { word: () => 1 }' },
      "include: { page: './page.js' }, bootstrap: () => note('bootstrap'), teardown: () => note('teardown')",
    )
    const run = app.start(['run', '--watch', '--workers', '1'])
    const rounds = count =>
      expect.poll(() => run.output().split('Waiting for changes').length - 1, { timeout: 90_000 }).toBe(count)
    const edits = [
      ['a_test.js', tests('two')],
      ['word.js', 'module.exports = 22'],
      ['page.js', 'module.exports = { word: () => 33 }'],
    ]
    await rounds(1)
    for (const [at, [name, text]] of edits.entries()) {
      app.write('.draft/file', text)
      renameSync(app.path('.draft/file'), app.path(name))
      await rounds(at + 2)
    }
    run.child.kill('SIGINT')
    expect((await run.done).code).toBe(0)
    expect(app.notes()).toEqual(['bootstrap', 'one 1 1', 'two 1 1', 'two 22 1', 'two 22 33', 'teardown'])
  })

  test('says that a heap limit for the whole process overrules --worker-memory', async () => {
    const app = probeProject({ 'a_test.js': `Feature('A'); ${scenarios(['a'])}` })
    const env = { NODE_OPTIONS: '--max-old-space-size=900' }
    const { output } = await app.cli(['run', '--workers', '1', '--worker-memory', '200'], { env })
    expect(output).toContain('--worker-memory does nothing')
  })

  test('passes an empty shard, and repeats a shuffled order from its seed', async () => {
    const names = [...'abcdefghijklmnop']
    const app = probeProject({ 'a_test.js': `Feature('A'); ${scenarios(names)}` })
    expect(await app.cli(['run', '--shard', '20/20'])).toMatchObject({ code: 0 })
    expect(app.notes()).toEqual([])
    const [, seed] = /--seed (\d+)/.exec((await app.cli(['run', '--shuffle'])).output)
    await app.cli(['run', '--seed', seed, '--workers', '1'])
    const [first, second] = [app.notes().slice(0, 16), app.notes().slice(16)]
    expect(second).toEqual(first)
    expect(first).not.toEqual(names)
  })
})

describe.concurrent('profiles', () => {
  const files = {
    'a_test.js': `Feature('A'); ${scenarios(['a @smoke'], 'I.noteConfig(name[0])')}`,
    'b_test.js': `Feature('B'); ${scenarios(['b'], 'I.noteConfig(name)')}`,
    'extra/c.js': `Feature('C'); ${scenarios(['c'], 'I.noteConfig(name)')}`,
  }
  const config = `
    helpers: { Probe: { require: './probe.js', browser: 'usual', size: 'big' } },
    multiple: {
      smoke: { grep: '@smoke', browsers: ['firefox', { browser: 'chrome', size: 'small', outputName: '../phone' }] },
      split: { chunks: 2 },
      picked: { chunks: files => [files.slice(1)] },
      extra: { tests: './extra/*.js' },
    }`

  test('run-workers runs the tests once for each browser', async () => {
    const app = probeProject(files, config)
    const { code, output } = await app.cli(['run-workers', '2', 'smoke', 'extra'])
    expect(code, output).toBe(0)
    expect(app.notes().sort()).toEqual([
      'a chrome small smoke_chrome1',
      'a firefox big smoke_firefox1',
      'c usual big extra_usual1',
    ])
    const { tests } = app.report()
    expect(tests.map(test => test.parent.title)).toEqual(['A [smoke:firefox]', 'A [smoke:chrome]', 'C [extra:usual]'])
    expect(new Set(tests.map(test => test.uid)).size).toBe(3)
  })

  test('--last-failed runs a test again in the browser in which it failed', async () => {
    const app = probeProject(
      {
        'a_test.js': `Feature('A'); ${scenarios(['a', 'b'], "I.noteConfig(name); if (name === 'a' && output_dir.includes('fire')) I.fail('no')")}`,
      },
      "multiple: { both: { browsers: ['firefox', 'chrome'] } }",
    )
    await app.cli(['run-workers', '1', 'both'])
    app.write('notes.txt', '')
    const { code, output } = await app.cli(['run-workers', '1', 'both', '--last-failed'])
    expect([code, app.notes()], output).toEqual([1, ['a firefox  both_firefox1']])
  })

  test('run-multiple gives each browser and chunk a thread and an output folder', async () => {
    const app = probeProject(
      files,
      `${config}, hooks: [() => ['before', 'after'].forEach(name =>
        codeceptjs.event.dispatcher.on('multiple.' + name, () => console.log('multiple', name)))]`,
    )
    const { code, output } = await app.cli(['run-multiple', 'smoke:chrome', 'split', 'picked'])
    expect(code, output).toBe(0)
    expect(output.match(/multiple \w+|\d+ passed/g)).toEqual(['multiple before', 'multiple after', '4 passed'])
    expect(app.notes().sort()).toEqual([
      'a chrome small smoke____phone_1',
      'a usual big split_usual_2',
      'b usual big picked_usual_4',
      'b usual big split_usual_3',
    ])
    expect(app.has('output/split_usual_3')).toBe(true)
  })
})
