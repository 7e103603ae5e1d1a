// Errors and steps from code that nothing awaits. The order is set by promises that the tests resolve, never by delays.
import { describe, test } from 'vitest'
import { shortGrace } from '../support/grace'
import { host, logProject, notes, totals } from '../support/log'
import { faultProject, outcomesOf, reportOf, scenarios } from './harness'

const GATE = `const gate = () => { let open; return Object.assign(new Promise(resolve => { open = resolve }), { open }) }`

describe.concurrent('code that nothing awaits', () => {
  test('fails the test that is running it', async ({ expect }) => {
    const user = faultProject(`${GATE}
      const { AsyncResource } = require('node:async_hooks')
      Feature('a hook')
      const started = gate()
      Before(({ I }) => { started.then(async () => { await I.boom('from Before') }) })
      Scenario('step', async ({ I }) => { started.open(); await I.note('body', 1); await I.note('body', 1) })

      Feature('a callback')
      let call
      Scenario('retried', { retries: 1 }, async ({ I }) => {
        call ??= AsyncResource.bind(fn => setImmediate(fn))
        call(() => { throw new Error('from the callback') })
        await I.hang()
      })

      Feature('clean-up')
      const cleaning = gate()
      After(async ({ I }) => { cleaning.open(); await I.note('cleaning', 1); await I.note('cleaned', 1) })
      Scenario('passed', () => { cleaning.then(() => { throw new Error('during After') }) })

      Feature('two errors')
      Scenario('both', ({ I }) => { Promise.reject(new Error('first')); Promise.reject(new Error('second')); I.hang() })`)
    const run = await user.run('serial', { env: shortGrace('linger') })
    expect(outcomesOf(user)).toEqual({
      step: 'from Before',
      retried: 'from the callback',
      passed: 'during After',
      both: 'first',
    })
    expect(notes(run)).toContain('cleaned')
    expect(run.output).toMatch(/Code that nothing awaited failed too:\s+second/)
    expect([run.code, reportOf(user).errors]).toEqual([1, []])
  })

  test("is not hidden by another's retry", async ({ expect }) => {
    const retried = '{ retries: 1 }, async ({ I }) => { opened.open(); await I.note(1, 1); await I.note(2, 1) }'
    const file = (title, head) => scenarios([[title, retried]], `${GATE}; const opened = gate(); ${head}`)
    const user = faultProject({
      'a_test.js': file('a', "BeforeSuite(() => { opened.then(() => { throw new Error('of a suite hook') }) })"),
      'b_test.js': file('b', "BeforeSuite(({ I }) => { opened.then(() => { I.boom('of a step') }) })"),
      'c_test.js': file('c', "opened.then(() => { throw new Error('of the file') })"),
    })
    const run = await user.run('serial')
    expect([run.code, outcomesOf(user)]).toEqual([1, { a: 'flaky', b: 'flaky', c: 'flaky' }])
    expect(reportOf(user).errors.map(({ message }) => message)).toEqual(['of a suite hook', 'of a step', 'of the file'])
  })

  const LATE = {
    error: ["throw new Error('too late')", 'too late'],
    step: ["I.boom('never run')", 'was issued after &quot;last&quot; had ended'],
  }
  const afterTeardown = code =>
    scenarios([['last', `({ I }) => { globalThis.tornDown.then(() => sleep(1)).then(() => { ${code} }) }`]])
  const withTeardown = user => {
    const gate = `${GATE}; globalThis.tornDown = gate(); exports.config.teardown = () => globalThis.tornDown.open()`
    user.write('codecept.conf.js', `${user.read('codecept.conf.js')}\n${gate}`)
    return user
  }
  const MOCHA_REPORTER = `module.exports = function (runner) {
    const failed = []
    runner.on('fail', (_, error) => failed.push(error.message))
    runner.on('end', () => require('node:fs').writeFileSync('mocha.txt', failed.join()))
  }`

  test.for(['serial', 'workers'].flatMap(mode => Object.keys(LATE).map(kind => [kind, mode])))(
    'fails the run with a late %s after the last test, in every report: %s',
    async ([kind, mode], { expect }) => {
      const [code, text] = LATE[kind]
      const reporters = ['json', 'junit', './mocha.js']
      const user = faultProject({ 'a_test.js': afterTeardown(code), 'mocha.js': MOCHA_REPORTER }, { reporters })
      const run = await withTeardown(user).run(mode)
      const message = text.replaceAll('&quot;', '"')
      expect([run.code, run.output]).toEqual([1, expect.stringMatching(/FAIL {2}\| 1 passed.*\s*$/)])
      expect(reportOf(user)).toMatchObject({
        hasFailed: true,
        errors: [{ source: 'Code that "faults: last" left running', message: expect.stringContaining(message) }],
      })
      expect(user.read('output/report.xml')).toContain(text)
      expect(user.read('mocha.txt')).toContain(message)
      expect(JSON.parse(user.read('output/.last-run.json')).hasFailed).toBe(true)
    },
  )

  test("sets a script's exit code with a step after teardown(), unless it opts out", async ({ expect }) => {
    for (const exitCode of [true, false]) {
      const user = logProject(scenarios([['last', '({ I }) => { globalThis.over.then(() => { I.note(1) }) }']]))
      const run = await host(
        user,
        `${GATE}; globalThis.over = gate()
        const codecept = await open({ exitCode: ${exitCode} })
        await codecept.run()
        await codecept.teardown()
        over.open()`,
      )
      expect([run.code, run.output]).toEqual([Number(exitCode), expect.stringContaining('"I note 1" was issued after')])
    }
  })

  test('that never ends gets a warning', async ({ expect }) => {
    const user = logProject(scenarios([['leaks', '() => { setInterval(() => {}, 1000) }']]))
    const run = await user.cli(['run'], { env: shortGrace('linger') })
    expect([run.code, run.output]).toEqual([0, expect.stringMatching(/Warning: .* still open .* after the teardown/)])
  })
})

test.concurrent('a soft failure is not missed in a block, nor erased by a retry', async ({ expect }) => {
  const soft = "hopeThat(() => I.boom('soft'))"
  const user = faultProject(
    {
      'flush.cjs': `module.exports = class extends Helper { flush() { return require('runthrough/effects').hopeThat.noErrors() } }`,
      'a_test.js': scenarios(
        [
          ['block', `({ I }) => { retryTo(() => { ${soft} }); hopeThat.noErrors() }`],
          ['step retry', `({ I }) => { ${soft}; I.retry({ retries: 2, minTimeout: 0 }).flush() }`],
          ['retryTo', `({ I }) => { ${soft}; retryTo(() => hopeThat.noErrors(), 2, 0) }`],
          ['own retry', `({ I }) => { retryTo(n => { if (n === 1) ${soft}; hopeThat.noErrors() }, 2, 0) }`],
          ['caught', `async ({ I }) => { await ${soft}; try { hopeThat.noErrors() } catch {} hopeThat.noErrors() }`],
        ],
        "const { hopeThat } = require('runthrough/effects')",
      ),
    },
    { helpers: { Log: { require: './log.cjs' }, Flush: { require: './flush.cjs' } } },
  )
  await user.run('serial')
  const failed = "expected soft assertions '[soft]' to be empty"
  expect(outcomesOf(user)).toEqual({
    block: failed,
    'step retry': failed,
    retryTo: failed,
    'own retry': 'passed',
    caught: 'passed',
  })
})

test.concurrent.for([
  "process.on('exit', () => process.exit(0))",
  "process.prependListener('exit', () => process.exit())",
  "process.on('exit', () => { process.exitCode = 0 })",
  "process.on('beforeExit', () => process.exit(0))",
])('a failed run stays red with %s', async (listener, { expect }) => {
  const run = await logProject(scenarios([['fails', '({ I }) => I.boom()']], listener)).cli()
  expect([run.code, totals(run)]).toEqual([1, '0 passed, 1 failed'])
})
