import { readdirSync, readFileSync } from 'node:fs'
import { describe, expect, test } from 'vitest'
import { tempFolder } from '../support/project'
import { probeProject, statesOf } from './support'

/** The live processes whose command line has this text. */
function processesWith(text) {
  return readdirSync('/proc').filter(pid => {
    try {
      return /^\d+$/.test(pid) && readFileSync(`/proc/${pid}/cmdline`, 'utf8').includes(text)
    } catch {
      return false
    }
  })
}

describe.concurrent('a fault in a worker', () => {
  test('costs only the test that caused it, which fails with the cause', async () => {
    const faults = {
      exits: ['process.reallyExit(3)', /exited with code 3/],
      'calls process.exit': ['process.exit(0)', /process\.exit\(0\) was called/],
      crashes: [
        `process.removeAllListeners('uncaughtException')
         await new Promise(() => setTimeout(() => { throw Object.assign(new Error('boom'), { fn() {} }) }))`,
        /crashed: boom/,
      ],
      'fills the heap': [
        'for (const all = []; ; await null) all.push(Array(1000).fill(all.length))',
        /ran out of memory/,
      ],
      'waits for nothing': ['await new Promise(() => {})', /event loop is empty/],
      'throws a symbol': ["throw Symbol('odd')", /Symbol\(odd\)/],
    }
    const app = probeProject({
      'a_test.js': `
        Feature('A')
        ${Object.entries(faults)
          .map(([title, [body]]) => `Scenario('${title}', async ({ I }) => { await I.note('so far'); ${body} })`)
          .join('\n')}
        Scenario('spins', { timeout: '300ms' }, () => { for (;;) console.log('spinning '.repeat(1000)) })
        Scenario('last', () => {})`,
    })
    const { code, output } = await app.cli(['run-workers', '2', '--worker-memory', '100'])
    const { tests, errors } = app.report()
    expect([code, errors, tests.length, tests.at(-1).state]).toEqual([1, [], 8, 'passed'])
    for (const [at, [, message]] of Object.values(faults).entries()) {
      expect(tests[at].failure.message).toMatch(message)
      expect(tests[at].steps.map(step => step.text)).toEqual(['I note "so far"'])
    }
    expect(tests[6].failure.message).toContain('stuck in synchronous code past the timeout of 300ms')
    expect(output.length).toBeLessThan(17_000_000)
  })

  test('outside any test makes the run fail, and loses no result', async () => {
    const app = probeProject(
      {
        'a_test.js': `
          Feature('A')
          AfterSuite(() => process.reallyExit(0))
          Scenario('a', () => {})
          Feature('B')
          Scenario('b', () => {})
          Scenario('only in the host ' + require('node:worker_threads').isMainThread, () => {})`,
      },
      "teardown() { throw new Error('no teardown') }",
    )
    const { code } = await app.cli(['run-workers', '1'])
    const { tests, errors } = app.report()
    expect([code, ...tests.map(({ state }) => state)]).toEqual([1, 'passed', 'passed', 'failed'])
    expect(tests[2].failure.message).toContain('The worker did not find this test')
    expect(errors.map(({ message }) => message)).toEqual([
      'Worker 1 exited with code 0.',
      expect.stringContaining('no teardown'),
    ])
  })

  test('in bootstrap stops the run, is said once, and teardownAll still runs', async () => {
    const app = probeProject(
      { 'a_test.js': "Feature('A'); Scenario('a', () => {}); Scenario('b', () => {})" },
      "bootstrap() { throw new Error('no database') }, teardownAll: () => note('teardownAll')",
    )
    const { code } = await app.cli(['run-workers', '2'])
    expect([code, statesOf(app.report()), app.notes()]).toEqual([1, { a: 'skipped', b: 'skipped' }, ['teardownAll']])
    expect(app.report().errors).toMatchObject([{ message: expect.stringContaining('no database') }])
  })
})

test('Ctrl-C cancels waiting and spinning tests, cleans up and writes the report', async () => {
  const app = probeProject(
    {
      'a_test.js': `
        Feature('A')
        After(({ I }) => I.note('After'))
        Scenario('waits', async ({ I }) => { await I.waitForNote('spins'); console.log('READY'); I.waitForNote('never') })
        Scenario('spins', async ({ I }) => { await I.note('spins'); for (;;) {} })
        Scenario('later', () => {})`,
    },
    "teardown: () => note('teardown'), teardownAll: () => note('teardownAll')",
  )
  const run = app.start(['run', '--workers', '2'])
  await run.shows('READY')
  run.child.kill('SIGINT')
  expect((await run.done).code).toBe(1)
  expect(statesOf(app.report())).toEqual({ waits: 'failed', spins: 'failed', later: 'skipped' })
  expect(app.notes()).toEqual(['spins', 'After', 'teardown', 'teardownAll'])
})

describe.runIf(process.platform === 'linux')('browsers', () => {
  const withBrowser = body =>
    probeProject(
      { 'a_test.js': `Feature('A'); const page = 'data:text/html,<p>Hello'; ${body}` },
      'helpers: { Puppeteer: {} }',
    )

  test('of dead workers are ended with their profiles, and the next test gets a new one', async () => {
    const app = withBrowser(`
      Scenario('dies', async ({ I }) => {
        await I.amOnPage(page)
        require('node:child_process').spawn(process.execPath, ['-e', 'setInterval(() => {}, 1000)', process.env.TMPDIR])
        await I.see('Hello')
        process.reallyExit(1)
      })
      Scenario('fails', ({ I }) => { I.amOnPage(page); I.seeTitleEquals('no') })
      Scenario('passes', ({ I }) => { I.amOnPage(page); I.see('Hello') })`)
    const TMPDIR = tempFolder()
    const override = JSON.stringify({ helpers: { Puppeteer: { autoWait: 100 } } })
    const { output } = await app.cli(['run-workers', '1', '-o', override], { env: { TMPDIR } })
    expect(statesOf(app.report()), output).toEqual({ dies: 'failed', fails: 'failed', passes: 'passed' })
    expect(app.report().tests[1].artifacts.screenshot).toMatch(/\.png$/)
    expect(readdirSync(TMPDIR).filter(name => name.startsWith('runthrough'))).toEqual([])
    await expect.poll(() => processesWith(TMPDIR), { timeout: 20_000 }).toEqual([])
  })

  test('do not outlive a crash of the whole process', async () => {
    const app = withBrowser(
      "Scenario('crashes', async ({ I }) => { await I.amOnPage(page); process.kill(process.pid, 'SIGKILL') })",
    )
    const TMPDIR = tempFolder()
    expect((await app.cli(['run-workers', '1'], { env: { TMPDIR } })).signal).toBe('SIGKILL')
    const left = () => [...processesWith(TMPDIR), ...readdirSync(TMPDIR).filter(name => name.startsWith('runthrough'))]
    await expect.poll(left, { timeout: 20_000 }).toEqual([])
  })
})
