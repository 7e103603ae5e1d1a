import { describe, expect, test } from 'vitest'
import { After, AfterSuite, Before, BeforeSuite, definePlugin, Feature, inject, Scenario } from '../../../dist/index.js'
import { askedByParameters, injectedIn, variablesUsed } from '../../../dist/plugins/default/fixtures/asked-for.js'
import { gate, inline, load, never, states } from '../../support/host'

/** A fixture's body that logs its set-up and its tear-down. */
function logging() {
  const log = []
  const live = async (use, name) => {
    log.push(`+${name}`)
    await use(name)
    log.push(`-${name}`)
  }
  return { log, live }
}

const errorsOf = result => Object.fromEntries(result.tests.map(test => [test.title, test.err?.message]))

describe('a fixture', () => {
  test('is made when asked for, after those that it needs, and lives as long as its scope', async () => {
    const { log, live } = logging()
    const fixtures = {
      unused: (_, use) => live(use, 'unused'),
      db: { scope: 'worker', setup: (_, use) => live(use, 'db') },
      shop: { scope: 'suite', setup: ({ db, suite }, use) => live(use, `${db}/${suite.title}`) },
      user: ({ shop, test }, use) => live(use, `${shop}/${test.title}`),
      cart: ({ user }, use) => live(use, `${user}/cart`),
    }
    const codecept = await inline(
      () => {
        Feature('A')
        AfterSuite(({ shop }) => log.push(`after ${shop}`))
        Scenario('none', () => log.push('none'))
        Scenario('one', ({ cart, user }) => log.push(`${cart} of ${user}`))
        Feature('B')
        Before(({ user }) => log.push(`before ${user}`))
        After(({ user }) => log.push(`after ${user}`))
        Scenario('two', all => log.push(all.user, inject().db))
        Scenario.skip('skipped', ({ unused }) => unused)
      },
      { fixtures },
    )
    expect((await codecept.run()).stats).toMatchObject({ passes: 3, failures: 0 })
    expect(log.splice(0)).toEqual([
      ...['none', '+db', '+db/A', '+db/A/one', '+db/A/one/cart', 'db/A/one/cart of db/A/one'],
      ...['-db/A/one/cart', '-db/A/one', 'after db/A', '-db/A'],
      ...['+db/B', '+db/B/two', 'before db/B/two', 'db/B/two', 'db', 'after db/B/two', '-db/B/two', '-db/B'],
    ])
    expect(await codecept.automate(({ db }) => db)).toBe('db')
    await codecept.dispose()
    expect(log).toEqual(['-db'])
  })

  test('that is automatic comes before the hooks, and not for a suite that runs nothing', async () => {
    const { log, live } = logging()
    const auto = scope => ({ scope, auto: true, setup: (_, use) => live(use, scope) })
    const codecept = await inline(
      () => {
        Feature.skip('skipped')
        Scenario('no', () => {})
        Feature('F')
        BeforeSuite(() => log.push('BeforeSuite'))
        Before(() => log.push('Before'))
        Scenario('a', () => {})
      },
      { fixtures: { a: auto('test'), b: auto('suite'), c: auto('worker') } },
    )
    await codecept.run()
    expect(log).toEqual(['+worker', '+suite', 'BeforeSuite', '+test', 'Before', '-test', '-suite'])
  })

  test('is torn down with its steps after a failure, a timeout and a cancel, and is new for each retry', async () => {
    const log = []
    const cancel = new AbortController()
    const stepping = async ({ I }, use) => {
      I.do(() => log.push('up'))
      await use(log.length)
      I.do(() => log.push('down'))
    }
    const codecept = await inline(
      () => {
        Feature('F')
        Scenario('fails', { retries: 1 }, ({ I, page, site }) =>
          I.do(() => Promise.reject(new Error(`${page}${site}`))),
        )
        Scenario('times out', { timeout: '300ms' }, ({ page }) => never(page))
        Scenario('is cancelled', ({ page }) => never(cancel.abort(page)))
      },
      { fixtures: { page: stepping, site: { scope: 'worker', setup: stepping } } },
      { cancelGrace: 60_000 },
    )
    const result = await codecept.run({ signal: cancel.signal })
    expect(result.tests.map(test => test.failure.code)).toEqual([undefined, 'TIMEOUT', 'CANCELLED'])
    expect([result.tests[0].attempts[0].failure.message, result.tests[0].err.message]).toEqual(['01', '31'])
    await codecept.dispose()
    expect(log.join(' ')).toBe('up up down up down up down up down down')
    expect(codecept.container.result().errors).toEqual([])
  })

  test('that goes wrong fails its test by name, and the others are still torn down', async () => {
    const { log, live } = logging()
    const late = gate()
    const faulty = {
      noUse: async () => {},
      throwsUp: () => Promise.reject(new Error('no database')),
      hangsUp: (_, use) => late.then(() => live(use, 'late')),
      failedStep: ({ I }, use) => use(void I.do(() => Promise.reject(new Error('bad step')))),
      twice: async (_, use) => {
        await use(1)
        try {
          await use(2)
        } catch {}
      },
      noAwait: (_, use) => void use(1),
      throwsDown: (_, use) => use(1).then(() => Promise.reject(new Error('stuck rows'))),
      hangsDown: (_, use) => use(1).then(never),
      exits: () => process.exit(0),
      typo: ({ bse }, use) => use(bse),
    }
    const codecept = await inline(
      () => {
        Feature('F')
        for (const name of Object.keys(faulty))
          Scenario(name, { timeout: name.startsWith('hangs') ? '300ms' : 0 }, new Function(`{ base, ${name} }`, ''))
        Scenario('expects a failure', ({ base, throwsUp }) => base + throwsUp).fails()
      },
      { fixtures: { ...faulty, base: (_, use) => live(use, 'base') } },
    )
    const result = await codecept.run()
    const said = Object.fromEntries(
      result.tests.map(({ title, failure }) => [title, `${failure?.source}: ${failure?.message}`]),
    )
    const matching = pattern => expect.stringMatching(pattern)
    expect(said).toEqual({
      noUse: matching(/"noUse" failed in its set-up: It ended without calling use/),
      throwsUp: matching(/"throwsUp" failed in its set-up: no database/),
      hangsUp: matching(/exceeded its timeout.*Set-up of fixture "hangsUp"/),
      failedStep: matching(/"failedStep" failed in its set-up: bad step/),
      twice: matching(/"twice" called use\(\) twice/),
      noAwait: matching(/"noAwait" ended while it was in use/),
      throwsDown: matching(/tear-down of fixture "throwsDown": stuck rows/),
      hangsDown: matching(/tear-down of fixture "hangsDown" exceeded its timeout/),
      exits: matching(/process.exit\(0\) was called/),
      typo: matching(/nothing to inject as "bse". Did you mean "base"/),
      'expects a failure': matching(/no database/),
    })
    expect(log.splice(0)).toEqual(result.tests.flatMap(() => ['+base', '-base']))
    late.open()
    await expect.poll(() => log).toEqual(['+late', '-late'])
  })

  test('of a wider scope is tried again after a failure, and fails the run if its tear-down does', async () => {
    let tries = 0
    const failing = scope => ({ scope, setup: (_, use) => use(1).then(() => Promise.reject(new Error(scope))) })
    const flaky = { scope: 'worker', setup: (_, use) => (tries++ ? use(tries) : Promise.reject(new Error('cold'))) }
    const codecept = await inline(
      () => {
        Feature('F')
        After(({ flaky }) => flaky)
        Scenario('first', ({ flaky }) => flaky)
        Scenario('second', ({ flaky, a, b }) => flaky + a + b)
      },
      { fixtures: { flaky, a: failing('suite'), b: failing('worker') } },
    )
    const result = await codecept.run()
    expect([states(result), tries]).toEqual([{ first: 'failed', second: 'passed' }, 2])
    expect(result.errors).toMatchObject([{ source: 'The tear-down of fixture "a"', message: 'suite' }])
    await expect(codecept.dispose()).rejects.toThrow('The tear-down of fixture "b" failed: worker')
    codecept.dispose = async () => {}
  })

  test('can skip its test, be replaced for one test, and says when it is out of reach', async () => {
    const hidden = () => inject().user
    const codecept = await inline(
      () => {
        Feature('F')
        Scenario('skipped', ({ licence }) => licence)
        Scenario('replaced', ({ licence }) => licence.length).injectDependencies({ licence: 'mine' })
        Scenario('hidden', () => hidden())
        Feature('G')
        BeforeSuite(({ user }) => user)
        Scenario('too narrow', () => {})
      },
      { fixtures: { licence: ({ test }) => test.skip('none'), user: (_, use) => use(1) } },
    )
    const result = await codecept.run()
    expect(states(result)).toMatchObject({ skipped: 'skipped', replaced: 'passed' })
    expect(errorsOf(result)).toMatchObject({
      hidden: 'Fixture "user" is not set up here.',
      'too narrow': 'Fixture "user" lasts for one test, but is asked for outside any test.',
    })
  })
})

describe('the definitions', () => {
  const plain = (_, use) => use(1)
  const giving = (name, fixtures) => definePlugin({ name, fixtures, setup() {} })

  test.for([
    [{ fixtures: { a: ({ b }) => b, b: ({ c }) => c, c: ({ b }) => b } }, 'in a cycle: b -> c -> b'],
    [{ fixtures: { a: plain, b: { scope: 'suite', setup: ({ a }) => a } } }, 'needs "a", which lasts for one test'],
    [{ fixtures: { a: { scope: 'worker', setup: ({ suite }) => suite } } }, 'needs "suite"'],
    [{ fixtures: { a: { scope: 'file', setup: plain } } }, "has the scope 'file'"],
    [{ fixtures: { a: { auto: true, setUp: plain } } }, 'unknown key "setUp". Did you mean "setup"'],
    [{ fixtures: { a: plain }, include: { a: {} } }, 'has the name of something else'],
    [{ plugins: [giving('p', { a: plain }), giving('q', { a: plain })] }, 'by the plugins "p" and "q"'],
  ])('are refused at the start: %$', async ([config, message]) => {
    await expect(inline(undefined, config)).rejects.toThrow(message)
  })

  test("of a plugin are used, unless the config's replace them", async () => {
    const plugins = [giving('p', { a: plain, b: ({ a }, use) => use(a + 1) })]
    const declare = () => Scenario('a', ({ b }) => expect(b).toBe(11))
    const codecept = await inline(declare, { plugins, fixtures: { a: (_, use) => use(10) } })
    expect((await codecept.run()).stats.passes).toBe(1)
  })

  test.for([undefined, './data', { admin: { scope: 'all' } }])('tap nothing if the key holds %o', async fixtures => {
    const { hooks } = await inline(undefined, { fixtures })
    expect([hooks.beforeCall, hooks.setUp, hooks.tearDown].flatMap(hook => hook.taps)).toEqual([])
  })
})

test.for([{}, { workers: 2 }])('Gherkin steps and their hooks get fixtures from inject(), with %o', async options => {
  const { codecept, read } = await load(
    {
      'codecept.conf.js': `const log = text => require('fs').appendFileSync(__dirname + '/log', text + ' ')
        const live = name => async ({}, use) => { log('+' + name); await use({ name }); log('-' + name) }
        exports.config = { gherkin: { features: '*.feature', steps: ['./steps.ts'] }, include: { out: { log } },
          fixtures: { user: live('user'), cart: live('cart'), mail: live('mail'), db: { scope: 'worker', setup: live('db') } } }`,
      'package.json': { type: 'commonjs' },
      'steps.ts': `import { inject } from 'runthrough'
        const { user, mail, out } = inject()
        Before(() => out.log(inject().db.name))
        Given('{word} has mail', (mail: string) => out.log(mail + ':user'))
        When('I buy', () => { const { cart } = inject(); out.log(\`\${user.name}:\${cart.name}\`) })`,
      'a.feature': 'Feature: F\n  Scenario: one\n    Given kim has mail\n    When I buy\n    And I buy',
    },
    options,
  )
  expect(errorsOf(await codecept.run())).toEqual({ one: undefined })
  await codecept.dispose()
  expect(read('log')).toBe('+db db kim:user +cart +user user:cart user:cart -user -cart -db ')
})

describe('what a function asks for', () => {
  test.for([
    ['async ({ a, b: { x }, c = f(1, y), "d": z }) => {}', 'a b c d'],
    ['function named({ /* x, */ a, // y)\n b }) {}', 'a b'],
    ['(I, a) => {}', 'I a'],
    ['({ a, ...rest }) => rest.b', 'a b'],
    ['async all => { const { a, b: x } = all; const { y } = all.c; all?.d; small.z; "all.w" }', 'all c d a b'],
  ])('in %s', ([text, names]) => expect(askedByParameters(text, { byPosition: true }).join(' ')).toBe(names))

  test('through inject(), or a variable of its file', () => {
    expect(injectedIn('const { a, b } = (0, lib.inject)(); inject().c // inject().x')).toEqual(['c', 'a', 'b'])
    const text = 'p => { const l = f(/\'/, "s", o.m, { k: 1, a }, ...b, x ? c : 0); l(`t ${d.e} ${p}`) }'
    expect(variablesUsed(text, [...'plsmktabcde'])).toEqual([...'abcd'])
  })
})
