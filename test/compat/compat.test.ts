import { readdirSync } from 'node:fs'
import { join } from 'node:path'
import { describe, expect, test } from 'vitest'
import { runProject } from '../../dist/entries/testing.js'
import { states } from '../support/host'
import { configFile, project, ROOT } from '../support/project'

const NAMES = {
  '': 'codecept Codecept output container event recorder config actor helper Helper pause within dataTable dataTableArgument store locator heal ai Workers Secret secret session inject locate',
  container:
    'STANDARD_ACTING_HELPERS actor append clear create createMocha helpers mocha plugins result share started support supportObjects translation tsFileMapping',
  recorder:
    'add catch catchWithoutStop cleanAsyncErr errHandler getAsyncErr getCurrentSessionId getQueueId ignoreErr isRunning promise reset retries retry saveFirstAsyncError scheduled session start startUnlessRunning stop throw toString',
  config: 'addHook append create get hooksCount load reset runHooksFrom runPendingHooks',
  output:
    'colors debug error hook level log plugin print process result say scenario standWithUkraine step stepShift styles success suite test',
  store:
    'autoRetries codeceptDir currentStep currentSuite currentTest debugMode dryRun featureOnly initialize maskSensitiveData noGlobals onPause outputDir scenarioOnly timeouts tsFileMapping visibleLocator workerMode',
  'Codecept.prototype':
    'bootstrap init initGlobals loadTests requireModules run runHooks teardown shuffle getSuites runSuite runTest',
}
const GLOBALS =
  'codecept_dir output_dir pause inject share codecept_helper Helper codecept_actor actor Actor within session DataTable locate secret codeceptjs Given When Then DefineParameterType maskSensitiveData BeforeAll AfterAll Feature xFeature BeforeSuite AfterSuite Background Scenario xScenario Before After Data xData codecept_debug debugMode describe context it specify xdescribe xit before after beforeEach afterEach'

/** Each deep path, and the member of the root object that it is. */
const SAME = {
  ...Object.fromEntries(
    'container event recorder output config store helper actor codecept locator pause within session heal ai'
      .split(' ')
      .map(name => [name, name]),
  ),
  ...{
    secret: 'Secret',
    runner: 'Runner',
    step: 'Step',
    workers: 'Workers',
    'data/table': 'dataTable',
    'data/dataTableArgument': 'dataTableArgument',
  },
}

test("every name of CodeceptJS's surface is there, through require and through import", async () => {
  const deep = readdirSync(join(ROOT, 'dist/entries/lib'), { recursive: true }).filter(name => name.endsWith('.js'))
  const user = project({
    'codecept.conf.js': configFile({ tests: '*_test.*' }),
    'a_test.js': `const assert = require('assert/strict')
const root = require('codeceptjs')
Feature('require')
Scenario('names', () => {
  const missing = Object.entries(${JSON.stringify(NAMES)}).flatMap(([path, names]) => {
    const owner = path.split('.').filter(Boolean).reduce((object, key) => object[key], root)
    return names.split(' ').filter(name => !(name in owner)).map(name => path + '.' + name)
  })
  assert.deepEqual([...missing, ...'${GLOBALS}'.split(' ').filter(name => globalThis[name] === undefined)], [])
  assert.equal(codeceptjs.codecept.version(), '3.7.9')
})
Scenario('paths', () => {
  for (const path of ${JSON.stringify(deep)}) assert.equal(require('codeceptjs/lib/' + path), require('codeceptjs/lib/' + path.slice(0, -3)))
  for (const [path, name] of Object.entries(${JSON.stringify(SAME)})) {
    assert.ok(root[name], name)
    assert.equal(require('codeceptjs/lib/' + path), root[name], path)
    assert.ok(require('codeceptjs/lib/' + path).default, path)
  }
  assert.equal(class extends Helper {}.default, undefined)
  assert.equal(require('codeceptjs/lib/secret').secret, secret)
  assert.equal(require('codeceptjs/lib/step').MetaStep, root.MetaStep)
  assert.equal(require('codeceptjs/store').default, root.store)
  assert.throws(() => require('codeceptjs/lib/command/run'), /has no such part/)
})
Scenario('utilities', ({ test }) => {
  const utils = require('codeceptjs/lib/utils')
  assert.equal(utils.clearString('a/b: "c"?<d>.'), 'a_b__c.(d)')
  assert.equal(utils.screenshotOutputFolder('a.png'), require('path').join(output_dir, 'a.png'))
  assert.equal(utils.requireWithFallback('not-installed-here', 'path'), require('path'))
  assert.equal(require('codeceptjs/lib/mocha/test').testToFileName({ title: 'a b | {"n":1}' }, { suffix: 'x' }), 'a_b_x')
  assert.throws(() => require('codeceptjs/lib/assert/equal').equals('count').assert(1, 2), { name: 'AssertionError' })
  assert.throws(() => new (require('codeceptjs/lib/helper/errors/ElementNotFound'))('#a'), /Element "#a" was not found/)
  assert.equal(new (require('codeceptjs/lib/assert/error'))({ a: 1 }, 'saw {{a}}').inspect(), 'saw 1')
  assert.equal(test.ctx.currentTest, test)
  root.heal.addRecipe('reload', {})
})`,
    'b_test.mjs': `import assert from 'node:assert/strict'
import root, { container } from 'codeceptjs'
import Container from 'codeceptjs/lib/container'
import REST from 'codeceptjs/lib/helper/REST'
import { secret } from 'codeceptjs/lib/secret'
import { clearString } from 'codeceptjs/lib/utils.js'
import store from 'codeceptjs/store'
Feature('import')
Scenario('paths', () => {
  assert.ok(Container === container && store === root.store && secret === root.secret)
  assert.equal(REST.name + clearString(' '), 'REST_')
})`,
  })
  const { output } = await user.cli()
  expect(output).toContain('OK  | 4 passed')
  expect(output).toContain('Self-healing is not supported: the recipe "reload"')
})

describe('runner scripts', () => {
  const CONFIG = `const config = { tests: './*_test.js', bootstrap: done => setImmediate(done, console.log('up')), teardown: () => console.log('down') }`
  const lifecycle = start => `;(async () => {
  const codecept = new Codecept(config, { steps: true })
  ${start}
  try {
    await codecept.bootstrap()
    codecept.loadTests('**_test.js')
    await codecept.run(process.argv[2])
  } finally {
    await codecept.teardown()
  }
})()`
  const SCRIPTS = {
    'with init awaited': lifecycle('await codecept.init(__dirname)'),
    'with init not awaited': lifecycle('codecept.init(__dirname)'),
    'with the parts of init': lifecycle(
      'codecept.initGlobals(__dirname); container.create(config, {}); codecept.runHooks()',
    ),
    'that awaits nothing and never tears down': `const codecept = new Codecept(config, { steps: true })
container.create(config, { steps: true })
codecept.bootstrap()
codecept.loadTests('*_test.js')
codecept.run()`,
    'that extends the class': `class Mine extends Codecept { loadTests() { super.loadTests('a_*.js') } }
${lifecycle('await codecept.init(__dirname)').replace('new Codecept', 'new Mine')}`,
  }

  test.concurrent.for(Object.keys(SCRIPTS))('one %s', async name => {
    const user = project({
      'a_test.js': `Feature('A')\nScenario('passes', ({ I }) => I.say('said'))\nScenario('fails', () => { throw new Error('no') })`,
      'script.js': `const { codecept: Codecept, container } = require('runthrough')\n${CONFIG}\n${SCRIPTS[name]}`,
    })
    const { code, output } = await user.script('script.js')
    expect(output).toMatch(/^up$.*said.*1 passed, 1 failed/ms)
    expect(/^down$/m.test(output)).toBe(!name.includes('never tears down'))
    expect(code).toBe(1)
  })
})

describe("Mocha's globals", () => {
  const run = async files => {
    const { result, output } = await runProject({ files })
    return { result, log: output.match(/(?<=^# ).*/gm) }
  }
  const LOG = `const log = text => () => console.log('#', text)\n`

  test('hooks run in the order that Mocha gives them', async () => {
    const { result, log } = await run({
      'a_test.js': `${LOG}before(log('root before')); after(log('root after')); beforeEach(log('root each'))
describe('outer', () => {
  before(function () { this.shared = 1; log('outer before')() })
  after(log('outer after'))
  afterEach('named', log('outer afterEach'))
  context('first', () => {
    before(log('first before')); after(log('first after')); beforeEach(log('first each'))
    it('a', function () { log('a ' + this.shared)() })
    it('b', done => setImmediate(() => done(log('b')())))
  })
  describe('second', () => { specify('c', log('c')) })
  it('own', log('own'))
})`,
      'b_test.js': `${LOG}BeforeAll(log('BeforeAll'))
Feature('F')
BeforeAll(log('of the feature')); AfterAll(log('after the feature'))
Scenario('s', log('s'))`,
    })
    expect(result.tests.map(each => each.fullTitle())).toEqual([
      'outer: own',
      'outer: first a',
      'outer: first b',
      'outer: second c',
      'F: s',
    ])
    expect(result.tests[1].line).toBe(9)
    expect(log).toEqual([
      ...['root before', 'BeforeAll', 'outer before', 'root each', 'own', 'outer afterEach'],
      ...['root each', 'first before', 'first each', 'a 1', 'outer afterEach'],
      ...['root each', 'first each', 'b', 'outer afterEach'],
      ...['root each', 'first after', 'c', 'outer afterEach', 'outer after'],
      ...['of the feature', 'root each', 's', 'after the feature', 'root after'],
    ])
    expect(result.hasFailed).toBe(false)
  })

  test('each way to fail or to skip counts', async () => {
    const { result } = await run({
      'a_test.js': `describe('D', function () {
  it('throws', () => { throw new Error('no') })
  it('gives done an error', done => done(new Error('no')))
  it('times out', done => {}).timeout(20)
  it('sets its timeout', function (done) { this.timeout(20) })
  it('is retried', function () { this.retries(1); if (!this.test.retryNum) throw new Error('once') })
  it('has no body'); xit('is off', () => {}); it('skips itself', function () { this.skip() })
  describe.skip('off', () => it('inside', () => {}))
  describe('broken', () => { before(() => Promise.reject(new Error('no'))); it('one', () => {}); it('two', () => {}) })
  describe('untidy', () => { after(() => { throw new Error('left over') }); it('passes', () => {}) })
})
it('stands alone', () => {})`,
    })
    const titled = state => Object.keys(states(result)).filter(title => states(result)[title] === state)
    expect(titled('failed')).toEqual([
      'throws',
      'gives done an error',
      'times out',
      'sets its timeout',
      'broken one',
      'broken two',
    ])
    expect(titled('skipped')).toEqual(['has no body', 'is off', 'skips itself', 'off inside'])
    expect(titled('passed')).toEqual(['is retried', 'untidy passes', 'stands alone'])
    expect(result.errors).toMatchObject([{ message: 'left over', source: 'An "after" hook of "untidy"' }])
  })

  test('.only narrows the run, and an async describe is refused', async () => {
    const only = await run({
      'a_test.js': `describe('D', () => { it('no', () => {}); describe.only('in', () => { it('yes', () => {}) }) })`,
    })
    expect(states(only.result)).toEqual({ 'in yes': 'passed' })
    await expect(run({ 'a_test.js': `describe('D', async () => {})` })).rejects.toThrow('must not be async')
  })
})

describe('a reporter for Mocha', () => {
  const tests = () => {
    Feature('F')
    Before(() => {})
    Scenario('flaky', { retries: 1 }, ({ test }) => test.retryNum || Promise.reject(new Error('once')))
    Scenario.skip('skipped', () => {})
  }
  const using = Reporter => ({
    plugins: { mine: () => void codeceptjs.container.mocha().reporter(Reporter, { key: 1 }) },
  })

  test("gets Mocha's events in Mocha's order, and is waited for", async () => {
    const log = []
    class Reporter {
      constructor(runner, { reporterOptions }) {
        log.push(`${runner.total} ${reporterOptions.key}`)
        for (const name of [
          'start',
          'suite',
          'hook',
          'hook end',
          'test',
          'retry',
          'pass',
          'pending',
          'test end',
          'suite end',
          'end',
        ])
          runner.on(name, () => log.push(name))
      }
      done(failures, callback) {
        setImmediate(() => callback(log.push(`done ${failures}`)))
      }
    }
    await runProject({ tests, config: using(Reporter) })
    expect(log.join()).toBe(
      '2 1,start,suite,suite,test,hook,hook end,retry,test,hook,hook end,pass,test end,pending,test end,suite end,suite end,end,done 0',
    )
  })

  test("may be a class in the config's `mocha`, whose other keys are honoured or named", async () => {
    const seen = []
    const reporter = class {
      constructor(runner) {
        runner.on('test end', ({ title }) => seen.push(title))
      }
    }
    const { output } = await runProject({ tests, config: { mocha: { reporter, grep: 'flaky', ui: 'tdd' } } })
    expect(seen).toEqual(['flaky'])
    expect(output.match(/Warning.*/g)).toEqual([expect.stringContaining('"mocha.ui" is not supported')])
  })

  test('that throws is named, and fails the run but no test', async () => {
    class Faulty {
      constructor(runner) {
        runner.on('pass', () => JSON.parse('{'))
      }
    }
    const { result } = await runProject({ tests, config: using(Faulty) })
    expect(result.errors).toMatchObject([
      { code: 'REPORTER_ERROR', message: expect.stringContaining('Reporter "Faulty" failed') },
    ])
    expect(result).toMatchObject({ hasFailed: true, stats: { passes: 1, failures: 0 } })
  })
})
