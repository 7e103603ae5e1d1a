import { expect, test } from 'vitest'
import { Helper, Scenario } from '../../dist/index.js'
import { inline } from '../support/host'

test("an option or an event that is nearly Runthrough's gets a warning, and one of the user's own does not", async () => {
  const lines = []
  const options = { wokers: 2, tenant: 'a', print: line => lines.push(line) }
  const codecept = await inline(() => Scenario('a', () => codecept.events.emit('test.paused')), {}, options)
  for (const name of ['test.pased', 'test.finished', 'all.before', 'test.paused', 'test.failed', 'mail.sent'])
    codecept.events.on(name, () => {})
  await codecept.run()
  expect(lines.flatMap(line => /"(.*)".*Did you mean "(.*)"/.exec(line)?.slice(1).join(' ') ?? [])).toEqual([
    'wokers workers',
    'test.pased test.passed',
    'test.finished test.finish',
    'all.before global.before',
  ])
})

test('this.web is the browser helper, unless a helper has a member of that name', async () => {
  class Browser extends Helper {
    amOnPage() {}
    _locate() {}
  }
  class Plain extends Helper {}
  class Owning extends Helper {
    _init() {
      this.web = 'own'
    }
  }
  const helpers = { Plain: { require: Plain }, Owning: { require: Owning } }
  const all = (await inline(undefined, { helpers: { ...helpers, Browser: { require: Browser } } })).container.helpers()
  expect(all.Plain.web).toBe(all.Browser)
  expect(all.Owning.web).toBe('own')
  const { Plain: alone } = (await inline(undefined, { helpers })).container.helpers()
  expect(() => alone.web).toThrow('this.web needs a browser helper')
})
