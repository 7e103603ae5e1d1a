import fc from 'fast-check'
import { expect, test } from 'vitest'
import { probeProject } from './support'

/** What a test does, and how it must be reported. `reallyExit` ends the thread behind the kernel's back. */
const KINDS = {
  passes: ['passed', ''],
  fails: ['failed', "throw new Error('no')"],
  flaky: ['passed', "if (!globalThis[name]) throw (globalThis[name] = new Error('once'))"],
  skipped: ['skipped', ''],
  exits: ['failed', 'process.reallyExit(0)'],
  crashes: ['failed', "process.removeAllListeners('uncaughtException'); await new Promise(() => setTimeout(nothing))"],
}

const kind = fc.constantFrom('passes', 'passes', ...Object.keys(KINDS))
const suite = fc.record({
  serial: fc.boolean(),
  tests: fc.array(fc.record({ kind, lock: fc.subarray(['db']) }), { minLength: 1, maxLength: 4 }),
})
const run = fc.record({
  suites: fc.array(suite, { minLength: 2, maxLength: 4 }),
  by: fc.constantFrom('test', 'suite', 'pool'),
  workers: fc.integer({ min: 1, max: 3 }),
  shards: fc.integer({ min: 1, max: 3 }),
})

const fileOf = ({ serial, tests }, s) => `
  const { note } = require('./probe.js')
  const nothing = () => { throw new Error('from a timer') }
  Feature('s${s}', { serial: ${serial} })
  ${tests
    .map(
      ({ kind, lock }, t) => `${kind === 'skipped' ? 'x' : ''}Scenario('s${s}t${t}',
        { lock: ${JSON.stringify(lock)}, retries: ${kind === 'flaky' ? 1 : 0} },
        async () => { const name = 's${s}t${t}'; note(name); ${KINDS[kind][1]} })`,
    )
    .join('\n')}`

test('every selected test is reported exactly once, whatever the strategy, the shards and the deaths', async () => {
  const check = async ({ suites, by, workers, shards }) => {
    const app = probeProject(Object.fromEntries(suites.map((each, s) => [`s${s}_test.js`, fileOf(each, s)])))
    const reported = []
    for (let shard = 1; shard <= shards; shard++) {
      const flags = ['--by', by, '--shard', `${shard}/${shards}`]
      const { code, output } = await app.cli(['run-workers', `${workers}`, ...flags])
      const { tests, errors } = app.report()
      expect(errors, output).toEqual([])
      expect(code, output).toBe(tests.some(({ state }) => state === 'failed') ? 1 : 0)
      reported.push(...tests.map(({ title, state }) => `${title} ${state}`))
    }
    const all = suites.flatMap(({ tests }, s) => tests.map(({ kind }, t) => ({ name: `s${s}t${t}`, kind })))
    expect(reported.sort()).toEqual(all.map(({ name, kind }) => `${name} ${KINDS[kind][0]}`).sort())
    const attempts = all.flatMap(({ name, kind }) => Array({ skipped: 0, flaky: 2 }[kind] ?? 1).fill(name))
    expect(app.notes().sort()).toEqual(attempts.sort())
  }
  const { SEED = 6, RUNS = 6 } = process.env
  await fc.assert(fc.asyncProperty(run, check), { seed: Number(SEED), numRuns: Number(RUNS), endOnFailure: true })
}, 600_000)
