import { readdirSync, readFileSync } from 'node:fs'
import { describe, expect, test, vi } from 'vitest'
import { configFile, project, tempFolder } from '../../support/project'

const DRIVERS = {
  Playwright: { Playwright: {} },
  WebDriver: { WebDriver: {} },
  Firefox: { Puppeteer: { browser: 'firefox' } },
}

const SUITE = `Feature('Leftovers')
  Before(({ I }) => I.amOnPage('data:text/html,<h1>Here</h1>'))
  Scenario('passes', ({ I }) => I.see('Here'))
  Scenario('fails', ({ I }) => I.dontSee('Here'))
  Scenario('waits', async ({ I }) => { await I.see('Here'); console.log('The page is open'); I.waitForText('Never', 90) })`

/** Each process of a run has the run's temporary folder in its environment or among its arguments. */
function processesUsing(folder) {
  const mentions = (pid, part) => {
    try {
      return readFileSync(`/proc/${pid}/${part}`, 'latin1').includes(folder)
    } catch {
      return false
    }
  }
  return readdirSync('/proc').filter(pid => /^\d+$/.test(pid) && (mentions(pid, 'environ') || mentions(pid, 'cmdline')))
}

describe.runIf(process.platform === 'linux').for(Object.entries(DRIVERS))('%s leaves nothing behind', ([, helpers]) => {
  test.for([
    ['a pass', 'passes', 0],
    ['a failure', 'fails', 1],
    ['Ctrl-C', 'waits', 1, 'SIGINT'],
    ['a kill', 'waits', null, 'SIGKILL'],
  ])('after %s', async ([, title, expected, signal]) => {
    const folder = tempFolder('rt-')
    const app = project({ 'codecept.conf.js': configFile({ helpers }), 'a_test.js': SUITE })
    const run = app.start(['run', '--grep', title], { env: { TMPDIR: folder } })
    const left = () => [...processesUsing(folder), ...readdirSync(folder).filter(name => !/compile-cache/.test(name))]
    if (signal) {
      await run.shows('The page is open')
      expect(processesUsing(folder).length).toBeGreaterThan(2)
      expect(readdirSync(folder)).toContainEqual(expect.stringMatching(/^runthrough-browser-/))
      run.child.kill(signal)
    }
    const { code, output } = await run.done
    expect(code, output).toBe(expected)
    // The system takes a moment to end processes, and after a kill the clean-up itself comes later.
    await vi.waitFor(() => expect(left()).toEqual([]), 15_000)
  })
})
