import { test } from 'vitest'
import { configFile, project } from '../../support/project.js'

const gherkin = { features: './features/*.feature', steps: ['./steps.js'] }
const config = (more = {}) => configFile({ helpers: { Log: { require: './log.js' } }, gherkin, ...more })
const log = `module.exports = class extends Helper {
  async log(text) { await new Promise(setImmediate); console.log('LOG ' + text) }
  fail(text) { throw new Error(text) }
}`
const logged = output => [...output.matchAll(/^LOG (.*)/gm)].map(([, text]) => text)
const dos = text => `\uFEFF${text.replaceAll('\n', '\r\n')}`

test.concurrent('features, rules, outlines, tables and doc strings run in order', async ({ expect }) => {
  const user = project(
    {
      'codecept.conf.js': config({ gherkin: { features: ['./features/*.feature'], steps: './steps/*.{js,ts}' } }),
      'log.js': log,
      'features/empty.feature': '# nothing yet\n',
      'features/cart.feature': dos(`@cart
Feature: cart
  For buyers
  Background:
    Given a shop

  @plain
  Scenario: typed values
    When I take 2 red "tea cups" for $1.5
    * the stock is
      | name | left |
      | tea  | 3    |

  @ruled
  Rule: discounts
    Background:
      Given a sale
    Scenario Outline: pay for <item>
      Then the receipt for <item> says
        """<item>
        <item> costs <price>
        """
      Examples:
        | item    | price |
        | <price> | $&    |
      @late
      Examples:
        | item | price |
        | jam  | 4     |
`),
      'features/kiosk.feature': dos(
        '# language: de\nFunktionalität: Kiosk\nSzenariogrundriss: Laden\nAngenommen a <was>\nBeispiele:\n|was|\n|shop|\n',
      ),
      'steps/a.js': `
        const { I } = inject()
        const { dataTableArgument } = require('codeceptjs')
        Given(/^a (shop|sale)$/g, what => { I.log(what) })
        When('I take {int} {colour} {string} for \${float}', (...args) => { I.log(JSON.stringify(args)) })
        Then('the stock is', table => {
          I.log(JSON.stringify([table.rows[1].cells[0].value, table.parse().hashes(), new dataTableArgument(table).rows()]))
        })
        Before(test => I.log('start ' + test.title + ' / ' + test.tags))`,
      'steps/b.ts': `
        import { DefineParameterType, Then } from 'runthrough'
        DefineParameterType({ name: 'colour', regexp: /red|blue/, transformer: async (name: string) => name.toUpperCase() })
        Then('the receipt for {} says', (item: string, text: { content: string; mediaType: string }) => {
          console.log(['LOG', item, text.mediaType, text.content].join(' '))
        })`,
    },
    { prefix: 'gherkin é ' },
  )
  const { code, output } = await user.cli(['run', '--steps'])
  expect(logged(output)).toEqual([
    ...['shop', 'start typed values @plain / @cart,@plain', '[2,"RED","tea cups",1.5]'],
    '["tea",[{"name":"tea","left":"3"}],[["tea","3"]]]',
    ...['shop', 'start pay for <price> @ruled / @cart,@ruled', 'sale', '<price> <price> <price> costs $&'],
    ...['shop', 'start pay for jam @ruled @late / @cart,@ruled,@late', 'sale', 'jam jam jam costs 4'],
    ...['start Laden {"was":"shop"} / ', 'shop'],
  ])
  expect(output).toContain('cart @cart --\n  For buyers')
  expect(output).toMatch(/\* the stock is\n +\| name \| left \|\n +\| tea {2}\| 3 {4}\|/)
  expect(output.match(/Angenommen a shop/g)).toHaveLength(1)
  expect(output).not.toContain('I log "shop"')
  expect([code, output.includes('4 passed')]).toEqual([0, true])

  expect(logged((await user.cli(['run', '--grep', '@late'])).output)).toHaveLength(4)
  expect((await user.cli(['run', 'features/cart.feature:19'])).output).toContain('2 passed')
})

test.concurrent('a failure stops its scenario, names its step, and reaches hooks and events', async ({ expect }) => {
  const user = project({
    'codecept.conf.js': config(),
    'log.js': log,
    'features/a.feature': `Feature: faults
      Scenario: unawaited
        Given fine
        When broken
        Then fine
      Scenario: undefined
        Given I own 3 aples
      Scenario: ambiguous
        Given twice over
      Scenario: bad hook
        Given fine`,
    'steps.js': `
      const { I } = inject()
      const { event } = codeceptjs
      for (const name of Object.values(event.bddStep)) {
        event.dispatcher.on(name, step => /broken/.test(step.text ?? step) && console.log(['LOG', name, step.text ?? step, step.status].join(' ')))
      }
      Given('fine', () => { I.log('fine') })
      When('broken', () => { I.fail('no luck'); I.log('not reached') })
      Given('I own {int} apples', () => {})
      Given('twice {word}', () => I.log('first'))
      Given(/twice/, () => I.log('second'))
      Given('a {nonsense} type', () => {})
      Before(async test => { await null; if (test.title === 'bad hook') throw new Error('hook broke') })
      Fail((test, error) => I.log('fail ' + error.message))
      After(test => { if (test.title === 'unawaited') throw new Error('after broke') })
      After(test => I.log('after ' + test.state))`,
  })
  const { code, output } = await user.cli()
  expect(logged(output)).toEqual([
    ...['fine', 'bddStep.before broken ', 'bddStep.started When broken queued'],
    ...['bddStep.finished When broken failed', 'bddStep.after broken failed', 'fail no luck', 'after failed'],
    ...['fail No steps matching "I own 3 aples"', 'after failed'],
    ...['first', 'after passed'],
    ...['fail hook broke', 'after failed'],
  ])
  expect([code, output.includes('1 passed, 3 failed')]).toEqual([1, true])
  expect(output).toMatch(/Scenario \(features.a.feature:4\):\s+✔ Given fine\s+✖ When broken/)
  expect(output).toContain('after broke')
  expect(output).toMatch(/Nearest definition:\s+I own \{int\} apples \(steps.js:9:7\)/)
  expect(output).toContain("Given('I own {int} aples', (number) => {")
  expect(output).toMatch(/> 7 \| +Given I own 3 aples/)
  expect(output).toContain('the first is used: twice {word} (steps.js:10:7), /twice/ (steps.js:11:7)')
  expect(output).toContain('The step definition at steps.js:12:7 can match nothing')
})

test.concurrent('--features and --tests choose a kind, and test files keep their own Before', async ({ expect }) => {
  const user = project({
    'codecept.conf.js': config(),
    'log.js': log,
    'features/a.feature': 'Feature: a\nScenario: one\nGiven a step',
    'steps.js': "Given('a step', () => inject().I.log('feature'))",
    'a_test.js': "Feature('b'); Before(({ I }) => I.log('before')); Scenario('two', ({ I }) => I.log('test'))",
  })
  const run = async (...flags) => logged((await user.cli(['run', ...flags])).output)
  expect(await run()).toEqual(['before', 'test', 'feature'])
  expect(await run('--features')).toEqual(['feature'])
  expect(await run('--tests')).toEqual(['before', 'test'])
})

test.concurrent('kernels share step files, an edit is seen after refresh(), and faults are named', async ({
  expect,
}) => {
  const user = project({
    'codecept.conf.js': configFile({ gherkin: { ...gherkin, avoidDuplicateSteps: true } }),
    'features/a.feature': 'Feature: a\nScenario: one\nGiven a step\nAnd a shared step',
    'steps.js':
      "require('./more'); Before(() => console.log('LOG hook')); Given('a step', () => console.log('LOG old'))",
    'more.js': "Given('a shared step', () => console.log('LOG shared'))",
    'host.mjs': `
      import { readFileSync, writeFileSync } from 'node:fs'
      import { Codecept } from 'runthrough'
      const load = override => Codecept.load('.', { override, exitCode: false, print: line => line.startsWith('LOG') && console.log(line) })
      const show = error => console.log('LOG ' + error.message.replaceAll('\\n', ' '))
      const [first, second] = [await load(), await load()]
      await first.run()
      await second.run()
      writeFileSync('steps.js', '\\n' + readFileSync('steps.js', 'utf8').replace('old', 'newer'))
      await second.refresh()
      await second.run()

      writeFileSync('features/a.feature', 'Feature: a\\nScenario: one\\nGiven a step\\nnonsense')
      await second.refresh()
      await second.run().catch(show)
      await Promise.all([first.teardown(), second.teardown()])
      writeFileSync('again.js', "Given('a step', () => {})")
      await load({ gherkin: { steps: ['./steps.js', './again.js'] } }).catch(show)
      await load({ gherkin: { steps: ['./stepz.js'] } }).catch(show)
      await load({ gherkin: { features: 5 } }).catch(show)
      console.log('LOG', typeof Given, typeof Fail)`,
  })
  const { code, output } = await user.script('host.mjs')
  expect(logged(output), output).toEqual([
    ...['hook', 'old', 'shared', 'hook', 'old', 'shared', 'hook', 'newer', 'shared'],
    expect.stringMatching(/is not valid Gherkin. features.a.feature:4:1: .*got 'nonsense'/),
    expect.stringMatching(/Step 'a step' is already defined at steps.js:2:\d+, and again at again.js:1:1/),
    expect.stringContaining('Did you mean "steps.js"?'),
    expect.stringContaining('are paths or lists of paths'),
    'undefined undefined',
  ])
  expect(code).toBe(0)
})
