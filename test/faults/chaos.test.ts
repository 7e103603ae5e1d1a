// Picks faults and moments by a seed, and checks the three promises. CHAOS_SEEDS=1-200 runs those seeds.
import fc from 'fast-check'
import { afterAll, test } from 'vitest'
import { notes } from '../support/log'
import { serve } from '../support/server'
import { BROWSER_FAULTS, CODE_FAULTS, SITE } from './catalogue'
import { expectEveryResult, expectNoLeak, faultProject, MODES, reportOf, withBrowser } from './harness'

const [first, last = first] = (process.env.CHAOS_SEEDS ?? '1-6').split('-').map(Number)
const seeds = Array.from({ length: last - first + 1 }, (_, index) => first + index)

const site = await serve(SITE)
afterAll(site.close)

const sometimes = (oneIn, arbitrary) =>
  fc.oneof({ weight: oneIn - 1, arbitrary: fc.constant(undefined) }, { weight: 1, arbitrary })
const MOMENTS = ['BeforeSuite', 'Before', 'body', 'body', 'body', 'After', 'AfterSuite']

function planOf(seed) {
  const hasBrowser = seed % 4 === 0
  const faults = Object.keys(hasBrowser ? { ...CODE_FAULTS, ...BROWSER_FAULTS } : CODE_FAULTS)
  const kind = hasBrowser
    ? fc.oneof(...[faults, Object.keys(BROWSER_FAULTS)].map(all => fc.constantFrom(...all)))
    : fc.constantFrom(...faults)
  const fault = fc.record({ kind, moment: fc.constantFrom(...MOMENTS), afterMs: fc.nat(20) })
  const plan = fc.record({
    mode: fc.constantFrom(...MODES),
    // Each test has a feature of its own, so that it is known which tests a hook's fault must fail.
    tests: fc.array(sometimes(2, fault), { minLength: 2, maxLength: hasBrowser ? 4 : 8, size: 'max' }),
    signal: sometimes(
      3,
      fc.record({ name: fc.constantFrom('SIGINT', 'SIGTERM', 'SIGKILL'), at: fc.nat(7), afterMs: fc.nat(50) }),
    ),
    closesPipe: sometimes(8, fc.constant(true)),
  })
  return { hasBrowser, ...fc.sample(plan, { seed, numRuns: 1, unbiased: true })[0] }
}

function featureOf(fault, index, { hasBrowser, signal, tests }) {
  const inBrowser = fault?.kind in BROWSER_FAULTS
  const { code, waits } = { ...CODE_FAULTS, ...BROWSER_FAULTS }[fault?.kind] ?? {}
  const moment = inBrowser ? fault.moment.replace('Suite', '') : fault?.moment
  const strike = `await sleep(${fault?.afterMs}); ${code}`
  const signals = signal && signal.at % tests.length === index
  return `Feature('feature ${index}', { timeout: '${!waits ? '30s' : inBrowser ? '1500ms' : '300ms'}' })
    ${moment && moment !== 'body' ? `${moment}(async ({ I }) => { ${strike} })` : ''}
    Scenario('test ${index}', async ({ I }) => {
      ${signals ? `await sleep(${signal.afterMs}); process.kill(process.pid, '${signal.name}')` : ''}
      ${hasBrowser && !waits ? "I.amOnPage('/'); await I.see('Welcome')" : 'await I.grabOption()'}
      ${moment === 'body' ? strike : `I.note('finished ${index}', 5)`}
    })`
}

test.concurrent.for(seeds)('seed %i keeps the three promises', async (seed, { expect }) => {
  const plan = planOf(seed)
  const { mode, tests, signal, hasBrowser, closesPipe } = plan
  const source = `const { setTimeout: sleep } = require('node:timers/promises')
    ${tests.map((fault, index) => featureOf(fault, index, plan)).join('\n')}`
  const user = faultProject(source, hasBrowser ? withBrowser(site.url) : {})
  const { child, done } = user.launch(mode, { timeout: 100_000 })
  if (closesPipe) child.stdout.destroy()
  const run = await done
  const story = `${JSON.stringify(plan)}\n${run.output}`
  const report = reportOf(user)

  // No hang, no leak.
  expect(child.killed, story).toBe(false)
  await expectNoLeak(expect, user)

  // No false green: a test that is reported as passed has run to its end, and had no fault.
  for (const { title, status } of report.tests) {
    const index = Number(title.split(' ')[1])
    const fault = tests[index]
    const isFaulty = fault && (fault.moment !== 'AfterSuite' || fault.kind in BROWSER_FAULTS)
    if (status === 'passed' && !closesPipe) expect(notes(run), story).toContain(`finished ${index}`)
    if (isFaulty) expect(status, story).not.toBe('passed')
    // A fault lands on its own test alone. A short timeout may fail a test on a slow machine.
    else if (!signal && !fault) expect(status, story).toBe('passed')
  }
  const allPassed = report.tests.filter(({ status }) => status === 'passed').length === tests.length
  if (tests.some(Boolean) || !allPassed) expect(run.code, story).not.toBe(0)
  else if (!signal) expect(run.code, story).toBe(0)

  // No lost result. After SIGKILL, the JSON report has what had ended.
  const titles = tests.map((_, index) => `test ${index}`)
  if (run.signal !== 'SIGKILL') expectEveryResult(expect, user, titles)
  else expect(new Set(report.tests.map(({ title }) => title)).size, story).toBe(report.tests.length)
})
