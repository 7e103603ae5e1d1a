import { existsSync } from 'node:fs'
import { describe, test, vi } from 'vitest'
import { shortGrace } from '../support/grace'
import { start } from '../support/project'
import { outcomeOf, probeProject, script } from './support'

const LOAD = "await Pool.load('.', { isolation: 'process', workers: 1, silent: true, exitCode: false"

/** Starts a process as a browser is started: in a group of its own, with a throwaway profile. */
const START_BROWSER = `
  const profile = require('node:fs').mkdtempSync(require('node:os').tmpdir() + '/runthrough-browser-')
  const args = ['-e', 'setInterval(() => {}, 1000)', '--', '--user-data-dir=' + profile]
  const browser = require('node:child_process').spawn(process.execPath, args, { detached: true, stdio: 'ignore' })
  await require('node:events').once(browser, 'spawn')
  require('./probe.js').note(JSON.stringify({ pids: [process.pid, browser.pid], profile }))`

function isRunning(pid) {
  try {
    return process.kill(pid, 0)
  } catch {
    return false
  }
}

function leftOf(app) {
  const { pids, profile } = JSON.parse(app.notes().find(line => line.startsWith('{')))
  return [...pids.filter(isRunning), ...[profile].filter(existsSync)]
}

describe.concurrent('a pool with process isolation', () => {
  test('loses only the running test to a crash, and leaves nothing of the process', async ({ expect }) => {
    const app = probeProject(
      {
        'a_test.js': `
          globalThis.evaluated = true
          Feature('A')
          Scenario('before', () => require('node:fs').writeFileSync(output_dir + '/kept.txt', ''))
          Scenario('crashes', async ({ I }) => {
            ${START_BROWSER}
            await I.waitForNote('step seen')
            process.kill(process.pid, 'SIGKILL')
          })
          Scenario('after', ({ word }) => console.log(word))`,
        'host.js': script(`
          const pool = ${LOAD} })
          pool.share({ word: 'still shared' })
          pool.once('step.start', () => note('step seen'))
          const stream = pool.stream({}, { reporter: 'json', outputDir: 'output' })
          const queued = pool.run({ grep: 'after' })
          const ended = []
          for await (const event of stream) if (event.type === 'test.end') ended.push(event.test.title)
          const { tests } = await stream.result
          const said = (await queued).tests[0].output[0].text
          await pool.dispose()
          return { ended, said, states: tests.map(test => test.failure?.code ?? test.state), steps: tests[1].steps.length,
            stats: pool.result().stats, evaluated: 'evaluated' in globalThis }`),
      },
      'emptyOutputFolder: true',
    )
    expect(outcomeOf(await app.script('host.js'))).toMatchObject({
      ended: ['before', 'crashes', 'after'],
      states: ['passed', 'WORKER_CRASH', 'passed'],
      steps: 1,
      said: 'still shared\n',
      stats: { tests: 4, failures: 1 },
      evaluated: false,
    })
    const { tests, hasFailed } = JSON.parse(app.read('output/report.json'))
    expect([hasFailed, ...tests.map(test => test.status)]).toEqual([true, 'passed', 'failed', 'passed'])
    expect(app.has('output/kept.txt')).toBe(true)
    await vi.waitFor(() => expect(leftOf(app)).toEqual([]), 60_000)
  })

  test('outlives a config that exits and a file that fills the heap, and runs the next call', async ({ expect }) => {
    const app = probeProject({
      'exits.conf.js': 'process.reallyExit(3)',
      'a_test.js': "Feature('A'); Scenario('a', () => {})",
      'other/heap.js': 'for (const all = []; ; ) all.push(new Array(1e6).fill(1))',
      'host.js': script(`
        const exited = await Pool.load('exits.conf.js', { isolation: 'process' }).catch(error => error.message)
        const pool = ${LOAD}, env: { NODE_OPTIONS: '--max-old-space-size=100' } })
        const [full, next] = await Promise.all([pool.run('other/heap.js').catch(error => error), pool.run()])
        await pool.dispose()
        return [exited, full.code, full.message.endsWith('heap.js.'), next.hasFailed]`),
    })
    expect(outcomeOf(await app.script('host.js'))).toEqual([
      "The pool's process exited with code 3.",
      'WORKER_MEMORY',
      true,
      false,
    ])
  })

  test('ends a file that loops as it loads when its job is cancelled', async ({ expect }) => {
    const app = probeProject({
      'a_test.js': "Feature('A'); Scenario('a', () => {})",
      'other/loop.js': "require('../probe.js').note('loops'); for (;;);",
      'host.js': script(`
        const pool = ${LOAD} })
        const controller = new AbortController()
        const calls = [pool.run('other/loop.js', { signal: controller.signal }), pool.run()]
        await until(() => notes().includes('loops'))
        controller.abort()
        // It is left idle, and must not keep the host alive.
        return (await Promise.all(calls)).map(result => [result.cancelled, result.stats.passes])`),
    })
    expect(outcomeOf(await app.script('host.js', { env: shortGrace('poolProcess') }))).toEqual([
      [true, 0],
      [false, 1],
    ])
  })

  test('ends with its host, also while it is stuck', async ({ expect }) => {
    const app = probeProject(
      { 'host.js': script(`${LOAD} })`) },
      `async bootstrapAll() { ${START_BROWSER}; require('node:fs').writeSync(1, 'stuck'); for (;;); }`,
    )
    const host = start(process.execPath, ['host.js'], { cwd: app.dir })
    await host.shows('stuck')
    host.child.kill('SIGKILL')
    await host.done
    await vi.waitFor(() => expect(leftOf(app)).toEqual([]), 60_000)
  })
})
