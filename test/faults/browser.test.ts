import { afterAll, describe, test } from 'vitest'
import { notes } from '../support/log'
import { serve } from '../support/server'
import { BROWSER_FAULTS, SITE, withFault } from './catalogue'
import { expectEveryResult, expectNoLeak, faultProject, MODES, outcomesOf, scenarios, withBrowser } from './harness'

const site = await serve(SITE)
afterAll(site.close)

const FINE = "({ I }) => { I.amOnPage('/'); I.see('Welcome') }"

describe.concurrent('in the browser', () => {
  test.for(MODES)(
    'each fault fails its own test, and the next gets a working browser: %s',
    async (mode, { expect }) => {
      const entries = [
        ['first', FINE],
        ['unanswered dialogs', "({ I }) => { I.amOnPage('/'); I.click('Ask'); I.amOnPage('/'); I.see('Welcome') }"],
        ...Object.entries(BROWSER_FAULTS).flatMap(([title, fault]) => [
          [title, withFault(fault, '1500ms')],
          [`after ${title}`, FINE],
        ]),
      ]
      const user = faultProject(scenarios(entries), withBrowser(site.url))
      const run = await user.run(mode, { timeout: 110_000 })
      const expected = Object.entries(BROWSER_FAULTS).map(([title, { says }]) => [title, expect.stringMatching(says)])
      expect(run.code, run.output).toBe(1)
      expect(outcomesOf(user)).toEqual(
        Object.fromEntries([...entries.map(([title]) => [title, 'passed']), ...expected]),
      )
      expectEveryResult(
        expect,
        user,
        entries.map(([title]) => title),
      )
      await expectNoLeak(expect, user)
    },
  )
})

describe.concurrent('a signal', () => {
  const titles = ['passes', 'waits', 'never starts']
  const start = async (mode, config = {}) => {
    const entries = [
      ['passes', FINE],
      ['waits', "({ I }) => { I.amOnPage('/'); I.note('ready'); I.wait(100) }"],
      ['never starts', FINE],
    ]
    const files = {
      // One worker takes a serial feature in order.
      'a_test.js': scenarios(entries).replace("Feature('faults')", "Feature('faults', { serial: true })"),
      'down.js': "module.exports = () => console.log('[down]')",
      'stuck.js':
        "module.exports = () => { console.log('[stuck]'); return new Promise(() => setInterval(() => {}, 1000)) }",
    }
    const user = faultProject(files, { ...withBrowser(site.url), teardown: './down.js', ...config })
    const started = user.launch(mode)
    await started.shows('[ready]')
    return { user, ...started }
  }

  test.for([
    ['SIGINT', 'workers'],
    ['SIGINT', 'embedded'],
    ['SIGTERM', 'serial'],
  ])('%s stops the run, which cleans up and reports: %s', async ([signal, mode], { expect }) => {
    const { user, child, done } = await start(mode)
    child.kill(signal)
    const run = await done
    expect([run.code, notes(run).at(-1)], run.output).toEqual([1, 'down'])
    expect(Object.values(outcomesOf(user))).toEqual(['passed', 'The run was cancelled.', 'skipped'])
    expectEveryResult(expect, user, titles)
    await expectNoLeak(expect, user)
  })

  test.for(MODES)('SIGKILL leaves no browser, and a JSON report of what had ended: %s', async (mode, { expect }) => {
    const { user, child, done } = await start(mode)
    child.kill('SIGKILL')
    await done
    expect(outcomesOf(user)).toEqual({ passes: 'passed' })
    await expectNoLeak(expect, user)
  })

  test.for(['serial', 'workers'])(
    'that comes again ends a stuck clean-up, with reports: %s',
    async (mode, { expect }) => {
      const { user, child, done, shows } = await start(mode, { teardown: './stuck.js' })
      child.kill('SIGINT')
      await shows('Stopping after SIGINT')
      // One that follows at once is taken for npm's copy of the first, so keep pressing.
      const presses = setInterval(() => child.kill('SIGINT'), 300)
      const run = await done.finally(() => clearInterval(presses))
      expect(run.code ?? run.signal, run.output).toBeOneOf([130, 'SIGINT'])
      expectEveryResult(expect, user, titles)
      await expectNoLeak(expect, user)
    },
  )
})
