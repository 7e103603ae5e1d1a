import { expect, test } from 'vitest'
import { outcomeOf, probeProject, script } from './support'

test("a host script's listener with the same source text as a plugin's receives each event once", async () => {
  const app = probeProject(
    {
      'listener.js': `
        const { isMainThread } = require('node:worker_threads')
        const { note } = require('./probe.js')
        module.exports = owner => test => note([owner, test.title, isMainThread ? 'host' : 'worker'].join(' '))`,
      'a_test.js': `
        Feature('A')
        Scenario('one', () => {})
        Scenario('two', () => {})`,
      'host.js': script(`
        const codecept = await Codecept.load('.', { workers: 2 })
        codecept.events.on('test.passed', require('./listener.js')('script'))
        const result = await codecept.run()
        await codecept.dispose()
        return result.stats.passes`),
    },
    `plugins: {
      twin: { name: 'twin', setup: ({ events }) => void events.on('test.passed', require('./listener.js')('plugin')) },
    }`,
  )

  expect(outcomeOf(await app.script('host.js'))).toBe(2)
  expect(app.notes().sort()).toEqual(['plugin one worker', 'plugin two worker', 'script one host', 'script two host'])
})
