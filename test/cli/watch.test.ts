import { renameSync, rmSync } from 'node:fs'
import { expect, test } from 'vitest'
import { configFile, project } from '../support/project'
import { cliInTerminal, KEYS } from '../support/terminal'

const ran = text => [...text.matchAll(/[✔✖] (\w+) in/g)].map(([found]) => found.slice(0, -3))
const scenario = (title, body = '', names = 'I') =>
  `Feature('F'); Scenario('${title}', async ({ ${names} }) => { ${body} })`

/** Saves in one step, as editors do, so that no run sees half of a file or of a new folder. */
function save(user, name, text) {
  const [top] = name.split('/')
  const moved = user.has(top) ? name : top
  user.write(`.draft/${name}`, text)
  renameSync(user.path(`.draft/${moved}`), user.path(moved))
}

test('--watch runs the tests that an edit affects, on one browser, and survives mistakes', async () => {
  const config = {
    tests: './**/*_test.js',
    helpers: { Puppeteer: {} },
    include: { cart: './cart.js' },
    reporters: ['json'],
  }
  const browser = `await I.usePuppeteerTo('tell', ({ browser }) => console.log('browser', browser.process().pid))`
  const user = project({
    'codecept.conf.js': configFile(config),
    'lib/deep.js': 'exports.price = 1',
    'lib/prices.js': `module.exports = require('./deep.js')`,
    'cart.js': 'module.exports = { open() {} }',
    'a_test.js': `const { price } = require('./lib/prices.js'); ${scenario('imports', `${browser}; require('assert').equal(price, 1)`)}`,
    'b_test.js': scenario('injects', 'cart.open()', 'cart'),
  })
  const terminal = cliInTerminal(user, ['run', '--watch'])
  const round = () => terminal.next('q to quit.')
  const after = (name, text) => {
    save(user, name, text)
    return round()
  }

  const first = await round()
  expect(ran(first)).toEqual(['✔ imports', '✔ injects'])
  const second = await after('lib/deep.js', 'exports.price = 2')
  expect(ran(second)).toEqual(['✖ imports'])
  expect(second).toContain(/browser \d+/.exec(first)[0])
  expect(JSON.parse(user.read('output/report.json')).totals).toMatchObject({ passed: 0, failed: 1 })
  terminal.type('f')
  expect(ran(await round())).toEqual(['✖ imports'])
  expect(await after('lib/deep.js', 'exports.price = (')).toContain('deep.js')
  expect(ran(await after('lib/deep.js', 'exports.price = 1'))).toEqual(['✔ imports'])

  save(user, 'notes.json', '{}')
  expect(ran(await after('cart.js', `module.exports = { open() { throw new Error('shut') } }`))).toEqual(['✖ injects'])
  expect(ran(await after('new/folder/c_test.js', scenario('added')))).toEqual(['✔ added'])
  expect(await after('codecept.conf.js', 'exports.config = {')).toContain('did not load')
  expect(ran(await after('codecept.conf.js', configFile({ ...config, helpers: {}, grep: 'added' })))).toEqual([
    '✔ added',
  ])
  terminal.type(KEYS.enter)
  expect(ran(await round())).toEqual(['✔ added'])
  terminal.type('q')
  expect((await terminal.done).code).toBe(0)
})

test('--watch runs an edited feature alone, and everything after an edit of a step definition', async () => {
  const user = project({
    'codecept.conf.js': configFile({ gherkin: { features: '*.feature', steps: './steps.js' } }),
    'steps.js': `Given('a step', () => {})`,
    'a.feature': 'Feature: A\nScenario: first\nGiven a step',
    'b.feature': 'Feature: B\nScenario: second\nGiven a step',
    'c_test.js': scenario('gone'),
  })
  const terminal = cliInTerminal(user, ['run', '--watch'])
  const round = async () => ran(await terminal.next('q to quit.'))
  expect(await round()).toEqual(['✔ first', '✔ second', '✔ gone'])
  rmSync(user.path('c_test.js'))
  save(user, 'a.feature', 'Feature: A\nScenario: edited\nGiven a step')
  expect(await round()).toEqual(['✔ edited'])
  save(user, 'steps.js', `Given('a step', () => { throw new Error('no') })`)
  expect(await round()).toEqual(['✖ edited', '✖ second'])
  terminal.type(KEYS.ctrlC)
  expect((await terminal.done).code).toBe(1)
})

test.for([[], ['--workers', '2']])(
  '--watch, also in workers (%#), keeps to the files and lines that it was given, and ends red after a red run',
  async flags => {
    const tests = `Feature('F')\nScenario('one', () => {})\nScenario('two', () => { throw new Error('no') })`
    const user = project({ 'codecept.conf.js': configFile(), 'a_test.js': tests, 'b_test.js': scenario('other') })
    const run = user.start(['run', '--watch', 'a_test.js:3', ...flags])
    await run.shows('Waiting for changes')
    save(user, 'b_test.js', scenario('changed'))
    save(user, 'a_test.js', tests.replace('two', 'second'))
    await run.shows('✖ second')
    run.child.kill('SIGINT')
    const { code, output } = await run.done
    expect([code, ran(output)]).toEqual([1, ['✖ two', '✖ second']])
  },
)
