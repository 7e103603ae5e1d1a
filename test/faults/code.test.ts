import { describe, test } from 'vitest'
import { shortGrace } from '../support/grace'
import { notes, totals } from '../support/log'
import { NODES } from '../support/nodes'
import { CODE_FAULTS, withFault } from './catalogue'
import {
  expectEveryResult,
  expectNoLeak,
  faultProject,
  MODES,
  outcomesOf,
  reportOf,
  scenarios,
  stallingAfter,
} from './harness'

const FINE = "({ I }) => { I.note('fine', 1) }"

describe.concurrent.each(NODES)('on Node %s', (_, node) => {
  test.for(MODES)('each fault in test code fails its own test, and the next passes: %s', async (mode, { expect }) => {
    const entries = Object.entries(CODE_FAULTS).flatMap(([title, fault]) => [
      [title, withFault(fault)],
      [`after ${title}`, FINE],
    ])
    entries.push(['leftover interval', '() => { setInterval(() => {}, 10) }'])
    const user = faultProject(scenarios(entries), {}, { node })
    const run = await user.run(mode, { env: shortGrace('linger') })
    const expected = Object.entries(CODE_FAULTS).map(([title, { says }]) => [title, expect.stringMatching(says)])
    expect(run.code, run.output).toBe(1)
    expect(outcomesOf(user)).toEqual(Object.fromEntries([...entries.map(([title]) => [title, 'passed']), ...expected]))
    expect(reportOf(user).errors).toEqual([])
    expect(notes(run)).not.toContain('late')
    expectEveryResult(
      expect,
      user,
      entries.map(([title]) => title),
    )
    await expectNoLeak(expect, user)
  })

  test('Ctrl-C ends a serial run that spins, with its reports', async ({ expect }) => {
    const user = faultProject(spinning("console.log('[ready]'); for (;;);"), {}, { node })
    const started = user.launch('serial')
    await started.shows('[ready]')
    started.child.kill('SIGINT')
    const run = await started.done
    expect([run.code, totals(run)]).toEqual([1, '1 passed, 1 failed, 1 skipped'])
    expect(outcomesOf(user).spins).toMatch(/stopped by SIGINT.*stuck in synchronous code/)
    expect(run.output).not.toContain('debugger')
    expectEveryResult(expect, user, ['before', 'spins', 'after'])
  })
})

const spinning = (code, options = {}) =>
  scenarios([
    ['before', FINE],
    ['spins', `${JSON.stringify(options)}, async ({ I }) => { await I.note('spins'); ${code} }`],
    ['after', FINE],
  ])

describe.concurrent('an endless synchronous loop', () => {
  test('ends a serial run red at its timeout, and the report points at the loop', async ({ expect }) => {
    const user = faultProject(spinning('for (;;);', { timeout: '200ms' }))
    const run = await user.run('serial', { env: shortGrace('watchdog') })
    expect([run.code, totals(run)]).toEqual([1, '1 passed, 1 failed, 1 skipped'])
    expect(outcomesOf(user).spins).toMatch(/exceeded its timeout of 200ms.*stuck in synchronous code/)
    expect(reportOf(user).tests[1].attempts[0].failure.location).toMatchObject({ file: 'a_test.js', line: 5 })
    expectEveryResult(expect, user, ['before', 'spins', 'after'])
  })

  test('costs a worker run only its test, also one that spins on promises', async ({ expect }) => {
    const user = faultProject(spinning('for (;;) await null', { timeout: '200ms' }))
    const run = await user.run('workers')
    expect([run.code, totals(run)]).toEqual([1, '2 passed, 1 failed'])
    expectEveryResult(expect, user, ['before', 'spins', 'after'])
  })

  test('in a file that is loading ends the command at stallTimeout', async ({ expect }) => {
    const run = await stallingAfter(1, faultProject('for (;;);')).run('serial')
    expect([run.code, run.output]).toEqual([
      1,
      expect.stringMatching(/selecting the tests stalled for 1s.*a_test\.js/s),
    ])
  })

  test('in a call that cannot be interrupted ends the process, which keeps its JSON report', async ({ expect }) => {
    const read = "require('node:child_process').execSync('cat', { stdio: ['inherit', 'ignore', 'ignore'] })"
    const user = stallingAfter(3, faultProject(spinning(`await sleep(150); ${read}`)))
    const started = user.launch('serial', { stdin: null })
    const run = await started.done
    started.child.stdin.end()
    expect([run.signal, run.output]).toEqual(['SIGKILL', expect.stringContaining('such as execSync')])
    expect([reportOf(user).complete, outcomesOf(user)]).toEqual([false, { before: 'passed' }])
  })
})
