// How long the HTML report of a large run takes to write, to open and to search.
//
//   node bench/report.js [--tests 20000] [--rounds 5]
//
// Each test has ten steps, five requests and a console message, and one in a hundred has failed.
import { mkdtempSync, rmSync, statSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { parseArgs } from 'node:util'
import { Puppeteer } from '../dist/helpers/browser/puppeteer.js'
import htmlReporter from '../dist/reporters/html/reporter.js'
import { median } from './harness/stats.js'

const text = fallback => ({ type: 'string', default: fallback })
const { values } = parseArgs({ options: { tests: text('20000'), rounds: text('5') } })
const times = (length, make) => Array.from({ length: Number(length) }, (_, index) => make(index))

function testOf(number) {
  const [file, startedAt] = [`tests/orders_${number % 200}_test.js`, number * 250]
  const failure = number % 100 ? undefined : { name: 'Error', message: `No order ${number}`, details: [], stack: [] }
  const steps = times(10, id => ({
    id,
    text: `I click "Order ${number}, line ${id}"`,
    status: 'passed',
    startedAt: startedAt + id * 90,
    duration: (number * id) % 90,
    location: { file, line: number + id, column: 3 },
  }))
  const requests = times(5, step => ({
    time: startedAt + step * 90,
    step,
    method: 'GET',
    url: `http://localhost:3000/api/orders/${number}/lines/${step}`,
    type: 'fetch',
    status: 200,
  }))
  const messages = [{ time: startedAt, type: 'log', text: `loaded order ${number}` }]
  const attempts = [{ startedAt, duration: 900, failure, steps, requests, console: messages, attachments: [] }]
  const place = { uid: `${number}`, suite: 'Orders', title: `shows order ${number}`, tags: [], file, line: number }
  return {
    ...place,
    status: failure ? 'failed' : 'passed',
    worker: (number % 4) + 1,
    duration: 900,
    meta: {},
    notes: [],
    attempts,
  }
}

async function timed(work) {
  const begun = performance.now()
  await work()
  return Math.round(performance.now() - begun)
}

const tests = times(values.tests, testOf)
const run = { name: 'Orders', startedAt: 0, duration: 1, planned: [], errors: [], hasFailed: true, tests }
const folder = mkdtempSync(join(tmpdir(), 'runthrough-bench-report-'))
const path = join(folder, 'report.html')
const helper = new Puppeteer({})
const rows = { write: [], open: [], 'first search': [] }
try {
  await helper._before()
  const { page } = helper
  for (let round = 0; round < Number(values.rounds); round++) {
    const reporter = htmlReporter({ options: {}, root: folder, outputDir: folder })
    reporter.start(run)
    rows.write.push(await timed(() => reporter.end(run)))
    await page.goto('about:blank')
    rows.open.push(await timed(() => page.goto(pathToFileURL(path).href).then(() => page.waitForSelector('.step'))))
    await page.focus('input')
    const hasFound = () => document.querySelector('[role=status]').textContent === '1 shown'
    const search = () => page.keyboard.sendCharacter(`orders/${tests.length - 1}/`)
    rows['first search'].push(await timed(() => search().then(() => page.waitForFunction(hasFound))))
  }
  console.log(`${tests.length} tests, ${(statSync(path).size / 1e6).toFixed(1)} MB; the median of ${values.rounds}`)
  for (const [name, each] of Object.entries(rows)) console.log(`${name}: ${median(each)} ms`)
} finally {
  await helper._finishTest()
  rmSync(folder, { recursive: true })
}
