// Shows how CPU time grows with the size of a project: `node bench/growth.js [SHAPE...]`, after a build.
// Each shape runs at two sizes, one four times the other. A ratio near 4 is linear, and one near 16 is quadratic.
// SCALE=0.25 makes the sizes smaller. Node's own flags, such as --cpu-prof, are passed on.
import { spawnSync } from 'node:child_process'
import { mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'

const ROOT = fileURLToPath(new URL('..', import.meta.url))
const CLI = join(ROOT, JSON.parse(readFileSync(join(ROOT, 'package.json'))).bin.runthrough)
const REPORTS = ['--reporter', 'html,json,junit']

const times = (count, make) => Array.from({ length: count }, (_, index) => make(index))
const rows = (count, body, feature = "Feature('A')") =>
  `${feature}; Data([...Array(${count}).keys()]).Scenario('a', ({ I, current }) => { ${body} })`
const loop = (count, body) =>
  `Feature('A'); Scenario('a', async ({ I }) => { for (let n = 0; n < ${count}; n++) { ${body} } })`
const run = (source, ...flags) => ({ files: { 'a_test.js': source }, args: [CLI, 'run', ...flags] })
const plan = (count, body) => ({
  files: {
    'plan.js': `const { action, defer, to } = require('runthrough/plan'); for (let n = 0; n < ${count}; n++) { ${body} }`,
  },
  args: [CLI, 'plan', 'plan.js', ...REPORTS],
})
const host = (source, body) => ({
  files: {
    'a_test.js': source,
    'host.mjs': `import { Codecept } from 'runthrough'
      const codecept = await Codecept.load('.', { silent: true, reporter: 'html,json,junit' })
      for (const test of codecept.getSuites().flatMap(suite => suite.tests)) { ${body} }
      await codecept.dispose()`,
  },
  args: ['host.mjs'],
})
const gherkin = feature => ({
  files: { 'a.feature': `Feature: A\n${feature}`, 'steps.js': "Given('row {int}', () => {})" },
  config: { gherkin: { features: './*.feature', steps: ['./steps.js'] } },
  args: [CLI, 'run', ...REPORTS],
})
const SECRET = "I.use(secret('pw-' + crypto.randomUUID()))"

/** Each shape has its smaller size, and makes a project of a given size. */
const SHAPES = {
  secrets: [2000, n => run(rows(n, SECRET), '--steps', ...REPORTS)],
  'secrets-in-workers': [2000, n => run(rows(n, SECRET), '--workers', '2', ...REPORTS)],
  'plan-actions': [10_000, n => plan(n, "action('Row', () => {})")],
  'plan-groups': [4000, n => plan(n, "to('Row ' + n, () => { action('Add', () => {}); defer('Remove', () => {}) })")],
  'run-test-calls': [1500, n => host(rows(n, 'I.use(1)'), 'await codecept.runTest(test)')],
  'run-test-suites': [
    1000,
    n => host(times(n, i => `Feature('A${i}'); Scenario('a', () => {})`).join('\n'), 'await codecept.runTest(test)'),
  ],
  'run-test-retries': [
    400,
    n =>
      host(rows(n, "throw new Error('no')"), 'await codecept.runTest(test, { retryOf: await codecept.runTest(test) })'),
  ],
  steps: [10_000, n => run(loop(n, 'I.use(n)'), ...REPORTS)],
  'awaited-steps': [10_000, n => run(loop(n, 'await I.use(n)'), '--steps')],
  blocks: [4000, n => run(loop(n, 'tryTo(() => I.fail())'), ...REPORTS)],
  'soft-failures': [1000, n => run(loop(n, "require('runthrough/effects').hopeThat(() => I.fail())"), ...REPORTS)],
  attachments: [1000, n => run(loop(n, "require('runthrough').attach('row', 'text')"), ...REPORTS)],
  output: [20_000, n => run(loop(n, "console.log('row', n)"), ...REPORTS)],
  failures: [1000, n => run(rows(n, 'I.fail()'), ...REPORTS)],
  'failures-in-one-file': [
    1000,
    n => run(`Feature('A')\n${times(n, i => `Scenario('a${i}', ({ I }) => I.fail())`).join('\n')}`, ...REPORTS),
  ],
  only: [8000, n => run(rows(n, '', "Feature.only('A')"))],
  files: [
    500,
    n => ({
      files: Object.fromEntries(times(n, i => [`a${i}_test.js`, `Feature('A${i}'); Scenario('a', () => {})`])),
      args: [CLI, 'run', ...REPORTS],
    }),
  ],
  'gherkin-steps': [3000, n => gherkin(`Scenario: a\n${times(n, i => `Given row ${i}\n`).join('')}`)],
  'gherkin-examples': [
    2000,
    n => gherkin(`Scenario Outline: a\nGiven row <n>\nExamples:\n|n|\n${times(n, i => `|${i}|\n`).join('')}`),
  ],
}

function cpuSeconds({ files, args, config }) {
  const folder = mkdtempSync(join(tmpdir(), 'growth-'))
  const all = {
    ...files,
    'codecept.conf.js': `exports.config = ${JSON.stringify({ ...(files['a.feature'] ? {} : { tests: './*_test.js' }), helpers: { Probe: { require: './probe.js' } }, ...config })}`,
    'probe.js': "module.exports = class Probe extends codecept_helper { use() {} fail() { throw new Error('no') } }",
    'cpu.cjs': `if (require('node:worker_threads').isMainThread) process.on('exit', () => {
      const { user, system } = process.cpuUsage()
      require('node:fs').writeFileSync(__dirname + '/cpu', String((user + system) / 1e6))
    })`,
  }
  try {
    for (const [name, text] of Object.entries(all)) writeFileSync(join(folder, name), text)
    mkdirSync(join(folder, 'node_modules'))
    symlinkSync(ROOT, join(folder, 'node_modules/runthrough'))
    const options = { cwd: folder, stdio: ['ignore', 'ignore', 'inherit'], timeout: 60_000, killSignal: 'SIGKILL' }
    const { signal } = spawnSync(process.execPath, [...process.execArgv, '-r', './cpu.cjs', ...args], options)
    return signal ? Number.POSITIVE_INFINITY : Number(readFileSync(join(folder, 'cpu'), 'utf8'))
  } finally {
    rmSync(folder, { recursive: true })
  }
}

const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(SHAPES)
for (const name of names) {
  const [usual, make] = SHAPES[name]
  const size = Math.round(usual * Number(process.env.SCALE ?? 1))
  const [small, large] = [size, 4 * size].map(each => cpuSeconds(make(each)))
  console.log(
    `${name.padEnd(22)} ${size}: ${small.toFixed(2)} s   ${4 * size}: ${large.toFixed(2)} s   ratio ${(large / small).toFixed(1)}`,
  )
}
