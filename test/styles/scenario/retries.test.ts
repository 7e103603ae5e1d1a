import { describe, test } from 'vitest'
import { expectHostToPass, logProject, notes, totals } from '../../support/log'

describe.concurrent('effects', () => {
  test('nest freely, awaited or not, and hide no failure outside them', async ({ expect }) => {
    const run = await logProject(
      `const { hopeThat } = require('codeceptjs/effects')
      Feature('effects')
      Scenario('nested', async ({ I }) => {
        tryTo(() => { I.boom(); I.note('never') })
        I.note(await tryTo(async () => { await I.note('a'); throw new Error('own') }))
        I.note(await tryTo(() => retryTo(number => { tryTo(() => I.boom()); I.failUntil('door', 3); I.note('try ' + number) }, 3, 1)))
        I.note(await retryTo(() => I.grabOption('colour'), 2))
      })
      Scenario('too few tries', ({ I }) => { retryTo(() => I.failUntil('gate', 3), 2, 1); I.note('never') })
      Scenario('fails before', async ({ I }) => { I.boom('earlier'); await tryTo(() => I.note('never')) })
      Scenario('soft', async ({ I, test }) => { I.note(await hopeThat(() => I.boom('soft'))); I.note(test.notes[0].text) })
      Scenario('starts clean', () => { hopeThat.noErrors() })
      Scenario('collects', ({ I }) => { hopeThat(() => I.boom('one')); hopeThat(() => I.note('fine')); hopeThat(() => I.boom('two')); hopeThat.noErrors() })
      Scenario('times out inside', { timeout: '100ms' }, async ({ I }) => { await tryTo(() => I.note('never', 1000)); I.note('never') })`,
      { plugins: { tryTo: { enabled: true }, retryTo: { enabled: true } } },
    ).cli()
    expect(totals(run)).toBe('3 passed, 4 failed')
    expect(notes(run).slice(0, 9)).toEqual([
      'a',
      'false',
      'door passed on try 3',
      'try 3',
      'true',
      'plain',
      'false',
      'soft',
      'fine',
    ])
    expect(run.output).toMatch(/gate failed on try 2.*earlier.*expected soft assertions '\[one, two\]' to be empty/s)
  })
})

describe.concurrent('retries', () => {
  test('of one step', async ({ expect }) => {
    const run = await logProject(`
      const step = require('codeceptjs/steps')
      Scenario('once by default', ({ I }) => { I.retry().failUntil('a', 2) })
      Scenario('options', ({ I }) => { I.retry({ retries: 3, minTimeout: 1 }).failUntil('b', 4) })
      Scenario('as an argument', ({ I }) => { I.failUntil('c', 2, step.retry({ retries: 1, minTimeout: 1 })) })
      Scenario('not the next step', ({ I }) => { I.retry(3).note('d'); I.failUntil('e', 2) })
      Scenario('when', ({ I }) => { I.retry({ retries: 5, minTimeout: 1, when: error => error.message.includes('try 1') }).failUntil('f', 9) })`).cli()
    expect([totals(run), notes(run)]).toEqual([
      '3 passed, 2 failed',
      ['a passed on try 2', 'b passed on try 4', 'c passed on try 2', 'd'],
    ])
    expect(run.output).toMatch(/TypeError: e failed on try 1.*f failed on try 2/s)
  })

  test('retryFailedStep spares negative checks, tryTo, ignored steps and tests that opt out', async ({ expect }) => {
    const run = await logProject(
      `for (const name of ['a', 'b']) Scenario(name, ({ I }) => { I.failUntil(name, 3) })
      Scenario('negative', ({ I }) => { I.dontSeeUntil('c', 2) })
      Scenario('opts out', { disableRetryFailedStep: true }, ({ I }) => { I.failUntil('d', 2) })
      Scenario('tryTo', async ({ I }) => { I.note(await tryTo(() => I.failUntil('e', 2))) })`,
      { plugins: { retryFailedStep: { enabled: true, retries: 2, minTimeout: 1, retrys: 1 } } },
    ).cli()
    expect([totals(run), notes(run)]).toEqual([
      '3 passed, 2 failed',
      ['a passed on try 3', 'b passed on try 3', 'false'],
    ])
    expect(run.output).toContain(
      '"retrys" of plugin retryFailedStep is not supported, and has no effect. Did you mean "retries"?',
    )
    const ignoring = await logProject("Scenario('a', ({ I }) => { I.failUntil('a', 2) })", {
      plugins: { retryFailedStep: { enabled: true, ignoredSteps: ['fail*'] } },
    }).cli()
    expect(totals(ignoring)).toBe('0 passed, 1 failed')
  })

  test('of scenarios and hooks, from the file and from the config, with each test counted once', async ({ expect }) => {
    const user = logProject(
      `Feature('own', { retries: 1, retryBeforeSuite: 1 })
      BeforeSuite(({ I }) => { I.failUntil('suite', 2) })
      After(({ I }) => { I.failUntil('after', 3) }).retry(2)
      Scenario('feature', ({ I }) => { I.failUntil('a', 2) })
      Scenario('none @flaky', { retries: 0 }, ({ I }) => { I.boom() })
      Scenario('chained', ({ I }) => { I.boom() }).retry(3)
      Feature('cold start').retry(1)
      Before(({ I }) => { I.failUntil('before', 2) })
      Scenario('covers Before', () => {})
      Feature('ruled')
      Before(({ I }) => { I.failUntil('rule', 2) })
      Scenario('by feature', ({ I }) => { I.boom() })
      Scenario('by tag @flaky', ({ I }) => { I.boom() })`,
      { retry: [{ Feature: 5 }, { grep: 'ruled', Feature: 1, Before: 1 }, { grep: '@flaky', Scenario: 2 }] },
    )
    const run = await expectHostToPass(
      expect,
      user,
      `const result = await (await open({ exitCode: false })).run()
      assert.deepEqual(result.tests.map(test => test.state + ' ' + test.retryNum), ['passed 1', 'failed 0', 'failed 3', 'passed 1', 'failed 1', 'failed 2'])
      assert.deepEqual(result.flakyTests.map(test => test.attempts[0].failure.message), ['a failed on try 1', 'before failed on try 1'])
      assert.deepEqual([result.stats.tests, result.stats.failedHooks], [6, 0])`,
    )
    expect(run.output).toContain('own: feature (passed at attempt 2')
  })

  test('of the whole run', async ({ expect }) => {
    const user = logProject("console.log('[loaded]'); Scenario('a', ({ I }) => { I.failUntil('a', 2) })", {
      rerun: { minSuccess: 2, maxReruns: 4 },
    })
    const run = await user.cli(['run-rerun'])
    expect([notes(run), run.code]).toEqual([
      ['loaded', 'loaded', 'a passed on try 2', 'loaded', 'a passed on try 3'],
      0,
    ])
    const tooFew = await user.cli(['run-rerun', '-o', '{"rerun":{"maxReruns":2}}', '-R', 'junit'])
    expect([tooFew.code, tooFew.output]).toEqual([1, expect.stringContaining('Only 1 of the 2 runs')])
    expect(user.read('output/report.xml')).toContain('Only 1 of the 2 runs')
  })
})

describe.concurrent('timeouts', () => {
  const never = '() => new Promise(() => {})'

  test('cover plain async code, say how they were read, and leave later work a fresh allowance', async ({ expect }) => {
    const run = await logProject(
      `Feature('config')
      After(({ I, test }) => { I.note('after ' + test.title) })
      Scenario('a', ${never})
      Scenario('b @slow', ${never})
      Scenario('c', { timeout: 0.1 }, ${never})
      Scenario('d', ${never}).timeout(1000)
      Scenario('e', { timeout: 0 }, ({ I }) => I.note('no limit', 700))
      Feature('feature', { timeout: '150ms' })
      Before(${never})
      Scenario('f', () => {})`,
      { timeout: [0.5, { grep: '@slow', Scenario: 0.6 }] },
    ).cli()
    expect(notes(run)).toEqual(['after a', 'after b @slow', 'after c', 'after d', 'no limit', 'after e'])
    expect(
      [...run.output.matchAll(/(\w+) exceeded its timeout of (\w+)/g)].map(([, what, time]) => `${what} ${time}`),
    ).toEqual([...['500ms', '600ms', '100ms', '1s'].map(time => `test ${time}`), 'hook 150ms'])
    expect(run.output).toMatch(/timeout is 0.1, read as seconds.*timeout is 1000, read as milliseconds/s)
  })

  test('of steps come from the test, the config or the plugin, and --no-timeouts turns all off', async ({ expect }) => {
    const user = logProject(`const step = require('codeceptjs/steps')
      Scenario('argument', ({ I }) => { I.note('a', 400, step.timeout(0.02)) })
      Scenario('limitTime', ({ I }) => { I.limitTime('30ms').note('b', 400) })
      Scenario('default', ({ I }) => { I.note('c', 400) })`)
    const limits = async (config, ...flags) => {
      const { output } = await user.cli(['run', '-o', JSON.stringify(config), ...flags])
      return [...output.matchAll(/interrupted at its timeout of (\w+)/g)].map(([, time]) => time)
    }
    expect(await limits({ stepTimeout: 0.04 })).toEqual(['20ms', '30ms', '40ms'])
    expect(await limits({ stepTimeout: 0.04, stepTimeoutOverride: [{ pattern: 'no.*', timeout: 0 }] })).toEqual([
      '20ms',
      '30ms',
    ])
    const plugin = { enabled: true, overrideStepLimits: true, customTimeoutSteps: [['not*', 0.05]] }
    expect(await limits({ plugins: { stepTimeout: plugin } })).toEqual(['50ms', '50ms', '50ms'])
    expect(totals(await user.cli(['run', '-o', '{"timeout":0.01}', '--no-timeouts']))).toBe('3 passed')
  })

  test('a stalled test fails, and its late steps never run', async ({ expect }) => {
    const run = await logProject(
      `let resume, timer
      Scenario('stalls', async ({ I }) => { timer = setInterval(() => {}, 1000); await new Promise(done => { resume = done }); I.note('late') })
      Scenario('next', async ({ I }) => { resume(); clearInterval(timer); await I.note('next', 5) })`,
      { stallTimeout: 2 },
    ).cli()
    expect([totals(run), notes(run)]).toEqual(['1 passed, 1 failed', ['next']])
    expect(run.output).toContain('The test stalled: no step started or ended for 2s')
  })

  test('a value that is no length of time stops the run', async ({ expect }) => {
    const run = await logProject("Scenario('a', { timeout: 'soon' }, () => {})").cli()
    expect([run.code, run.output]).toEqual([
      1,
      expect.stringContaining(`The timeout of "a" is 'soon', which is not a length of time`),
    ])
  })
})
