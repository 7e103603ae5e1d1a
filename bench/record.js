// What the step record and --trace add to the time of passing tests, on three published apps.
//
//   node bench/record.js [--rounds 5] [--tests 18]
//
// Three kernels stay open, each with its browser: one without the record, one as by default, and one that traces. Each
// test runs on all three in turn, in a changing order, so that the machine's drift falls on them alike.
import { mkdtempSync, readdirSync, rmSync, statSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { parseArgs } from 'node:util'
import { startRealApps } from './apps/real.js'
import { layOut } from './harness/measure.js'
import { setUp } from './harness/setup.js'
import { median } from './harness/stats.js'
import { scenarioProject } from './suites/browser.js'
import { realJourneys } from './suites/real-journeys.js'

const text = fallback => ({ type: 'string', default: fallback })
const { values } = parseArgs({ options: { rounds: text('5'), tests: text('18'), node: { type: 'string' } } })
const { node, browser, machine } = await setUp(values)
const { Codecept } = await import('../dist/index.js')
const { kernelRecordsOf } = await import('../dist/reporters/record/records.js')

const apps = await startRealApps(node)
const root = mkdtempSync(join(tmpdir(), 'runthrough-bench-record-'))
const all = realJourneys(apps.urls)
const journeys = all.filter((_, index) => index % 6 < values.tests / 3)
const project = scenarioProject(journeys, { url: apps.urls.wiki, browser, css: 'given' })

/** No option turns the record off, so the baseline keeps it from starting. */
const noRecord = {
  name: 'noRecord',
  setup: kernel => void Object.assign(kernelRecordsOf(kernel), { start: async () => {} }),
}
const SETUPS = { 'no record': { plugins: [noRecord] }, default: {}, '--trace': { trace: true } }

const contenders = []
try {
  for (const [name, options] of Object.entries(SETUPS)) {
    const { folder } = layOut(join(root, String(contenders.length)), 'runthrough', project)
    const codecept = await Codecept.load(folder, { silent: true, exitCode: false, ...options })
    const tests = codecept.getSuites().flatMap(suite => suite.tests)
    contenders.push({ name, folder, codecept, tests, times: tests.map(() => []) })
  }
  // Round 0 warms up.
  for (let round = 0; round <= Number(values.rounds); round++) {
    for (const index of journeys.keys()) {
      for (const turn of contenders.keys()) {
        const { codecept, tests, times } = contenders[(turn + index + round) % contenders.length]
        const begun = performance.now()
        const { failedTests } = await codecept.runTest(tests[index])
        if (failedTests.length > 0) throw failedTests[0].err
        if (round > 0) times[index].push(performance.now() - begun)
        await apps.takeWork()
      }
    }
    console.error(`Round ${round} ended after ${Math.round(process.uptime())} s`)
  }
  const total = ({ times }, app) =>
    times.reduce((sum, each, index) => (journeys[index].title.startsWith(app) ? sum + median(each) : sum), 0)
  const names = [...new Set(journeys.map(({ title }) => title.replace(/ \d.*/, ''))), '']
  const rowOf = app =>
    Object.fromEntries(
      contenders.map(each => {
        const more = (total(each, app) / total(contenders[0], app) - 1) * 100
        return [
          each.name,
          `${Math.round(total(each, app))} ms${each === contenders[0] ? '' : ` (${more.toFixed(1)}%)`}`,
        ]
      }),
    )
  console.log(
    `${machine.cpu}, ${machine.cores} cores, browser ${machine.browser}; the sum of each test's median of ${values.rounds}`,
  )
  console.table(Object.fromEntries(names.map(app => [app || 'All', rowOf(app)])))
  const trace = join(contenders.at(-1).folder, 'output/trace')
  const bytes = readdirSync(trace).reduce((sum, name) => sum + statSync(join(trace, name)).size, 0)
  console.log(
    `The trace's files: ${(bytes / 1e6).toFixed(1)} MB for ${journeys.length * (Number(values.rounds) + 1)} test runs`,
  )
} finally {
  await Promise.all(contenders.map(({ codecept }) => codecept.dispose()))
  await apps.close()
  rmSync(root, { recursive: true, force: true })
}
