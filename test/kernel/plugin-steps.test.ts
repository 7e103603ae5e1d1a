import { expect, test } from 'vitest'
import { project } from '../support/project'

const user = project({
  'runthrough.config.js': `
class Own extends require('runthrough').Helper { wave() { console.log('helper waves') } }
const setup = kernel => {
  const load = () => { console.log('loading'); return require('./greetings.js') }
  kernel.registerSteps({ name: 'greetings', steps: ['greet', 'wave', 'bow', 'lost'], load })
  kernel.registerSteps({ name: 'greetings', steps: ['browse'], requires: 'amOnPage', load })
}
exports.config = {
  tests: './*_test.js',
  helpers: { Own: { require: Own } },
  include: { I: './custom.js' },
  plugins: { greetings: { name: 'greetings', setup } },
}`,
  'greetings.js': `module.exports = { prefix: 'Hello', greet(name, times = 1) { return this.prefix + ' ' + name }, wave() {}, bow() {} }`,
  'custom.js': `module.exports = () => actor({ bow() { console.log('custom step bows') } })`,
  'a_test.js': `Feature('A')
Scenario('own steps', ({ I }) => { I.wave(); I.bow(); I.say('no browse: ' + typeof I.browse) })
Scenario('steps of the plugin', async ({ I }) => console.log(await I.greet('Ann'), await I.greet('Bob')))
Scenario('a step that is only listed', ({ I }) => I.lost()).throws(/"greetings" lists the step lost/)`,
})

test("a plugin's steps load once, on first use, and give way to the project's own", async () => {
  const { code, output } = await user.cli(['run', '--steps'])
  expect(output).toMatch(
    /custom step bows.*helper waves.*no browse: undefined.*I greet "Ann".*loading.*Hello Ann Hello Bob/s,
  )
  expect(output.match(/loading/g)).toHaveLength(1)
  expect(code).toBe(0)
})

test('list and def have the steps that a plugin gives', async () => {
  const { output } = await user.cli(['list'])
  expect(output).toMatch(/Own I\.wave\(\).*greetings I\.greet\(name, times = 1\)/s)
  expect(output).not.toMatch(/browse|greetings I\.(wave|bow)/)
  await user.cli(['def'])
  expect(user.read('steps.d.ts')).toMatch(/OfPlugins<'greet' \| 'lost'>/)
})
