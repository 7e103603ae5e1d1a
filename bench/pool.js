// What a service pays for a pool. Usage: node bench/pool.js [heap] [cost] [--jobs 10000] [--rounds 5] [--node PATH]
//
// heap  Jobs overlap from the first to the last, and the host's heap must stay flat, with both kinds of isolation.
// cost  One browser test as a job on a warm process pool, beside a cold run of Playwright Test, in turns.
import { mkdtempSync, readFileSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { parseArgs } from 'node:util'
import { setFlagsFromString } from 'node:v8'
import { runInNewContext } from 'node:vm'
import { Pool } from 'runthrough'
import { median } from './harness/stats.js'
import { saveFigures, writeProject } from './workers/project.js'

const LANES = 8
/** The result of a job that stayed would cost over 5 kB. */
const MOST_BYTES_PER_JOB = 300
const TARGET = 5
const WARM_JOBS = 10

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    jobs: { type: 'string', default: '10000' },
    rounds: { type: 'string', default: '5' },
    node: { type: 'string' },
  },
})
const [jobs, rounds] = [Number(values.jobs), Number(values.rounds)]
if (!Number.isInteger(jobs) || jobs < 100) throw new Error('--jobs takes a whole number, from 100.')
if (!Number.isInteger(rounds) || rounds < 1) throw new Error('--rounds takes a whole number, from 1.')
const PARTS = { heap, cost }
const unknown = positionals.find(name => !Object.hasOwn(PARTS, name))
if (unknown) throw new Error(`There is no part "${unknown}". Choose from: heap, cost.`)

setFlagsFromString('--expose-gc')
const collectGarbage = runInNewContext('gc')

function liveHeap() {
  collectGarbage()
  return process.memoryUsage().heapUsed
}

/** Each lane streams one job after another. One of the four tests fails, and all of them log. */
async function heapOf(isolation) {
  const logs = "console.log('x'.repeat(2000)); I.waitMs(0)"
  const dir = writeProject([[logs, logs, logs, `${logs}; throw new Error('down')`]])
  const pool = await Pool.load(dir, { isolation, workers: 2, silent: true })
  const { tests } = pool.getSuites()[0]
  let [started, ended, runs] = [0, 0, 0]
  pool.on('global.before', () => runs++)
  const samples = []
  const lane = async () => {
    while (started < jobs) {
      const number = started++
      for await (const _ of pool.stream(tests[number % tests.length], { share: { number }, timeout: 600 }));
      if (++ended % Math.floor(jobs / 10) === 0) samples.push(liveHeap())
    }
  }
  const begun = performance.now()
  await Promise.all(Array.from({ length: LANES }, lane))
  const seconds = (performance.now() - begun) / 1000
  await pool.dispose()
  const { stats } = pool.result()
  if (stats.tests !== jobs || stats.failures !== Math.floor(jobs / 4) || stats.pending > 0)
    throw new Error(`The pool did not do its work: ${JSON.stringify(stats)}`)
  // The engine compiles code during the first jobs, and the last sample is taken as the lanes run dry.
  const [early, late] = [samples[2], samples[8]]
  return { isolation, jobs, runs, seconds, early, late, bytesPerJob: (late - early) / (0.6 * jobs) }
}

async function heap() {
  const figures = [await heapOf('process'), await heapOf('thread')]
  const megabytes = bytes => `${(bytes / 2 ** 20).toFixed(1)} MB`
  for (const { isolation, seconds, runs, early, late, bytesPerJob } of figures) {
    console.log(
      `${isolation.padEnd(8)}${jobs} jobs in ${runs} runs, ${seconds.toFixed(1)} s. ` +
        `Heap at 30%: ${megabytes(early)}, at 90%: ${megabytes(late)}, ${bytesPerJob.toFixed(0)} bytes a job`,
    )
    // Below this size, the engine's own growth hides the answer.
    if (jobs >= 5000 && bytesPerJob > MOST_BYTES_PER_JOB) process.exitCode = 1
  }
  return figures
}

async function cost() {
  const { setUp } = await import('./harness/setup.js')
  const { inBrowser } = await import('./harness/rows.js')
  const { startShop } = await import('./apps/shop.js')
  const { journeys, shopJourney } = await import('./suites/journeys.js')
  const folder = mkdtempSync(join(tmpdir(), 'runthrough-bench-'))
  const bench = { ...(await setUp(values)), app: await startShop(), folder }
  try {
    const tests = journeys(shopJourney, 1)
    const files = { 'host.js': readFileSync(join(import.meta.dirname, 'suites/pool-host.js'), 'utf8') }
    const how = { files, program: 'host.js', args: [String(WARM_JOBS)], times: WARM_JOBS + 1 }
    const pool = inBrowser(bench, 'runthrough', 'runthrough', tests, how)
    const playwright = inBrowser(bench, 'playwright', 'playwright', tests)
    // Its first run fills the cache of compiled files.
    await playwright.run()
    const measured = []
    for (let round = 0; round < rounds; round++) {
      await pool.run()
      const warm = median(JSON.parse(readFileSync(join(pool.folder, 'findings.json'), 'utf8')))
      measured.push({ warm, cold: (await playwright.run()).seconds })
    }
    const [warm, cold] = ['warm', 'cold'].map(key => median(measured.map(round => round[key])))
    const ratio = median(measured.map(round => round.cold / round.warm))
    console.log(
      `A job on a warm process pool: ${warm.toFixed(3)} s. A cold run of Playwright Test ${bench.machine.playwright}: ` +
        `${cold.toFixed(3)} s. ${ratio.toFixed(1)}x faster on Node ${bench.machine.node}, with a target of ${TARGET}x`,
    )
    if (ratio < TARGET) process.exitCode = 1
    return { warm, cold, ratio, rounds: measured, machine: bench.machine }
  } finally {
    bench.app.close()
    rmSync(folder, { recursive: true, force: true })
  }
}

const figures = {}
for (const name of positionals.length > 0 ? positionals : Object.keys(PARTS)) figures[name] = await PARTS[name]()
saveFigures('pool', figures)
