// Writes results into docs/internals/performance.md, between its pairs of comments, and draws its chart.
import { execSync } from 'node:child_process'
import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { chart } from './chart.js'
import { PUBLISHED, saveRows } from './results.js'
import { ROOT } from './setup.js'
import { judge, times } from './targets.js'

const NAMES = {
  runthrough: 'Runthrough',
  'runthrough-instant': 'Runthrough, `instantFill`',
  'runthrough-fresh': 'Runthrough, `reuseTab: false`',
  'runthrough-watch': 'Runthrough, `--watch`',
  'runthrough-10000': 'Runthrough, 10,000',
  'runthrough-100000': 'Runthrough, 100,000',
  bare: 'The floor',
  playwright: 'Playwright Test',
  codeceptjs: 'CodeceptJS',
}

const STEPS = {
  open: '`amOnPage`',
  fill: '`fillField`, about 12 keys',
  click: '`click` that sends a request',
  'click loads': '`click` that loads a page',
  check: '`checkOption`',
  select: '`selectOption`',
  see: '`see`',
  'see late': '`waitForText`',
}

const table = (head, rows) => [head, head.map(() => '---'), ...rows].map(cells => `| ${cells.join(' | ')} |`).join('\n')
const short = value => (value < 100 ? value.toPrecision(3) : value.toFixed(0))

const ratios = rows =>
  table(
    ['Work', 'Measure', 'Ratio'],
    judge(rows).map(it => [it.work, it.measure, times(it.value)]),
  )

function timings(rows) {
  const timed = Object.entries(rows).filter(([name]) => !['calls', 'memory'].includes(name))
  const lines = timed.flatMap(([name, { about, load, contenders }]) =>
    Object.entries(contenders).map(([contender, { seconds, megabytes }], index) => [
      index ? '' : `\`${name}\`: ${about}`,
      NAMES[contender],
      short(seconds.median),
      seconds.samples.length > 1 ? `${short(seconds.min)}–${short(seconds.max)}` : '',
      seconds.samples.length,
      megabytes?.median.toFixed(0) ?? '',
      index ? '' : `${load.before.toFixed(1)}, ${load.after.toFixed(1)}`,
    ]),
  )
  return table(['Row', 'Runner', 'Seconds', 'Range', 'Runs', 'Peak MB', 'Load before, after'], lines)
}

function machines(rows) {
  const describe = ({ machine: it, date }) =>
    `Measured on ${date.slice(0, 10)} on ${it.cores} cores of ${it.cpu} with ${it.gigabytes} GB (${it.platform}): ` +
    `Node ${it.node}, Chromium ${it.browser},\nPlaywright Test ${it.playwright}, CodeceptJS ${it.codeceptjs}, ` +
    `Puppeteer ${it.puppeteer}.`
  return [...new Set(Object.values(rows).map(describe))].join('\n\n')
}

function calls(rows) {
  const figures = rows.calls?.contenders.runthrough
  const of = kind => ['roundTrips', 'commands'].map(key => figures[`${kind}: ${key}`].median)
  const lines = Object.entries(figures ? STEPS : {}).map(([kind, name]) => [name, ...of(kind)])
  return table(['Step', 'Round trips', 'Commands'], lines)
}

function memory(rows) {
  const figures = rows.memory?.contenders.runthrough
  const of = key => [figures[`${key}Early`], figures[`${key}Late`]].map(({ median }) => `${median.toFixed(0)} MB`)
  const parts = {
    browser: 'The browser, resident',
    node: 'Node, resident',
    young: "Node, V8's young generation",
    heap: 'Node, live after a full collection',
  }
  const lines = Object.entries(figures ? parts : {}).map(([key, name]) => [name, ...of(key)])
  return table(['Memory', 'Early', 'Late'], lines)
}

/** Rows that are not given keep their published figures. */
export function publish(given) {
  const rows = saveRows(PUBLISHED, given)
  const path = join(ROOT, 'docs/internals/performance.md')
  let page = readFileSync(path, 'utf8')
  for (const [name, write] of Object.entries({ ratios, timings, machines, calls, memory })) {
    const section = new RegExp(`(?<=<!-- ${name} -->\\n).*?(?=<!-- /${name} -->)`, 's')
    if (!section.test(page)) throw new Error(`docs/internals/performance.md has lost its <!-- ${name} --> comments.`)
    page = page.replace(section, () => `\n${write(rows)}\n\n`)
  }
  writeFileSync(path, page)
  writeFileSync(join(ROOT, 'docs/internals/performance.svg'), chart(judge(rows)))
  execSync('npx biome format --write bench/results.json docs/internals/performance.md', { cwd: ROOT, stdio: 'pipe' })
}
