import { describe, test } from 'vitest'
import { logProject, notes, totals } from '../support/log'
import { configFile, project } from '../support/project'

const FILES = {
  'a_test.js': `const { output } = require('codeceptjs')
Feature('A')
Scenario('one @smoke', async ({ I }) => { I.say('a comment'); I.note(await I.grabOption('colour')); output.debug('for debug'); output.log('for verbose') })
Scenario('two', ({ I }) => {
  I.note('two')
  I.boom()
})
Scenario.skip('three', () => {})`,
  'b_test.js': "Feature('B'); Scenario('four', ({ I }) => { I.note('four') })",
}

describe.concurrent('run', () => {
  test('ends with the totals, after a report of each failure', async ({ expect }) => {
    const run = await logProject(FILES).cli()
    expect(run.output).toMatch(/\n {2}FAIL {2}\| 2 passed, 1 failed, 1 skipped {3}\/\/ \d+m?s\n$/)
    expect(run.output).toMatch(
      /1\) A: two\s+boom\s+Steps so far:\s+✔ I.note\("two"\)\s+✖ I.boom\(\)\s+a_test.js:6:5[\s\S]*> 6 \| {3}I.boom\(\)/,
    )
    expect(run.code).toBe(1)
  })

  test.for([
    [['b_test.js'], '1 passed', ['four']],
    [['a_test.js:3'], '1 passed', ['plain']],
    [['--grep', '@smoke|four'], '2 passed', ['plain', 'four']],
    [['--grep', '^A', '--invert'], '1 passed', ['four']],
    [['--bail'], '1 passed, 1 failed, 2 skipped', ['plain', 'two']],
    [['-f', 'one @', '-o', '{"helpers":{"Log":{"colour":"red"}}}'], '1 passed', ['red']],
  ])('%j', async ([args, counts, printed], { expect }) => {
    const run = await logProject(FILES).cli(['run', ...args])
    expect([totals(run), notes(run), run.code]).toEqual([counts, printed, counts.includes('failed') ? 1 : 0])
  })

  test('has four levels of output', async ({ expect }) => {
    const user = logProject(FILES)
    const parts = ['I grab option "colour"', 'a comment', 'for debug', 'for verbose']
    for (const [flags, shown] of [
      [[], 0],
      [['--steps'], 2],
      [['--debug'], 3],
      [['--verbose'], 4],
    ]) {
      const { output } = await user.cli(['run', '-g', 'one', ...flags])
      expect(parts.filter(part => output.includes(part))).toEqual(parts.slice(0, shown))
    }
  })

  test.for([
    ['codecept.conf.cjs', "module.exports = { tests: '*_test.js' }", []],
    ['codecept.config.mjs', "export const config = { tests: '*_test.js' }", []],
    ['codecept.conf.json', { tests: '*_test.js' }, []],
    ['runthrough.config.js', "export default { tests: ['*_test.js'] }", []],
    ['conf/other.js', configFile({ tests: '../*_test.js' }), ['-c', 'conf/other.js']],
    ['conf/codecept.json', { tests: '../*_test.js' }, ['-c', 'conf']],
  ])('reads the config %s', async ([name, text, args], { expect }) => {
    const run = await project({ [name]: text, 'a_test.js': "Scenario('a', () => {})" }).cli(['run', ...args])
    expect(totals(run)).toBe('1 passed')
  })

  test.for([
    ['no config', { 'codecept.conf.js': undefined }, [], /There is no config file in .*Hint: Create/s],
    ['a missing -c', {}, ['-c', 'absent.js'], /absent.js does not exist/],
    [
      'a broken config',
      { 'codecept.conf.js': 'exports.config = {{' },
      [],
      /Config file .*codecept.conf.js did not load: SyntaxError/,
    ],
    ['an empty config', { 'codecept.conf.js': '' }, [], /codecept.conf.js did not load: It exports no config/],
    [
      'a wrong type',
      { 'codecept.conf.js': configFile({ helpers: ['Puppeteer'] }) },
      [],
      /"helpers" must be an object.*codecept.conf.js/,
    ],
    [
      'an unknown helper',
      { 'codecept.conf.js': configFile({ helpers: { Pupeteer: {} } }) },
      [],
      /"Pupeteer" is not known. Did you mean "Puppeteer"\?.*codecept.conf.js/,
    ],
    [
      'a misspelt path',
      { 'codecept.conf.js': configFile({ helpers: { A: { require: './lgo.js' } } }), 'log.js': '' },
      [],
      /"\.\/lgo.js", which was not found.*Did you mean "log.js"/,
    ],
    [
      'an unknown plugin',
      {},
      ['-p', 'retryFailedSteps'],
      /"retryFailedSteps" is not known. Did you mean "retryFailedStep"\?/,
    ],
    [
      'a plugin that throws',
      {
        'codecept.conf.js': configFile({ plugins: { p: { require: './p.js', enabled: true } } }),
        'p.js': 'module.exports = () => nothing',
      },
      [],
      /Plugin "p" did not load: ReferenceError.*p.js:1/s,
    ],
    [
      'a broken page object',
      { 'codecept.conf.js': configFile({ include: { page: './p.js' } }), 'p.js': '(' },
      [],
      /Support object "page" did not load: SyntaxError.*p.js:1/,
    ],
    ['a broken test file', { 'b_test.js': '\n)' }, [], /b_test.js did not load: SyntaxError.*b_test.js:2/],
    ['a misspelt file', {}, ['a_tets.js'], /No test file matches "a_tets.js".*Did you mean "a_test.js"/],
    ['no match', {}, ['-g', 'absent'], /No tests were selected: none matches the grep pattern "absent"/],
    ['a broken pattern', {}, ['-g', '('], /not a regular expression/],
    ['a broken override', {}, ['-o', '{a'], /--override takes a JSON object/],
    ['an unknown flag', {}, ['--stepz'], /Did you mean --steps/],
  ])('stops before any test at %s', async ([, changes, args, message], { expect }) => {
    const files = {
      'codecept.conf.js': configFile(),
      'a_test.js': "Scenario('a', () => console.log('[ran]'))",
      ...changes,
    }
    const run = await project(Object.fromEntries(Object.entries(files).filter(([, text]) => text !== undefined))).cli([
      'run',
      ...args,
    ])
    expect(run.output).toMatch(message)
    expect([notes(run), run.code]).toEqual([[], 1])
  })

  test('an unknown step or page object fails its own test, with the nearest name', async ({ expect }) => {
    const run = await logProject(
      {
        'a_test.js':
          "Scenario('a', ({ I }) => { I.noet('x') }); Scenario('b', ({ loginPgae }) => {}); Scenario('c', () => {})",
      },
      { include: { loginPage: {} } },
    ).cli()
    expect(totals(run)).toBe('1 passed, 2 failed')
    expect(run.output).toMatch(/I.noet is not a step. Did you mean "note"\?.*a_test.js:1.*Did you mean "loginPage"\?/s)
  })
})
