import { readdirSync } from 'node:fs'
import { expect, test } from 'vitest'
import { configFile } from '../support/project'
import { installed } from './installed'

const TESTS = {
  'probe.cjs': `module.exports = class extends Helper {
  greet() {}
  compare(a, b) { require('assert').strictEqual(a, b) }
}`,
  'page.cjs': `const { I } = inject()\nmodule.exports = { open() { I.greet('page') } }`,
  'a_test.js': `Feature('Shop')
Before(({ I }) => I.greet('before'))
Scenario('passes @smoke', ({ I, page }) => {
  console.log('from the test')
  page.open()
  I.greet(secret('hunter2'))
  I.addMochawesomeContext({ title: 'order', value: 7 })
})
Scenario('fails <b>', ({ I }) => I.compare('left', 'right'))
Scenario('is flaky', { retries: 1 }, ({ I, test }) => I.compare(test.retryNum, 1))
Scenario.skip('is skipped', () => {})`,
  'b_test.js': `Feature('Broken')
BeforeSuite(() => { throw new Error('no database') })
Scenario('never starts', () => {})`,
}
const shop = (config, options) =>
  installed(
    {
      ...TESTS,
      'codecept.conf.js': configFile({
        helpers: { Probe: { require: './probe.cjs' }, Mochawesome: {} },
        include: { page: './page.cjs' },
        ...config,
      }),
    },
    options,
  )
const COMMANDS = [['run'], ['run-workers', '2']]

function expectMochawesome(text) {
  const { stats, results } = JSON.parse(text)
  expect(stats).toMatchObject({ suites: 2, tests: 5, passes: 2, failures: 2, pending: 1, skipped: 0, other: 0 })
  const [[passes, fails, flaky, skipped], [unstarted]] = results[0].suites.map(suite => suite.tests)
  expect(passes).toMatchObject({
    fullTitle: 'Shop: passes @smoke',
    pass: true,
    code: expect.stringContaining('page.open()'),
  })
  expect(passes.code).toContain("I.greet(secret('*****'))")
  expect(JSON.parse(passes.context)).toEqual({ title: 'order', value: 7 })
  expect(fails.err.diff).toBe('- left\n+ right\n')
  expect([flaky.state, skipped.pending, unstarted.err.message]).toEqual(['passed', true, 'Error: no database'])
}

function expectJunit(xml) {
  expect(xml).toMatch(/<testsuites name="Mocha Tests" time="[\d.]+" tests="5" failures="2" skipped="1">/)
  expect([...xml.matchAll(/<testsuite name="([^"]*)"/g)].map(match => match[1])).toEqual([
    'Root Suite',
    'Shop',
    'Broken',
  ])
  expect(xml).toMatch(/name="Shop: fails &lt;b&gt;"[^>]*>\s*<failure message="Expected values to be strictly equal/)
  expect(xml).toMatch(/name="Broken: never starts"[^>]*>\s*<failure message="no database"/)
}

test.concurrent.for(COMMANDS.map(args => ({ args })))(
  'mochawesome and mocha-junit-reporter, with $args',
  async ({ args }) => {
    const user = shop({ mocha: { reporterOptions: { reportDir: 'output', consoleReporter: 'none', outputs: true } } })
    const run = await user.cli([
      ...args,
      '--reporter',
      'mochawesome,mocha-junit-reporter',
      '-O',
      'mochaFile=output/r.xml',
    ])
    expect(run, run.output).toMatchObject({ code: 1, output: expect.stringContaining('2 passed, 2 failed') })
    expectMochawesome(user.read('output/mochawesome.json'))
    expect(user.read('output/mochawesome.html')).toContain('never starts')
    expectJunit(user.read('output/r.xml'))
    expect(user.read('output/r.xml')).toContain('<system-out>from the test</system-out>')
  },
)

test.concurrent('mocha-multi, configured as for CodeceptJS', async () => {
  const reporterOptions = {
    'codeceptjs-cli-reporter': { stdout: '-', options: { steps: true } },
    mochawesome: { stdout: './output/console.log', options: { reportDir: './output', reportFilename: 'report' } },
    'mocha-junit-reporter': { stdout: './output/junit.log', options: { mochaFile: './output/result.xml' } },
  }
  const user = shop({ mocha: { reporterOptions } }, { real: true })
  const run = await user.cli(['run', '--reporter', 'mocha-multi'])
  expect(run, run.output).toMatchObject({ code: 1, output: expect.stringContaining('2 passed, 2 failed') })
  expectMochawesome(user.read('output/report.json'))
  expectJunit(user.read('output/result.xml'))
})

test.concurrent('mocha-multi-reporters, named in the config', async () => {
  const reporterOptions = {
    reporterEnabled: 'codeceptjs/lib/mocha/cli, mochawesome, mocha-junit-reporter',
    mochawesomeReporterOptions: { reportDir: 'output' },
    mochaJunitReporterReporterOptions: { mochaFile: 'output/result.xml' },
  }
  const user = shop({ mocha: { reporter: 'mocha-multi-reporters', reporterOptions } }, { real: true })
  const run = await user.cli()
  expect(run, run.output).toMatchObject({ code: 1, output: expect.stringContaining('2 passed, 2 failed') })
  expectMochawesome(user.read('output/mochawesome.json'))
  expectJunit(user.read('output/result.xml'))
})

test.concurrent("Mocha's own reporters, in which a failure outside any test is red too", async () => {
  const user = shop({})
  user.write('b_test.js', `Feature('Late')\nAfterSuite(() => { throw new Error('late') })\nScenario('fine', () => {})`)
  const { output } = await user.cli(['run', '--reporter', 'spec,tap,xunit,dot', '-O', 'xunit.output=output/x.xml'])
  expect(output).toMatch(/3 passing.*\n +1 pending\n +2 failing/)
  expect(output).toMatch(/^not ok 2 Shop: fails <b>$/m)
  expect(output).toMatch(/^not ok 6 Outside any test: AfterSuite hook of "Late"$/m)
  expect(user.read('output/x.xml')).toMatch(
    /<testsuite name="Mocha Tests" tests="6" failures="0" errors="2" skipped="1"/,
  )
})

const allure = { plugins: { allure: { enabled: true, require: 'allure-codeceptjs', resultsDir: 'output/allure' } } }
const allureResults = user =>
  readdirSync(user.path('output/allure'))
    .filter(name => name.endsWith('-result.json'))
    .map(name => JSON.parse(user.read(`output/allure/${name}`)))
const outline = steps => steps.map(step => (step.steps.length > 0 ? [step.name, outline(step.steps)] : step.name))

test.concurrent.for([
  { args: ['run', '--reporter', 'mocha-junit-reporter'], type: 'commonjs', real: true },
  { args: ['run-workers', '2', '--reporter', 'mocha-junit-reporter'], type: 'module', real: false },
])('allure-codeceptjs, in a $type project with $args.0', async ({ args, type, real }) => {
  const user = shop(allure, { real })
  user.write('package.json', { type })
  user.write(
    'c_test.js',
    `import * as allure from 'allure-js-commons'
Feature('API')
Scenario('labels itself', async () => {
  await allure.owner('checkout')
  await allure.attachment('note', 'text', 'text/plain')
})`,
  )
  const run = await user.cli(args)
  expect(run, run.output).toMatchObject({ code: 1, output: expect.stringContaining('3 passed, 2 failed') })
  const results = allureResults(user)
  expect(results.map(({ name, status }) => `${name}: ${status}`).sort()).toEqual([
    'fails <b>: failed',
    'is flaky: failed',
    'is flaky: passed',
    'is skipped: skipped',
    'labels itself: passed',
    'never starts: broken',
    'passes @smoke: passed',
  ])
  const named = name => results.find(result => result.name === name)
  expect(outline(named('passes @smoke').steps)).toEqual([
    ['On page: open', ['I greet "page"']],
    'I greet *****',
    'I add mochawesome context {"title":"order","value":7}',
  ])
  expect(named('passes @smoke').labels).toContainEqual({ name: 'tag', value: 'smoke' })
  expect(named('fails <b>').steps).toMatchObject([{ status: 'failed' }])
  expect(named('labels itself').labels).toContainEqual({ name: 'owner', value: 'checkout' })
  expect(named('labels itself').steps[0].attachments).toMatchObject([{ name: 'note' }])
  expect(user.read('test-results.xml')).toContain('tests="6" failures="2"')
})

test.concurrent("allure-codeceptjs runs only its test plan, and follows each of a host's runs once", async () => {
  const user = shop(allure)
  user.write('plan.json', { version: '1.0', tests: [{ selector: 'a_test.js: Shop > passes @smoke' }] })
  user.write(
    'host.mjs',
    `import { Codecept } from 'runthrough'
const codecept = await Codecept.load('.', { silent: true })
const counts = []
for (const _ of [1, 2]) {
  const { stats } = await codecept.run('a_test.js')
  counts.push([stats.passes, stats.pending, codecept.events.listenerCount('step.start')])
}
await codecept.dispose()
console.log(JSON.stringify(counts))`,
  )
  const run = await user.script('host.mjs', { env: { ALLURE_TESTPLAN_PATH: user.path('plan.json') } })
  const [first, second] = JSON.parse(run.output)
  expect(first.slice(0, 2)).toEqual([1, 3])
  expect(second).toEqual(first)
  expect(allureResults(user).map(({ name, steps }) => [name, steps.length])).toEqual(
    Array(2).fill(['passes @smoke', 3]),
  )
})
