// How many planted races and missing checks `provoke` finds, beside `--repeat-each 20`.
// node bench/provoke.js [--helper Playwright] [--workers 2] [--only provoke|repeat] [--grep text]
import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { parseArgs } from 'node:util'
import { Codecept, provoke } from '../dist/index.js'
import cases from './provoke/cases.cjs'
import { startApps } from './provoke/server.js'

const text = { type: 'string' }
const { values } = parseArgs({ options: { helper: text, workers: text, only: text, grep: text } })
const { helper = 'Puppeteer', workers, only, grep } = values
const config = join(import.meta.dirname, 'provoke/runthrough.config.cjs')
const output = mkdtempSync(join(tmpdir(), 'runthrough-bench-'))
const apps = await startApps(30)
Object.assign(process.env, { APP_URL: apps.url, OUTPUT_DIR: output, HELPER: helper })

/** Each gives the titles of the tests that it ran and of those that it flags, and the number of runs. */
const methods = {
  async provoke() {
    const { tests, runs } = await provoke(config, {
      faults: 'delays,order,writes',
      workers,
      grep,
      seed: 1,
      silent: true,
    })
    for (const { title, verdict, findings, runs } of tests)
      console.log(`${title}: ${verdict} in ${runs} runs${findings.map(({ message }) => `\n    ${message}`).join('')}`)
    const isFlagged = ({ title, verdict, findings }) =>
      cases[title].planted ? findings.some(({ fault }) => fault === cases[title].planted) : verdict !== 'sound'
    return [tests.map(({ title }) => title), tests.filter(isFlagged).map(({ title }) => title), runs]
  },
  async repeat() {
    const codecept = await Codecept.load(config, { repeatEach: 20, workers, grep, silent: true, exitCode: false })
    const { tests, failedTests } = await codecept.run().finally(() => codecept.dispose())
    const titles = list => [...new Set(list.map(({ title }) => title.replace(/ \(repeat \d+\)$/, '')))]
    return [titles(tests), titles(failedTests), tests.length]
  },
}

try {
  const rows = {}
  for (const name of only ? [only] : Object.keys(methods)) {
    const start = performance.now()
    const [titles, flagged, runs] = await methods[name]()
    const share = isPlanted => {
      const count = list => list.filter(title => !!cases[title].planted === isPlanted).length
      return `${count(flagged)} of ${count(titles)}`
    }
    const seconds = Math.round((performance.now() - start) / 1000)
    rows[name] = { found: share(true), 'false alarms': share(false), runs, seconds }
  }
  console.table(rows)
} finally {
  await apps.close()
  rmSync(output, { recursive: true, force: true })
}
