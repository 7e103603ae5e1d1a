// The rows of the benchmark. A row gives its contenders; each has `run()`, which measures once and checks the work.
import { appendFileSync, readFileSync, watch } from 'node:fs'
import { join } from 'node:path'
import { startOrders } from '../apps/orders.js'
import { startRealApps } from '../apps/real.js'
import { startShop } from '../apps/shop.js'
import { bareProject, playwrightProject, scenarioProject } from '../suites/browser.js'
import { emptyPlaywrightTests, emptyScenarios, STEPS_PER_TEST } from '../suites/empty.js'
import { journeys, ordersJourney, shopJourney } from '../suites/journeys.js'
import { realJourneys } from '../suites/real-journeys.js'
import { checkBrowserWork, checkStepCount } from './check-work.js'
import { layOut, measure } from './measure.js'
import { descendants, proportionalKilobytes } from './processes.js'
import { PEER_MODULES, ROOT } from './setup.js'
import { median } from './stats.js'

const WARM_CALLS = 10
const FRESH = { reuseTab: false }
const PROJECTS = {
  runthrough: scenarioProject,
  codeceptjs: scenarioProject,
  playwright: playwrightProject,
  bare: bareProject,
}

const suiteFile = name => readFileSync(join(ROOT, 'bench/suites', name), 'utf8')
const findingsIn = folder => JSON.parse(readFileSync(join(folder, 'findings.json'), 'utf8'))

function noBrowser(bench, name, runner, count) {
  const project = runner === 'playwright' ? emptyPlaywrightTests(count) : emptyScenarios(count)
  const command = layOut(join(bench.folder, name), runner, project)
  async function run() {
    const { steps, ...figures } = await measure(bench.node, command, { allProcesses: true })
    checkStepCount(steps, count * STEPS_PER_TEST)
    return figures
  }
  return { name, run }
}

/**
 * `how` goes to the project's writer. `files` and `program` add to the project, and `times` repeats its work.
 * `witnessed` is whether the app counts key presses.
 */
export function inBrowser(bench, name, runner, tests, { files, program, times = 1, witnessed = true, ...how } = {}) {
  const { app, browser, node } = bench
  const project = PROJECTS[runner](tests, { url: app.url, browser, ...how })
  const folder = join(bench.folder, name)
  const command = layOut(folder, runner, { ...project, program, files: { ...project.files, ...files } })
  const typed = witnessed && runner !== 'playwright' && !how.options?.instantFill
  async function run(started) {
    const { seconds } = await measure(node, command, { started })
    checkBrowserWork(await app.takeWork(), Array(times).fill(tests).flat(), { typed })
    return { seconds }
  }
  return { name, run, folder }
}

function warmKernel(bench, tests) {
  const how = {
    files: { 'host.js': suiteFile('warm-host.js') },
    program: 'host.js',
    args: [String(WARM_CALLS)],
    times: WARM_CALLS + 1,
  }
  const { name, run, folder } = inBrowser(bench, 'runthrough', 'runthrough', tests, how)
  return { name, run: () => run().then(() => ({ seconds: median(findingsIn(folder)) })) }
}

/** Saves the test file each time that `run --watch` is waiting, and times each rerun from the save to its report. */
function watchMode(bench, tests) {
  const how = { args: ['run', '--watch'], times: WARM_CALLS + 1 }
  const { name, run, folder } = inBrowser(bench, 'runthrough-watch', 'runthrough', tests, how)
  const log = join(folder, 'run.log')
  async function reruns() {
    const reportedAt = []
    await run(child => {
      const watcher = watch(log, () => {
        const reports = readFileSync(log, 'utf8').split('Waiting for changes').length - 1
        if (reports === reportedAt.length) return
        if (reportedAt.push(performance.now()) > WARM_CALLS) child.kill('SIGINT')
        else appendFileSync(join(folder, 'tests/0_test.js'), `// edit ${reportedAt.at(-1)}\n`)
      })
      child.once('exit', () => watcher.close())
    })
    return { seconds: median(reportedAt.slice(1).map((time, index) => time - reportedAt[index])) / 1000 }
  }
  return { name, run: reruns }
}

/** Compares the memory during the last fifth of the tests with that during the second fifth. */
function memoryOverTime(bench, tests) {
  const how = { files: { 'heap.js': suiteFile('live-heap.js') }, helpers: { Heap: { require: './heap.js' } } }
  const { name, run, folder } = inBrowser(bench, 'runthrough', 'runthrough', tests, how)
  const allWork = tests.flatMap(test => test.work).length
  async function watched() {
    const samples = []
    const { seconds } = await run(child => {
      const sample = () => {
        const browser = descendants(child.pid).reduce((sum, pid) => sum + proportionalKilobytes(pid), 0)
        samples.push({ done: bench.app.workSoFar() / allWork, node: proportionalKilobytes(child.pid), browser })
      }
      const timer = setInterval(sample, 500)
      child.once('exit', () => clearInterval(timer))
    })
    if (!samples.some(sample => sample.node)) throw new Error('The memory row needs the /proc of Linux.')
    const during = (from, to, key) =>
      median(samples.filter(({ done }) => done >= from && done < to).map(sample => sample[key])) / 1024
    return {
      seconds,
      ...findingsIn(folder),
      nodeEarly: during(0.2, 0.4, 'node'),
      nodeLate: during(0.8, 1, 'node'),
      browserEarly: during(0.2, 0.4, 'browser'),
      browserLate: during(0.8, 1, 'browser'),
    }
  }
  return { name, run: watched }
}

const kindOf = ({ do: action, loads, late }) => `${action}${loads ? ' loads' : ''}${late ? ' late' : ''}`

/** One contender for each kind of step would run the suite again for each, so the kinds are figures of one. */
function callCounts(bench, tests) {
  const how = { files: { 'count.js': suiteFile('count-calls.js') }, helpers: { Count: { require: './count.js' } } }
  const { name, run, folder } = inBrowser(bench, 'runthrough', 'runthrough', tests, how)
  const kinds = tests.flatMap(test => test.steps).map(kindOf)
  async function counted() {
    await run()
    const steps = findingsIn(folder)
    checkStepCount(steps.length, kinds.length)
    const of = (kind, key) => median(steps.filter((_, index) => kinds[index] === kind).map(step => step[key]))
    const keys = Object.keys(steps[0])
    return Object.fromEntries([...new Set(kinds)].flatMap(kind => keys.map(key => [`${kind}: ${key}`, of(kind, key)])))
  }
  return { name, run: counted }
}

const shopTests = count => journeys(shopJourney, count)

/** `rounds` is how often each contender runs, unless it has fewer `rounds` of its own. */
export const ROWS = {
  one: {
    about: 'One test, no browser',
    rounds: 11,
    contenders: bench => ['runthrough', 'codeceptjs', 'playwright'].map(name => noBrowser(bench, name, name, 1)),
  },
  many: {
    about: '10,000 tests, no browser',
    rounds: 3,
    contenders: bench => [
      ...['runthrough', 'codeceptjs'].map(name => noBrowser(bench, name, name, 10_000)),
      { ...noBrowser(bench, 'playwright', 'playwright', 10_000), rounds: 1 },
    ],
  },
  scale: {
    about: '100,000 tests against 10,000',
    rounds: 3,
    contenders: bench => [10_000, 100_000].map(count => noBrowser(bench, `runthrough-${count}`, 'runthrough', count)),
  },
  real: {
    about: '18 tests of Swagger UI, Node-RED and TiddlyWiki, 1 worker',
    app: startRealApps,
    rounds: 3,
    contenders(bench) {
      const [tests, how] = [realJourneys(bench.app.urls), { css: 'given', witnessed: false }]
      return [
        inBrowser(bench, 'runthrough', 'runthrough', tests, how),
        inBrowser(bench, 'playwright', 'playwright', tests, how),
        { ...inBrowser(bench, 'runthrough-fresh', 'runthrough', tests, { ...how, options: FRESH }), rounds: 1 },
      ]
    },
  },
  browser: {
    about: '30 browser tests, 1 worker',
    app: startShop,
    rounds: 3,
    contenders: (bench, tests = shopTests(30)) => [
      inBrowser(bench, 'runthrough', 'runthrough', tests),
      inBrowser(bench, 'runthrough-instant', 'runthrough', tests, { options: { instantFill: true } }),
      inBrowser(bench, 'bare', 'bare', tests),
      inBrowser(bench, 'playwright', 'playwright', tests),
      { ...inBrowser(bench, 'codeceptjs', 'codeceptjs', tests), rounds: 1 },
    ],
  },
  workers: {
    about: '30 browser tests, 2 workers',
    app: startShop,
    rounds: 3,
    contenders: (bench, tests = shopTests(30)) => [
      inBrowser(bench, 'runthrough', 'runthrough', tests, { args: ['run', '--workers', '2'] }),
      inBrowser(bench, 'playwright', 'playwright', tests, { workers: 2 }),
    ],
  },
  react: {
    about: '10 tests of the React app, 1 worker',
    app: () => startOrders(PEER_MODULES),
    rounds: 3,
    contenders: bench =>
      ['runthrough', 'playwright'].map(name => inBrowser(bench, name, name, journeys(ordersJourney, 10))),
  },
  // Finding a button by its role and name among 2,000 is a large part of the peer's time, so this row leaves that out.
  'react-css': {
    about: '10 tests of the React app, with CSS selectors',
    app: () => startOrders(PEER_MODULES),
    rounds: 3,
    contenders: bench =>
      ['runthrough', 'playwright'].map(name =>
        inBrowser(bench, name, name, journeys(ordersJourney, 10), { css: true }),
      ),
  },
  warm: {
    about: 'One browser test: warm, against a cold run',
    app: startShop,
    rounds: 3,
    contenders: bench => [
      warmKernel(bench, shopTests(1)),
      watchMode(bench, shopTests(1)),
      inBrowser(bench, 'playwright', 'playwright', shopTests(1)),
    ],
  },
  calls: {
    about: 'Protocol calls for each step',
    app: startShop,
    rounds: 1,
    contenders: bench => [callCounts(bench, shopTests(10))],
  },
  memory: {
    about: 'Memory over 1,000 browser tests',
    app: startShop,
    rounds: 1,
    contenders: bench => [memoryOverTime(bench, shopTests(1000))],
  },
}
