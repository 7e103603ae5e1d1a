import { readdirSync, readFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { validateXML } from 'xmllint-wasm'
import junitReporter from '../../dist/reporters/junit.js'
import { expectHostToPass, logProject, totals } from '../support/log'

const SCHEMA = createRequire(import.meta.url).resolve('mocha-junit-reporter/test/resources/jenkins-junit.xsd')
const schemaErrors = async (...documents) => {
  const xml = documents.map((contents, index) => ({ fileName: `${index}.xml`, contents }))
  return (await validateXML({ xml, schema: readFileSync(SCHEMA, 'utf8') })).errors
}

const FILES = {
  'cart.js': `const { I } = inject(); module.exports = { fill() { I.note('a'); I.note('b') } }`,
  'a_test.js': `Feature('Shop @web')
Before(({ I }) => { I.note('before') })
Scenario('nests', { meta: { owner: 'Ada' } }, ({ I, cart, test }) => {
  cart.fill(); cart.fill(); tryTo(() => I.boom()); I.note(secret('hunter2'))
  require('fs').mkdirSync(output_dir, { recursive: true })
  require('fs').writeFileSync(test.artifacts.notes = output_dir + '/notes.txt', 'my notes')
})
Scenario('differs <&">', () => { require('assert').strictEqual('a\\nb', 'a\\nc', 'bell\\x07 nul\\0 \\x1b[31mred\\x1b[0m ]]> \\ud800 hunter2') })
Scenario('shakes', { retries: 1 }, ({ I, test }) => { if (test.retryNum === 0) I.boom('not yet') })
xScenario('later', () => {})
AfterSuite(() => { throw new TypeError('untidy') })`,
}
const shop = (config = {}) => logProject(FILES, { name: 'shop', include: { cart: './cart.js' }, ...config })
const outline = steps =>
  steps.map(step => (step.steps?.length ? { [step.text ?? step.name]: outline(step.steps) } : (step.text ?? step.name)))
const FILL = { 'On cart: fill': ['I note "a"', 'I note "b"'] }
const NESTED = [{ Before: ['I note "before"'] }, FILL, FILL, 'I boom', 'I note *****']

describe.concurrent.for([
  ['a serial run', ['run']],
  ['workers', ['run-workers', '2', '--by', 'suite']],
])('the reports of %s', ([, command]) => {
  const user = shop()
  let running: Promise<unknown>
  const ran = () => (running ??= user.cli([...command, '-R', 'json,junit', '-R', 'allure,html']))

  test('are all written, are named at the end, and hold no secret', async ({ expect }) => {
    const run = await ran()
    for (const name of ['report.json', 'report.xml', 'allure-results', 'report.html'])
      expect(run.output).toContain(`report: output/${name}`)
    for (const file of readdirSync(user.path('output'), { recursive: true }).filter(name => name.includes('.')))
      expect(user.read(`output/${file}`), file).not.toContain('hunter2')
  })

  test('json has each test once, with attempts, nested steps and failures', async ({ expect }) => {
    await ran()
    const report = JSON.parse(user.read('output/report.json'))
    expect(report).toMatchObject({
      format: 'runthrough-report',
      version: 1,
      name: 'shop',
      complete: true,
      hasFailed: true,
      totals: { passed: 1, failed: 1, flaky: 1, skipped: 1 },
      errors: [{ name: 'TypeError', message: 'untidy' }],
    })
    const [nests, differs, shakes, later] = report.tests
    expect(report.tests.map(({ uid }) => uid)).toEqual(report.planned.map(({ uid }) => uid))
    expect(nests).toMatchObject({
      suite: 'Shop @web',
      tags: ['@web'],
      file: 'a_test.js',
      line: 3,
      meta: { owner: 'Ada' },
    })
    expect(nests.output).toContain('[before]\n[a]')
    expect(outline(nests.attempts[0].steps)).toEqual(NESTED)
    expect(nests.attempts[0].steps[3].status).toBe('ignored')
    expect(nests.attempts[0].attachments).toEqual([{ name: 'notes', path: 'notes.txt', contentType: 'text/plain' }])
    expect(differs.attempts[0].failure).toMatchObject({
      message: expect.stringContaining(' red ]]>'),
      diff: ['  a', '- b', '+ c'],
      location: { file: 'a_test.js', line: 8 },
      frame: expect.arrayContaining([expect.stringMatching(/^> 8 \| Scenario\('differs/)]),
    })
    expect(shakes.attempts.map(({ failure }) => failure?.message)).toEqual(['not yet', undefined])
    expect(later).toMatchObject({ status: 'skipped', attempts: [] })
  })

  test('junit fits the schema, and counts a failure outside any test', async ({ expect }) => {
    await ran()
    const xml = user.read('output/report.xml')
    expect(await schemaErrors(xml)).toEqual([])
    expect(await schemaErrors(xml.replace('<skipped', '<skiped'))).not.toEqual([])
    expect(xml).toContain('<testsuites name="shop" tests="5" failures="1" errors="1"')
    expect(xml).toContain('name="differs &lt;&amp;&quot;&gt;"')
    expect(xml).toContain('bell\\u0007 nul\\u0000 red ]]&gt; \\ud800')
    expect(xml).toContain('Attempt 1 failed: not yet')
    expect(xml).toContain(`[[ATTACHMENT|${user.path('output/notes.txt')}]]`)
  })

  test('allure has a result for each attempt, with nested steps and attachments', async ({ expect }) => {
    await ran()
    const read = name => user.read(`output/allure-results/${name}`)
    const names = readdirSync(user.path('output/allure-results')).filter(name => name.endsWith('-result.json'))
    const results = names.map(name => JSON.parse(read(name)))
    const named = title => results.filter(({ name }) => name.includes(title))
    expect(results.map(({ status }) => status).sort()).toEqual([
      'broken',
      'broken',
      'failed',
      'passed',
      'passed',
      'skipped',
    ])
    const [nests] = named('nests')
    expect(outline(nests.steps)).toEqual(NESTED)
    expect(read(nests.attachments[0].source)).toBe('my notes')
    expect(nests.labels).toEqual(
      expect.arrayContaining([
        { name: 'tag', value: 'web' },
        { name: 'owner', value: 'Ada' },
      ]),
    )
    expect(new Set(named('shakes').map(({ historyId }) => historyId)).size).toBe(1)
    expect(named('differs')[0].statusDetails).toMatchObject({ expected: 'a\nc', actual: 'a\nb' })
  })
})

test.concurrent.for([['run'], ['run-workers', '2']])(
  'the steps of Gherkin and of a plan are reported by %s',
  async (command, { expect }) => {
    const user = logProject(
      {
        'a.feature': 'Feature: G\nBackground:\nGiven nothing\nScenario: g\nGiven nothing\nWhen a note\nThen a fault',
        'steps.js': `const { I } = inject(); Given('nothing', () => {}); When('a note', () => I.note('a')); Then('a fault', () => { throw new Error('no') })`,
        'a_test.js': `const { to, action } = require('prescript')
        to('Outer', () => { action('Inner', async (state, context) => { context.log('a log'); context.attach('note', 'a text') }) })`,
      },
      { gherkin: { features: '*.feature', steps: './steps.js' } },
    )
    await user.cli([...command, '-R', 'json'])
    const { tests } = JSON.parse(user.read('output/report.json'))
    const [feature, plan] = ['a.feature', 'a_test.js'].map(
      name => tests.find(({ file }) => file === name).attempts[0].steps,
    )
    expect(outline(feature)).toEqual([
      { Before: ['Given nothing'] },
      'Given nothing',
      { 'When a note': ['I note "a"'] },
      'Then a fault',
    ])
    expect(feature.map(({ status }) => status)).toEqual(['passed', 'passed', 'passed', 'failed'])
    expect(plan).toMatchObject([
      {
        text: expect.stringContaining('Outer'),
        steps: [{ text: expect.stringContaining('Inner'), log: expect.stringContaining('a log') }],
      },
    ])
    expect(user.read(`output/${plan[0].steps[0].attachments[0].path}`)).toBe('a text')
  },
)

test('junit fits the schema whatever the texts are', async () => {
  const text = fc
    .array(fc.oneof(fc.nat(0x7f), fc.nat(0xffff), fc.constantFrom(0xd83d, 0xde00, 0xfffe)))
    .map(codes => String.fromCharCode(...codes))
  const outputDir = logProject('').path('output')
  const documents = fc.sample(text, { seed: 8, numRuns: 100 }).map(any => {
    const failure = { name: any, message: any, source: any, details: [{ title: any, lines: [any] }], stack: [any] }
    const steps = [{ text: any, status: 'failed', duration: 1 }]
    const attempts = [{ startedAt: 1, duration: 1, failure, steps, attachments: [{ path: any }] }]
    const one = { suite: any, title: any, file: any, tags: [any], output: any, skipReason: any, duration: 1, attempts }
    const tests = [
      { ...one, status: 'failed' },
      { ...one, status: 'skipped' },
    ]
    const reporter = junitReporter({ options: {}, outputDir })
    const report = { name: any, startedAt: 1, duration: 1, errors: [failure], cancelled: true }
    reporter.end({ ...report, tests: tests.slice(1) })
    return readFileSync(reporter.end({ ...report, tests: tests.toReversed() }), 'utf8')
  })
  expect(await schemaErrors(...documents)).toEqual([])
})

describe.concurrent('choosing reporters', () => {
  const PASSING = `Feature('A'); Scenario('a', () => {}); Scenario('b', () => {})`

  test('the config, the flags and ALLURE_RESULTS_DIR each choose, and options can be for one reporter', async ({
    expect,
  }) => {
    const user = logProject(PASSING, { reporters: { junit: { output: 'ci/junit.xml' }, html: false } })
    await user.cli(['run'], { env: { ALLURE_RESULTS_DIR: 'for-allure' } })
    expect([user.has('ci/junit.xml'), user.has('output/report.html')]).toEqual([true, false])
    expect(readdirSync(user.path('for-allure'))).toHaveLength(2)
    const run = await user.cli(['run', '-R', 'json,html', '-O', 'json.output=all.json,html.showStep=false'])
    expect([user.has('all.json'), user.has('output/report.html')]).toEqual([true, true])
    expect(run.output).not.toContain('junit')
    expect(run.output).toMatch(/"showStep" of reporter html.*Did you mean "showSteps"/)
  })

  test("our names win over Mocha's, and other names are Mocha reporters", async ({ expect }) => {
    const mocha = `module.exports = class { constructor(runner, { reporterOptions }) { runner.on('pass', test => console.log(reporterOptions.say, test.title)) } }`
    const user = logProject({ 'a_test.js': PASSING, 'mine.js': mocha, 'json.js': mocha })
    const run = await user.cli(['run', '-R', 'json,./mine.js', '-O', 'say=heard'])
    expect(run.output.match(/heard \w|Warning.*/g)).toEqual(['heard a', 'heard b'])
    expect(user.has('output/report.json')).toBe(true)
  })

  test('a reporter that fails makes the run fail, and costs the others nothing', async ({ expect }) => {
    const plugin = `module.exports = { name: 'mine', setup({ reporters }) {
      reporters.register('broken', () => ({ test() { throw new Error('out of ink') } }))
      reporters.register('count', ({ options }) => ({ end: report => console.log(options.say, report.tests.length) }))
    } }`
    const user = logProject(
      { 'a_test.js': PASSING, 'mine.js': plugin },
      { plugins: { mine: { enabled: true, require: './mine.js' } } },
    )
    const run = await user.cli(['run', '-R', 'broken,count,json', '-O', 'count.say=counted'])
    expect([run.code, totals(run)]).toEqual([1, '2 passed'])
    expect(run.output.match(/counted 2|Reporter "broken" failed: out of ink/g)).toHaveLength(2)
    expect(JSON.parse(user.read('output/report.json'))).toMatchObject({ hasFailed: true, totals: { passed: 2 } })
  })

  test("a host's run calls add up to one report, until it resets the result", async ({ expect }) => {
    await expectHostToPass(
      expect,
      logProject(PASSING),
      `const codecept = await open({ reporter: 'json' })
      const reported = () => titles(JSON.parse(fs.readFileSync('output/report.json')).tests)
      const [a, b] = codecept.getSuites()[0].tests
      for (const one of [a, b]) await codecept.runTest(one)
      assert.deepEqual(reported(), ['a', 'b'])
      container.result().reset()
      await codecept.runTest(b)
      assert.deepEqual(reported(), ['b'])
      await codecept.teardown()`,
    )
  })
})
