// The benchmark. docs/internals/performance.md has the method.
import { mkdtempSync, rmSync } from 'node:fs'
import { loadavg, tmpdir } from 'node:os'
import { join } from 'node:path'
import { parseArgs } from 'node:util'
import { publish } from './harness/publish.js'
import { LATEST, saveRows } from './harness/results.js'
import { ROWS } from './harness/rows.js'
import { setUp } from './harness/setup.js'
import { rounded, summary } from './harness/stats.js'
import { goalOf, judge, times } from './harness/targets.js'

const USAGE = `Usage: npm run bench -- [ROW...] [options]

${Object.entries(ROWS)
  .map(([name, { about }]) => `  ${name.padEnd(16)}${about}`)
  .join('\n')}

  --rounds N      How often each contender runs
  --skip NAME     Leave a contender out, such as codeceptjs; may be repeated
  --only NAME     Run only this contender; may be repeated
  --node PATH     The Node that runs every contender
  --publish       Put the results into docs/internals/performance.md, its chart and bench/results.json
  --keep          Keep the generated projects, for profiling
  --help          Show this

Results go to output/bench.json. Rows that are not run keep their last result.`

function readArguments() {
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: {
      rounds: { type: 'string' },
      skip: { type: 'string', multiple: true, default: [] },
      only: { type: 'string', multiple: true },
      node: { type: 'string' },
      publish: { type: 'boolean' },
      keep: { type: 'boolean' },
      help: { type: 'boolean' },
    },
  })
  const unknown = positionals.find(name => !Object.hasOwn(ROWS, name))
  if (unknown) throw new Error(`There is no row "${unknown}".\n\n${USAGE}`)
  if (values.rounds !== undefined && !/^[1-9]\d*$/.test(values.rounds))
    throw new Error('--rounds takes a whole number.')
  return { ...values, rows: positionals.length ? positionals : Object.keys(ROWS) }
}

/** Contenders take turns, and the order turns round each time, so that a drift in the machine's speed hits all alike. */
async function interleave(contenders, rounds, givenRounds) {
  const figures = Object.fromEntries(contenders.map(({ name }) => [name, []]))
  for (let round = 0; round < (givenRounds ?? rounds); round++) {
    for (const contender of round % 2 ? contenders.toReversed() : contenders) {
      if (round >= (givenRounds ?? contender.rounds ?? rounds)) continue
      const run = await contender.run()
      figures[contender.name].push(run)
      const shown = Object.entries(run).map(([key, value]) => `${key} ${rounded(value)}`)
      console.log(`  ${contender.name.padEnd(20)}${shown.join(', ')}`)
    }
  }
  const summaries = runs =>
    Object.fromEntries(Object.keys(runs[0]).map(key => [key, summary(runs.map(run => run[key]))]))
  return Object.fromEntries(Object.entries(figures).map(([name, runs]) => [name, summaries(runs)]))
}

async function runRow(name, options, { node, browser, machine }) {
  const row = ROWS[name]
  const folder = mkdtempSync(join(tmpdir(), `runthrough-bench-${name}-`))
  const app = await row.app?.(node)
  try {
    console.log(`${row.about}${options.keep ? `, in ${folder}` : ''}`)
    const all = row.contenders({ node, browser, folder, app })
    const chosen = all.filter(it => !options.skip.includes(it.name) && (options.only?.includes(it.name) ?? true))
    const loadBefore = loadavg()[0]
    const contenders = await interleave(chosen, row.rounds, options.rounds && Number(options.rounds))
    const load = { before: rounded(loadBefore), after: rounded(loadavg()[0]) }
    return { about: row.about, date: new Date().toISOString(), machine, load, contenders }
  } finally {
    await app?.close()
    if (!options.keep) rmSync(folder, { recursive: true, force: true })
  }
}

async function main() {
  const options = readArguments()
  if (options.help) return console.log(USAGE)
  const tools = await setUp(options)
  for (const name of options.rows) {
    const result = await runRow(name, options, tools)
    saveRows(LATEST, { [name]: result })
    if (options.publish) publish({ [name]: result })
    for (const target of judge({ [name]: result })) {
      const verdict = target.met ? 'met   ' : 'MISSED'
      console.log(`  ${verdict} ${target.work}, ${target.measure}: ${times(target.value)} (${goalOf(target)})`)
    }
  }
}

await main().catch(error => {
  console.error(error.message)
  process.exitCode = 1
})
