import { readdirSync } from 'node:fs'
import { describe, test } from 'vitest'
import { BIN, configFile, project } from '../support/project'

describe.concurrent('output that is shared with others', () => {
  test('a run keeps its reports whole when another empties and uses its folder', async ({ expect }) => {
    const user = project({
      'codecept.conf.js': configFile({ emptyOutputFolder: true, reporters: ['json', 'junit', 'html'] }),
      'outer_test.js': `Feature('Outer')
        Scenario('before', () => {})
        Scenario('during', () => {
          require('node:child_process').execFileSync(process.execPath, [${JSON.stringify(BIN)}, 'run', 'inner_test.js'])
        })
        Scenario('after', () => {})`,
      'inner_test.js': "Feature('Inner'); Scenario('inner', () => {})",
    })
    const run = await user.cli(['run', 'outer_test.js'])
    expect(run.code, run.output).toBe(0)
    const { tests, complete } = JSON.parse(user.read('output/report.json'))
    expect([complete, ...tests.map(({ title }) => title)]).toEqual([true, 'before', 'during', 'after'])
    expect(readdirSync(user.path('output')).filter(name => name.endsWith('.tmp'))).toEqual([])
  })

  const TEXT = JSON.stringify('a\n::error::1\n \t::add-mask::2\r::stop-commands::3\n\u0085::warning::4 b ##[error]5')
  const env = { GITHUB_ACTIONS: 'true' }
  const commandsIn = output => output.split(/[\r\n]/).filter(line => /^[\s\u0085]*::|##\[/.test(line))

  test.for([
    ['run', '--verbose'],
    ['run-workers', '1', '--steps'],
    ['run', '--reporter', './titles.js'],
  ])("only annotations and the project's own lines are workflow commands: %s %s", async (args, { expect }) => {
    const user = project({
      'codecept.conf.js': configFile(),
      'titles.js': "module.exports = function (runner) { runner.on('fail', test => console.log(test.title)) }",
      'a_test.js': `Feature('A')
        Scenario(${TEXT}, async ({ I }) => {
          console.log('::notice::mine')
          await I.say(${TEXT})
          throw new Error(${TEXT})
        })`,
    })
    const { output } = await user.cli(args, { env })
    expect(commandsIn(output)).toEqual(['::notice::mine', expect.stringMatching(/^::error file=(?!.*##\[)/)])
  })

  test('an error that stops the command is no workflow command', async ({ expect }) => {
    const user = project({ 'codecept.conf.js': configFile(), 'a_test.js': `throw new Error(${TEXT})` })
    const { output } = await user.cli(['run'], { env })
    expect(output).toContain('\\::add-mask::2')
    expect(commandsIn(output)).toEqual([])
  })

  test('an error after the totals is annotated once', async ({ expect }) => {
    const user = project({
      'codecept.conf.js': configFile(),
      'a_test.js': `Feature('A')
        Scenario('leaves work', () => {
          require('runthrough').event.dispatcher.on('global.after', () => setTimeout(() => { throw new Error('late') }, 100))
        })`,
    })
    const { output } = await user.cli(['run'], { env })
    expect(commandsIn(output)).toEqual([expect.stringMatching(/^::error .*late/)])
  })
})
