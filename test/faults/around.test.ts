import { existsSync, mkdirSync, symlinkSync } from 'node:fs'
import { describe, test } from 'vitest'
import { shortGrace } from '../support/grace'
import { host, notes, totals } from '../support/log'
import { expectEveryResult, faultProject, MODES, outcomesOf, reportOf, scenarios, stallingAfter } from './harness'

const TWO = scenarios([
  ['one', "({ I }) => { I.note('one') }"],
  ['two', "({ I }) => { I.note('two') }"],
])
const FOREVER = 'new Promise(() => setInterval(() => {}, 1000))'

/** A project with a plugin, whose `setup` is given. */
const withPlugin = (setup, files = {}, config = {}) =>
  faultProject(
    {
      'a_test.js': TWO,
      'plugin.js': `module.exports = require('runthrough').definePlugin({ name: 'faulty', setup(kernel) {
        const { hooks, events, reporters } = kernel
        ${setup}
      } })`,
      ...files,
    },
    { plugins: { faulty: { require: './plugin.js', enabled: true } }, ...config },
  )

describe.concurrent.each(MODES)('around a run: %s', mode => {
  test('a bootstrap that throws runs no test, and the teardown still runs', async ({ expect }) => {
    const files = {
      'a_test.js': TWO,
      'up.js': "module.exports = async () => { throw new Error('no database') }",
      'down.js': "module.exports = () => console.log('[down]')",
    }
    const run = await faultProject(files, { bootstrap: './up.js', teardown: './down.js' }).run(mode)
    expect([run.code, [...new Set(notes(run))], run.output]).toEqual([
      1,
      ['down'],
      expect.stringContaining('no database'),
    ])
  })

  test('hooks, plugins, a reporter and a teardown that throw cost no other its result', async ({ expect }) => {
    const user = withPlugin(
      `const fault = name => { throw new Error('fault in ' + name) }
      hooks.wrapAttempt.tap('faulty', (next, { title }) => title === 'wrapped' ? () => fault('wrapAttempt') : next)
      hooks.failure.tap('faulty', () => fault('failure'))
      hooks.finishRun.tap('faulty', () => fault('finishRun'))
      hooks.report.tap({ name: 'faulty', stage: -1 }, () => fault('report'))
      hooks.report.tapPromise({ name: 'faulty', stage: -1 }, () => fault('promise'))
      hooks.report.tapAsync({ name: 'faulty', stage: -1 }, (_, done) => done(new Error('fault in callback')))
      events.on('suite.after', () => fault('listener'))
      reporters.register('faulty', () => ({ test: () => fault('reporter') }))`,
      {
        'b_test.js': `const fault = name => () => { throw new Error('fault in ' + name) }
          for (const name of ['BeforeSuite', 'Before', 'After', 'AfterSuite']) {
            Feature(name); globalThis[name](fault(name)); Scenario(name, () => {})
          }
          Feature('plugin'); Scenario('wrapped', () => {})`,
        'down.js': "module.exports = () => { throw new Error('fault in teardown') }",
      },
      { reporters: ['faulty', 'json', 'junit', 'allure', 'html'], teardown: './down.js' },
    )
    const run = await user.run(mode)
    expect(run.code).toBe(1)
    expect(outcomesOf(user)).toEqual({
      one: 'passed',
      two: 'passed',
      BeforeSuite: 'fault in BeforeSuite',
      Before: 'fault in Before',
      After: 'fault in After',
      AfterSuite: 'passed',
      wrapped: expect.stringContaining('fault in wrapAttempt'),
    })
    for (const name of [
      'AfterSuite',
      'failure',
      'finishRun',
      'report',
      'promise',
      'callback',
      'listener',
      'reporter',
      'teardown',
    ])
      expect(run.output).toMatch(new RegExp(`fault in ${name}\\b`))
    for (const file of ['report.json', 'report.xml']) expect(user.read(`output/${file}`)).toContain('fault in teardown')
    expectEveryResult(expect, user, Object.keys(outcomesOf(user)))
  })

  test('an output folder that cannot be written makes the run red, and the console has the results', async ({
    expect,
  }) => {
    const run = await faultProject({ 'a_test.js': TWO, taken: '' }, { output: './taken/output' }).run(mode)
    expect([run.code, totals(run), run.output]).toEqual([1, '2 passed', expect.stringContaining('ENOTDIR')])
  })

  test.runIf(existsSync('/dev/full'))('a full disk under some reports costs the others nothing', async ({ expect }) => {
    const user = faultProject(TWO)
    mkdirSync(user.path('output'))
    for (const name of ['report.xml', 'report.html', '.last-run.json'])
      symlinkSync('/dev/full', user.path(`output/${name}`))
    const run = await user.run(mode)
    expect([run.code, totals(run)]).toEqual([1, '2 passed'])
    expect(run.output).toMatch(/Reporter "junit" failed: ENOSPC.*Reporter "html" failed: ENOSPC/s)
    expect(outcomesOf(user)).toEqual({ one: 'passed', two: 'passed' })
  })

  test('a closed pipe changes neither the exit code nor the reports', async ({ expect }) => {
    const user = faultProject(TWO.replace("I.note('two')", "I.note('two', 20); I.note('more', 20)"))
    const { child, done } = user.launch(mode)
    child.stdout.destroy()
    child.stderr.destroy()
    expect((await done).code).toBe(0)
    expectEveryResult(expect, user, ['one', 'two'])
  })

  test('process.exit(0) after the last test ends the run with its own code and its reports', async ({ expect }) => {
    for (const [code, body] of [
      [0, TWO],
      [1, TWO.replace("I.note('two')", 'I.boom()')],
    ]) {
      const files = {
        'a_test.js': body,
        'down.js':
          'module.exports = () => new Promise(() => setTimeout(() => { process.exitCode = 0; process.exit(0) }))',
      }
      const user = withPlugin(code ? '' : "events.on('global.after', () => process.exit(0))", files, {
        teardown: './down.js',
      })
      const run = await user.run(mode)
      expect(run.code, run.output).toBe(code)
      expectEveryResult(expect, user, ['one', 'two'])
    }
  })
})

describe.concurrent('a wait that never ends', () => {
  test('in a wrapper, before or after the attempt, fails that test alone', async ({ expect }) => {
    const user = withPlugin(
      `hooks.wrapAttempt.tap('faulty', (next, { title }) => async () => {
        if (title === 'one') await new Promise(() => {})
        await next()
        if (title === 'two') await ${FOREVER}
      })`,
      { 'b_test.js': "Feature('b'); Scenario('three', () => {})" },
    )
    expect(notes(await stallingAfter(2, user).run('serial'))).toEqual(['two'])
    expect(outcomesOf(user)).toEqual({
      one: expect.stringMatching(/wraps attempts waits for something/),
      two: expect.stringMatching(/wraps attempts stalled/),
      three: 'passed',
    })
  })

  test('in the selection of tests rejects the call', async ({ expect }) => {
    const user = withPlugin(`hooks.selectTests.tapPromise('faulty', () => ${FOREVER})`)
    const run = await stallingAfter(2, user).run('embedded')
    expect([run.code, run.output]).toEqual([1, expect.stringContaining('selecting the tests stalled')])
  })

  test('in the config, a test file or an executor does not let a host end with 0', async ({ expect }) => {
    const never = 'await new Promise(() => {}); export {}'
    const users = [
      faultProject({ 'a_test.js': TWO, 'runthrough.config.mjs': never }),
      faultProject({ 'a_test.mjs': never }, { tests: './*_test.mjs' }),
      withPlugin("hooks.execute.tapPromise('faulty', () => new Promise(() => {}))"),
    ]
    for (const user of users) {
      const run = await user.run('embedded')
      expect([run.code, run.output]).toEqual([1, expect.stringContaining('the event loop is empty')])
    }
    expectEveryResult(expect, users[2], ['one', 'two'])
  })

  const hang = `process.kill(process.pid, 'SIGINT'); await ${FOREVER}`
  const script = {
    'a_test.js': scenarios([['one', '() => {}']]),
    'hang.js': `module.exports = async () => { ${hang} }`,
    'down.js': "console.log('[down]')",
  }
  test.for([
    ['the config', 'serial', { 'runthrough.config.mjs': `${hang}; export {}` }, {}],
    ['a test file', 'serial', { 'a_test.mjs': `${hang}; export {}` }, { tests: './*.mjs' }],
    ['bootstrap', 'serial', script, { bootstrap: './hang.js', teardown: './down.js' }],
    ['bootstrap', 'workers', script, { bootstrap: './hang.js' }],
    ['bootstrapAll', 'workers', script, { bootstrapAll: './hang.js', teardownAll: './down.js' }],
  ])('in %s ends at the first Ctrl-C: %s', async ([, mode, files, config], { expect }) => {
    // A worker that hangs in its bootstrap is ended only when both periods are over.
    const isWaitedOut = mode === 'workers' && 'bootstrap' in config
    const env = isWaitedOut ? shortGrace('cancel', 'workerTeardown', 'linger') : shortGrace('linger')
    const run = await faultProject(files, config).run(mode, { env })
    expect([run.code, run.output]).toEqual([1, expect.stringContaining('cancelled')])
    expect(notes(run).includes('down')).toBe('teardown' in config || 'teardownAll' in config)
  })
})

test.concurrent("a run that cannot begin, or is killed, leaves no earlier run's reports standing", async ({
  expect,
}) => {
  const user = faultProject({ 'a_test.js': TWO, 'b_test.js': '' })
  const faults = {
    'b_test.js': ["throw new Error('in a file')", 'in a file'],
    'log.cjs': ["throw new Error('in a helper')", 'in a helper'],
  }
  await user.run('serial')
  user.write('b_test.js', "Feature('b'); Scenario('dies', () => process.kill(process.pid, 'SIGKILL'))")
  await user.run('serial')
  expect([user.read('output/report.xml'), user.read('output/report.html')]).toEqual(['', ''])
  for (const [file, [text, message]] of Object.entries(faults)) {
    user.write(file, text)
    expect((await user.run('serial')).code).toBe(1)
    expect(reportOf(user)).toMatchObject({
      hasFailed: true,
      tests: [],
      errors: [{ message: expect.stringContaining(message) }],
    })
    expect(user.read('output/report.xml')).toMatch(new RegExp(`<error .*${message}`))
  }
})

describe.concurrent('the process', () => {
  test('that a test file ends with 0 as it loads is red for a host too', async ({ expect }) => {
    expect((await faultProject(`process.exit(0); ${TWO}`).run('embedded')).code).toBe(1)
  })

  test('that dies of an error still writes the reports', async ({ expect }) => {
    const dies =
      "process.removeAllListeners('uncaughtException'); setImmediate(() => { throw new Error('fatal') }); I.hang()"
    const user = faultProject(TWO.replace("I.note('one')", dies))
    const run = await user.run('serial')
    expect([run.code, totals(run), run.output]).toEqual([
      1,
      '0 passed, 1 failed, 1 skipped',
      expect.stringContaining('Error: fatal'),
    ])
    expect(reportOf(user).hasFailed).toBe(true)
    expectEveryResult(expect, user, ['one', 'two'])
  })

  test("of a host gives the host's own errors to its own handlers, and fails no test", async ({ expect }) => {
    const run = await host(
      faultProject(TWO.replace("I.note('one')", 'return globalThis.meanwhile()')),
      `const heard = []
      for (const name of ['uncaughtException', 'unhandledRejection']) process.on(name, error => heard.push(error.message))
      const codecept = await open()
      const poll = setInterval(() => {
        if (!codecept.store.currentTest) return
        clearInterval(poll)
        Promise.reject(new Error('rejected'))
        setImmediate(() => { throw new Error('thrown') })
      })
      const both = new Promise(done => { const wait = setInterval(() => heard.length > 1 && done(clearInterval(wait))) })
      globalThis.meanwhile = () => both
      const result = await codecept.run()
      await codecept.teardown()
      assert.deepEqual([heard, result.hasFailed], [['rejected', 'thrown'], false])`,
    )
    expect([run.code, run.output]).toEqual([0, expect.stringContaining('HOST DONE')])
  })
})
