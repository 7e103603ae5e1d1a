import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { runProject } from '../../dist/entries/testing.js'
import { Helper } from '../../dist/index.js'
import { ROOT } from '../support/project'

const page = readFileSync(join(ROOT, 'docs/reference/lifecycle.md'), 'utf8')
const [diagram, table] = page.split('```').slice(1)

test.for(['passes', 'fails'])('the diagram has every hook and event of a test that %s, in order', async outcome => {
  const log = []
  const note = text => () => void log.push(text)
  class Watcher {
    act() {
      if (outcome === 'fails') throw new Error('no')
    }
  }
  for (const name of Object.getOwnPropertyNames(Helper.prototype).filter(each => /^_(?!useTo|\w+Config)/.test(each)))
    Watcher.prototype[name] = note(`helper ${name}`)
  const typed = {
    name: 'typed',
    setup({ hooks, events }) {
      log.push('plugin setup')
      for (const [name, hook] of Object.entries(hooks)) hook.intercept({ call: note(`hook ${name}`) })
      const { emit } = events
      events.emit = (name, ...args) => emit(name, ...args, note(`event ${name}`)())
    },
    dispose: note('plugin dispose'),
  }
  const code = name => `${name}(() => codeceptjs.config.get().note('code ${name}')())`
  await runProject({
    options: { preload: false },
    config: {
      note,
      helpers: { Watcher: { require: Watcher } },
      plugins: { typed, classic: note('plugin classic') },
      bootstrap: note('config bootstrap'),
      teardown: note('config teardown'),
    },
    files: {
      'a_test.js': `Feature('A'); ${['BeforeSuite', 'Before', 'After', 'AfterSuite'].map(code).join(';')}
        Scenario('a', ({ I }) => { codeceptjs.config.get().note('code Scenario')(); I.act() })`,
    },
  })

  const drawn = diagram.split('\n').flatMap(line => {
    const [, kind, name] =
      /(plugin|hook|helper|event|config|code) +(\S+)/.exec(line.split(' or ').at(outcome === 'fails' ? -1 : 0)) ?? []
    return kind ? `${kind} ${name}` : []
  })
  const happened = [...new Set(log)].filter(
    entry => drawn.includes(entry) || !table.includes(`\`${entry.split(' ')[1]}\``),
  )
  expect(happened).toEqual(drawn)
})
