import { expect, test } from 'vitest'
import { Kernel } from '../../dist/entries/plugin.js'
import { Codecept } from '../../dist/index.js'

test('decorate() adds a member, and refuses a name that is taken', () => {
  const kernel = new Kernel({})
  kernel.decorate('vitals', { count: 1 })
  expect(kernel.vitals).toEqual({ count: 1 })
  for (const name of ['vitals', 'run'])
    expect(() => kernel.decorate(name, {})).toThrow(`already has a member "${name}"`)
})

test('members that are not for use keep working, also before init()', () => {
  const codecept = new Codecept()
  expect(codecept.loader.find('runthrough/plugin', import.meta.dirname)).toMatch(/entries.plugin\.js$/)
  expect(codecept.runner.collector.current()).toBeUndefined()
  expect(codecept.container.STANDARD_ACTING_HELPERS).toContain('Puppeteer')
  codecept.state = 'closed'
  expect(() => codecept.getSuites()).toThrow('after teardown()')
})
