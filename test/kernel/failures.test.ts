import { describe, test } from 'vitest'
import { expectHostToPass, host, logProject, notes, totals } from '../support/log'

test.concurrent("a failed step's stack reaches the test's line through the project's own functions", async ({
  expect,
}) => {
  const run = await logProject(`Feature('deep')
    const inner = I => { I.boom('fault') }
    const middle = I => { inner(I) }
    const outer = I => { middle(I) }
    Scenario('calls', ({ I }) => { outer(I) })`).cli()
  expect([...run.output.matchAll(/^ +at .*_test\.js:(\d+):/gm)].map(match => match[1])).toEqual(['2', '3', '4', '5'])
})

describe.concurrent('no false green', () => {
  test('a failure that nobody handles fails its own test and no other', async ({ expect }) => {
    const run = await logProject(`
      const { setTimeout: sleep } = require('node:timers/promises')
      Feature('faults')
      Scenario('dropped step', async ({ I }) => { I.boom('fault-1'); try { await I.note('never') } catch {} })
      Scenario('then with no catch', ({ I }) => { I.boom('fault-2').then(() => {}); I.note('never') })
      Scenario('dropped async function', ({ I }) => { (async () => { await I.boom('fault-3') })(); I.note('never') })
      Scenario('rethrown', ({ I }) => { I.boom('fault-4').catch(error => { throw error }); I.note('never') })
      Scenario('assertion in then', ({ I }) => { I.note('value').then(() => { throw new Error('fault-5') }) })
      Scenario('dropped rejection', () => { Promise.reject(new Error('fault-6')) })
      Scenario('timer', async () => { setTimeout(() => { throw new Error('fault-7') }); await sleep(60000, 0, { ref: false }) })
      Scenario('text', () => { throw 'fault-8' })
      Scenario('undefined', () => Promise.reject())
      Scenario('bare object', () => { throw Object.create(null) })
      Scenario('frozen error', ({ I }) => { throw Object.freeze(new Error('fault-9')) })
      Scenario('exit', () => { try { process.exit(0) } catch {} })
      Scenario('never settles', () => new Promise(() => {}))
      Scenario('all', ({ I }) => Promise.all([I.boom('fault-10'), I.note('never')]))
      Scenario('throws after steps', ({ I }) => { I.note('before the throw'); throw new Error('fault-11') })
      Scenario('generator', function* ({ I }) { yield I.note('never') })
      Scenario('fine', ({ I }) => { setInterval(() => {}, 1000); I.note('fine') })
    `).cli()
    expect(totals(run)).toBe('1 passed, 16 failed')
    expect(run.output).toContain('cannot be a generator function')
    expect(notes(run)).toEqual(['value', 'before the throw', 'fine'])
    for (let n = 1; n <= 11; n++) expect(run.output).toMatch(new RegExp(`^ {5}fault-${n}$`, 'm'))
    expect(run.output).toContain('process.exit(0) was called')
    expect(run.output).toContain('the event loop is empty')
    expect(run.code).toBe(1)
  })

  test('what a finished test left running never runs steps, and its errors fail the run', async ({ expect }) => {
    const run = await logProject(`
      let resume
      const later = new Promise(resolve => { resume = resolve })
      Feature('late')
      Scenario('leaves work', ({ I }) => {
        later.then(() => { I.note('late step') })
        later.then(() => { throw new Error('late error') })
      })
      Scenario('next', async ({ I }) => { resume(); await I.note('next', 5) })
    `).cli()
    expect([totals(run), notes(run), run.code]).toEqual(['2 passed', ['next'], 1])
    expect(run.output).toContain('was issued after "leaves work" had ended')
    expect(run.output).toContain('Code that "late: leaves work" left running failed: late error')
    expect(run.output).toContain('FAIL  |')
  })

  test("the host's own errors are neither swallowed nor blamed on a test", async ({ expect }) => {
    for (const fault of ["throw new Error('of the host')", "Promise.reject(new Error('of the host'))"]) {
      const user = logProject(
        `Feature('a'); Scenario('slow', ({ I }) => { globalThis.started(); I.note('end', 60000) })`,
      )
      const run = await host(
        user,
        `const codecept = await open()
        new Promise(resolve => { globalThis.started = resolve }).then(() => setImmediate(() => { ${fault} }))
        await codecept.run()`,
      )
      expect(run.output).toContain('Error: of the host')
      expect(run.output).not.toMatch(/FAILURES|HOST DONE/)
      expect(run.code).toBe(1)
    }
  })

  test('a bootstrap that ends the process with 0 does not make the command green', async ({ expect }) => {
    const run = await logProject(
      { 'a_test.js': "Scenario('a', () => {})", 'up.js': 'module.exports = () => process.exit(0)' },
      { bootstrap: './up.js' },
    ).cli()
    expect([run.code, run.output]).toEqual([1, expect.stringContaining('ended before the command had finished')])
  })

  test('a listener that throws or rejects is named, hides the event from nobody, and fails the run', async ({
    expect,
  }) => {
    const run = await logProject(
      {
        'a_test.js': "Feature('a'); Scenario('one', () => {})",
        'faulty.js': `const { event } = require('codeceptjs')
          module.exports = () => {
            event.dispatcher.on(event.test.passed, () => { throw new Error('sync fault') })
            event.dispatcher.on(event.test.passed, () => console.log('[heard]'))
            event.dispatcher.on(event.all.after, async () => { await new Promise(done => setTimeout(done, 10)); throw new Error('async fault') })
          }`,
      },
      { plugins: { faulty: { require: './faulty.js', enabled: true } } },
    ).cli()
    expect([totals(run), notes(run), run.code]).toEqual(['1 passed', ['heard'], 1])
    expect(run.output).toContain('A test.passed listener of plugin "faulty" failed: sync fault')
    expect(run.output).toContain('async fault')
  })
})

describe.concurrent('cancelling', () => {
  const files = `
    Feature('a')
    After(({ I }) => { I.note('after') })
    AfterSuite(({ I }) => { I.note('after suite'); I.hang() })
    Scenario('passes', () => {})
    Scenario('hangs', ({ I }) => { I.note('ready'); I.hang() })
    Scenario('never starts', ({ I }) => { I.note('never') })`

  test('a signal interrupts the test, runs clean-up, and accounts for every test', async ({ expect }) => {
    const run = await expectHostToPass(
      expect,
      logProject(files),
      `const codecept = await open({ exitCode: false, cancelGrace: 1000 })
      const controller = new AbortController()
      codecept.events.on('step.start', step => step.name === 'hang' && controller.abort())
      const result = await codecept.run({ signal: controller.signal })
      assert.deepEqual(result.tests.map(test => [test.state, test.failure?.code, test.skipInfo?.notRun]), [
        ['passed', undefined, undefined], ['failed', 'CANCELLED', undefined], ['skipped', undefined, true]])
      assert.deepEqual([result.cancelled, result.hasFailed], [true, true])
      const none = await codecept.runTest(result.tests[0], { signal: AbortSignal.abort() })
      assert.deepEqual([none.stats.pending, none.hasFailed], [1, true])
      await codecept.teardown()
      setImmediate(process.exit)`,
    )
    expect(notes(run)).toEqual(['after', 'ready', 'after', 'after suite'])
  })

  test('Ctrl-C stops the command, which still reports and tears down', async ({ expect }) => {
    const user = logProject(
      { 'a_test.js': files.replace('; I.hang() })', ' })'), 'down.js': "console.log('[down]')" },
      { teardown: './down.js' },
    )
    const started = user.start(['run'])
    await started.shows('[ready]')
    started.child.kill('SIGINT')
    const run = await started.done
    expect([totals(run), notes(run).at(-1), run.code]).toEqual(['1 passed, 1 failed, 1 skipped', 'down', 1])
  })
})
