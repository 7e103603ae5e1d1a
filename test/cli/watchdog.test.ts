import { describe, test } from 'vitest'
import { configFile, project } from '../support/project'

const FLAG = '--expose-internals'

/** What the `Worker` constructor does with the flag, on a Node that lacks what the watchdog uses for signals. */
const LIMITATIONS = {
  'the thread cannot load the internal binding': `options.execArgv = options.execArgv.filter(flag => flag !== '${FLAG}')`,
  'Worker refuses the flag': "throw Object.assign(new Error('Invalid flag'), { code: 'ERR_WORKER_INVALID_EXEC_ARGV' })",
}

const preload = onFlag => `
const threads = require('node:worker_threads')
threads.Worker = class extends threads.Worker {
  constructor(file, options) {
    if (options?.execArgv?.includes('${FLAG}')) {
      console.log('[no internals]')
      ${onFlag}
    }
    super(file, options)
  }
}
require('node:module').syncBuiltinESMExports()
`

describe.concurrent.each(Object.entries(LIMITATIONS))('when %s', (_, onFlag) => {
  const start = scenario =>
    project({
      'codecept.conf.js': configFile(),
      'preload.js': preload(onFlag),
      'a_test.js': `Feature('Watchdog')\n${scenario}`,
    }).start(['run'], { env: { NODE_OPTIONS: '--require ./preload.js' } })

  test('a normal run passes', async ({ expect }) => {
    const run = await start("Scenario('passes', () => {})").done
    expect(run.output).toContain('[no internals]')
    expect(run.code, run.output).toBe(0)
    expect(run.output).toContain('1 passed')
  })

  test('Ctrl-C cancels a run that is not blocked', async ({ expect }) => {
    const started = start(
      "Scenario('waits', () => new Promise(done => setTimeout(done, 60_000, console.log('[ready]'))))",
    )
    await started.shows('[ready]')
    started.child.kill('SIGINT')
    const run = await started.done
    expect(run.code, run.output).toBe(1)
    expect(run.output).toContain('Stopping after SIGINT')
  })

  test('the deadline still ends an endless loop, which Ctrl-C does not', async ({ expect }) => {
    const started = start("Scenario('spins', { timeout: 1 }, () => { console.log('[ready]'); for (;;); })")
    await started.shows('[ready]')
    started.child.kill('SIGINT')
    const run = await started.done
    expect(run.code, run.output).toBe(1)
    expect(run.output).toMatch(/exceeded its timeout.*stuck in synchronous code/)
  })
})
