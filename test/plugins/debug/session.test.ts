import { setTimeout as delay } from 'node:timers/promises'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { load } from '../../support/host'
import { configFile } from '../../support/project'
import { serve } from '../../support/server'

/** A project whose helper lists what is done. `I.go('bad')` fails. */
async function open(files, config = {}, options = {}) {
  const user = await load(
    {
      'codecept.conf.js': configFile({ helpers: { Log: { require: './log.js' } }, ...config }),
      'log.js': `module.exports = class {
        done = []
        go(name) { this.done.push(String(name)); if (name === 'bad') throw Error('it went bad'); return name }
        hang() { return new Promise(() => {}) }
      }`,
      ...files,
    },
    options,
  )
  const { codecept } = user
  const start = (target, debug) => {
    const stream = codecept.stream(target, debug)
    const events = stream[Symbol.asyncIterator]()
    const nextPause = async () => {
      for (let next = await events.next(); !next.done; next = await events.next())
        if (next.value.type === 'paused') return next.value
    }
    return { session: stream.session, nextPause, result: stream.result, stream }
  }
  const edit = (file, from, to) => user.write(file, user.read(file).replace(from, to))
  return { ...user, start, edit, done: codecept.container.helpers('Log').done }
}

const lines = (...all) => all.join('\n')
const place = ({ location }) => `${location.file.split(/[\\/]/).at(-1)}:${location.line}`

test('a test pauses at breakpoints, which can change as it runs, and takes one step at a time', async () => {
  const { start, done, codecept } = await open(
    {
      'cart.js': lines('const { I } = inject()', 'module.exports = { pay(card) {', "I.go('card')", "I.go('paid') } }"),
      'a_test.js': lines(
        "Feature('a')",
        "Scenario('one', ({ I, cart }) => {",
        "I.go('1')",
        'cart.pay()',
        "I.go('2')",
        "I.go('3')",
        "I.go('4') })",
      ),
    },
    { include: { cart: './cart.js' } },
  )
  const { session, nextPause, result } = start({}, { breakpoints: ['a_test.js:4', { file: 'cart.js', line: 4 }] })
  const first = await nextPause()
  expect([first.reason, place(first), first.step.text, done]).toEqual([
    'breakpoint',
    'a_test.js:4',
    'I go "card"',
    ['1'],
  ])
  expect(first.session).toBe(session)
  expect(structuredClone(first)).toEqual({ type: 'paused', ...session.paused })
  await session.resume()
  expect(place(await nextPause())).toBe('cart.js:4')
  expect(place(await session.step())).toBe('a_test.js:5')
  expect(session.steps().map(step => step.outcome ?? step.isNext)).toEqual(['passed', 'passed', 'passed', true])

  // The event of the step's pause is out of date by the time that it is read.
  session.setBreakpoints([{ step: 5 }])
  await session.resume()
  expect(place(await nextPause())).toBe('a_test.js:6')
  await session.resume()
  session.pause()
  expect((await nextPause()).reason).toBe('request')
  expect(await session.step()).toMatchObject({ reason: 'step', step: undefined })
  expect(await session.step()).toBeUndefined()
  expect((await result).tests[0]).toMatchObject({ state: 'passed', needsCleanRun: false })
  expect(done).toEqual(['1', 'card', 'paid', '2', '3', '4'])

  await expect(session.resume()).rejects.toMatchObject({ code: 'NOT_PAUSED' })
  expect(() => codecept.stream({}, { breakpoints: ['b_test.js:1'] })).toThrow('does not exist')
  expect(() => codecept.stream({}, { breakpoints: [7] })).toThrow('7 is not a breakpoint')
  expect(await codecept.actions()).toEqual(
    expect.arrayContaining([
      { kind: 'step', owner: 'I', helper: 'Log', name: 'go', parameters: 'name' },
      { kind: 'pageObject', owner: 'cart', name: 'pay', parameters: 'card' },
    ]),
  )
})

test('code runs with I, page objects, fixtures and variables, and neither its failures nor its time are the test’s', async () => {
  const { start, done } = await open({
    'codecept.conf.js': `exports.config = {
      tests: '*_test.js', stallTimeout: 0.3, helpers: { Log: { require: './log.js' } }, include: { cart: { add: () => inject().I.go('add') } },
      fixtures: { user: async ({ I }, use) => { await I.go('made'); await use({ name: 'Ann' }); await I.go('removed') } },
    }`,
    'a_test.js': `Feature('a'); Scenario('one', { timeout: '300ms' }, ({ I }) => { pause({ n: 2 }); I.go('after') })`,
  })
  const { session, nextPause, result } = start()
  expect(await nextPause()).toMatchObject({ reason: 'pause', variables: ['test', 'I', 'cart', 'user', 'n'] })
  const value = async code => (await session.run(code)).value
  expect(await value("I.go('user')")).toBe('user')
  expect(await value('const { name } = user\nlet twice = n * 2; cart.add()\nname + twice')).toBe('Ann4')
  expect(await value('if (twice > 3) return { name }')).toEqual({ name: 'Ann' })
  expect(await value("'a;b' // ; n")).toBe('a;b')
  expect(await session.run("console.log('hi'); I.go(secret('s3cr3t')); 's3' + 'cr3t'")).toMatchObject({
    text: "'*****'",
    value: '*****',
    logs: ['hi'],
    steps: [{ text: 'I go *****' }],
  })
  expect((await session.run("I.go('bad'); I.go('never')")).failure.message).toBe('it went bad')
  expect((await session.run('I.goo()')).failure.message).toContain('Did you mean "go"?')
  expect((await session.run('I.go(')).failure.name).toBe('SyntaxError')
  expect((await session.run('I.hang()', { timeout: 20 })).failure.code).toBe('TIMEOUT')
  expect(session.history).toHaveLength(5)
  expect(session.history.join()).not.toContain('s3cr3t')
  await expect(session.ariaSnapshot()).rejects.toMatchObject({ code: 'NO_BROWSER_HELPER' })
  await delay(350)
  await session.resume()
  expect((await result).hasFailed).toBe(false)
  expect(done).toEqual(['user', 'made', 'add', 's3cr3t', 'bad', 'after', 'removed'])
})

test('a failed test goes on after an edit, and is marked in the result and the reports', async () => {
  const printed = []
  const { start, done, edit, read, codecept } = await open(
    {
      'cart.js': "module.exports = { pay: () => inject().I.go('bad') }",
      'a_test.js': lines(
        "Feature('a')",
        "Before(({ I }) => { I.go('login')",
        "I.go('bad') })",
        "Scenario('one', async ({ I, cart }) => { const id = await I.go('id')",
        'pause()',
        'await cart.pay()',
        'I.go(id + id) })',
        "Scenario('two', ({ I }) => I.go('old'))",
      ),
    },
    { include: { cart: './cart.js' } },
    { print: line => printed.push(line), reporter: 'console,junit,json' },
  )
  const { session, nextPause, result } = start({}, { pauseOnFail: true })
  expect(await nextPause()).toMatchObject({ reason: 'failure', canReload: true, failure: { source: 'Before hook' } })
  edit('a_test.js', "'bad'", "'home")
  await expect(session.resume()).rejects.toThrow('did not load')
  edit('a_test.js', "'home", "'home'")
  edit('a_test.js', "'old'", "'new'")
  await session.resume()
  expect((await nextPause()).reason).toBe('pause')
  await session.resume()
  expect(place(await nextPause())).toBe('cart.js:1')
  expect(await session.reload()).toBe(false)
  edit('cart.js', "'bad'", "'paid'")
  await session.resume()
  expect(await nextPause()).toBeUndefined()

  expect(done).toEqual(['login', 'bad', 'home', 'id', 'bad', 'paid', 'idid', 'login', 'home', 'new'])
  const marks = tests => tests.map(each => each.needsCleanRun)
  expect(marks((await result).simplify().tests)).toEqual([true, undefined])
  expect(marks(JSON.parse(read('output/report.json')).tests)).toEqual([true, undefined])
  expect(read('output/report.xml').match(/Needs one clean run/g)).toHaveLength(1)
  expect(printed.join('\n')).toMatch(/NEEDS ONE CLEAN RUN.*\n\n {2}a: one\n\n/)

  // A program that knows nothing of pauses is not held up by one.
  for await (const event of codecept.stream())
    if (event.type === 'run.end') expect(event.result.tests.map(each => each.state)).toEqual(['passed', 'passed'])
})

test('an edited argument of a page object moves the test back to that call, in ES modules and after a fixture’s steps', async () => {
  const { start, done, edit } = await open(
    {
      'codecept.conf.js': `exports.config = {
      tests: '*_test.mjs', helpers: { Log: { require: './log.js' } },
      fixtures: { user: async ({ I }, use) => use(await I.go('user')) },
    }`,
      'login.mjs': lines('const { I } = inject()', 'export function logIn(name) {', 'I.go(name)', "I.go('bad') }"),
      'a_test.mjs': lines(
        "import { logIn } from './login.mjs'",
        "Feature('a'); Scenario('one', ({ I, user, form }) => {",
        'I.go(Math.random())',
        "form.fill('old')",
        'logIn(user) })',
      ),
      'form.js': 'module.exports = { fill: text => inject().I.go(text) }',
    },
    {},
    { override: { include: { form: './form.js' } } },
  )
  const { session, nextPause, result } = start({}, { pauseOnFail: true })
  await nextPause()
  edit('a_test.mjs', 'old', 'new')
  edit('login.mjs', 'bad', 'good')
  await session.resume()
  expect((await result).tests[0].needsCleanRun).toBe(true)
  expect(done.slice(2)).toEqual(['old', 'user', 'bad', 'new', 'user', 'good'])
})

test('whichever steps fail, and however each is mended, every good step is performed once and in order', async () => {
  const { start, done, write, codecept } = await open({ 'a_test.js': "Feature('a')" })
  const step = fc.record({
    name: fc.constantFrom('a', 'b', 'c'),
    form: fc.constantFrom(
      'I.go(%)',
      'await I.go(%)',
      'await retryTo(() => I.go(%), 2, 1)',
      'for (const _ of [1]) I.go(%)',
    ),
    mend: fc.constantFrom(undefined, undefined, 'rename', 'remove', 'split'),
  })
  const save = steps => {
    const body = steps.map(({ name, form, mend }) => form.replace('%', `'${mend ? 'bad' : name}'`))
    write(
      'a_test.js',
      lines(
        "const { retryTo } = require('codeceptjs/effects')",
        "Feature('a'); Scenario('one', async ({ I }) => {",
        ...body,
        '})',
      ),
    )
  }
  const property = fc.asyncProperty(fc.array(step, { minLength: 1, maxLength: 8 }), async given => {
    const steps = [...given]
    save(steps)
    await codecept.refresh()
    done.length = 0
    const { session, nextPause, result } = start({}, { pauseOnFail: true })
    while (await nextPause()) {
      const index = steps.findIndex(each => each.mend)
      const { mend, ...mended } = steps[index]
      steps.splice(index, 1, ...{ rename: [mended], remove: [], split: [mended, mended] }[mend])
      save(steps)
      await session.resume()
    }
    expect(done.filter(name => name !== 'bad')).toEqual(steps.map(each => each.name))
    expect((await result).tests[0]).toMatchObject({ state: 'passed', needsCleanRun: given.some(each => each.mend) })
  })
  await fc.assert(property, { seed: 1, numRuns: process.env.FULL_MATRIX ? 300 : 25 })
})

test('a failure stands unless it is retried, and one that cannot be resumed can still be inspected', async () => {
  const { start, done } = await open({
    'a_test.js': `Feature('a')
      let tries = 0
      Scenario('stands', ({ I }) => I.go('bad'))
      Scenario('retried', ({ I }) => { I.go('once'); I.go(tries++ ? 'good' : 'bad') })
      Scenario('slow', { timeout: '30ms' }, ({ I }) => I.hang())
      Scenario('skips', ({ test }) => test.skip())
      Scenario('cancelled', ({ I }) => I.go('bad'))`,
  })
  const { session, nextPause, result, stream } = start({ pauseOnFail: true })
  await nextPause()
  await session.resume()
  expect((await nextPause()).test.title).toBe('retried')
  await session.retry()
  expect(await nextPause()).toMatchObject({ canReload: false, failure: { code: 'TIMEOUT' } })
  expect((await session.run('error.code')).value).toBe('TIMEOUT')
  await expect(session.reload()).rejects.toMatchObject({ code: 'RELOAD_FAILED' })
  await session.resume()
  await nextPause()
  const hanging = session.run('I.hang()').catch(error => error.code)
  stream.cancel()
  expect(await hanging).toBe('CANCELLED')
  const { tests } = await result
  expect(tests.map(each => each.state)).toEqual(['failed', 'passed', 'failed', 'skipped', 'failed'])
  expect(tests[1].needsCleanRun).toBe(true)
  expect(done).toEqual(['bad', 'once', 'bad', 'good', 'bad'])
  expect(session.paused).toBeUndefined()
})

test('features and plans pause at their own lines, and go on after an edit', async () => {
  const { start, done, edit } = await open(
    {
      'a.feature': lines('Feature: f', 'Scenario: s', 'Given I go to "a"', 'When I go to "bad"', 'Then it ends'),
      'steps.js': `const { I } = inject(); Given('I go to {string}', name => I.go(name)); Then('it ends', () => I.go('bad'))`,
      'plan_test.js': lines(
        "const { action, defer } = require('prescript')",
        "action('Open', (state, { I }) => I.go((state.id = 'p')))",
        "action('Use', (state, { I }) => I.go('bad'))",
      ),
    },
    { gherkin: { features: '*.feature', steps: ['./steps.js'] } },
  )
  const feature = start('a.feature', { pauseOnFail: true, breakpoints: ['a.feature:4'] })
  expect(place(await feature.nextPause())).toBe('a.feature:4')
  await feature.session.resume()
  await feature.nextPause()
  edit('a.feature', '"bad"', '"b"')
  await feature.session.resume()
  expect((await feature.nextPause()).step.parent.text).toBe('Then it ends')
  edit('steps.js', "'bad'", "'c'")
  await feature.session.resume()
  expect((await feature.result).tests[0].needsCleanRun).toBe(true)

  const plan = start('plan_test.js', { pauseOnFail: true, breakpoints: ['plan_test.js:2'] })
  expect((await plan.nextPause()).step.text).toBe('1. Open')
  await plan.session.resume()
  await plan.nextPause()
  expect((await plan.session.run('state')).value).toEqual({ id: 'p' })
  edit('plan_test.js', "I.go('bad'))", "I.go(state.id + 2))\ndefer('Close', (_, { I }) => I.go('closed'))")
  await plan.session.resume()
  expect((await plan.result).tests[0].needsCleanRun).toBe(true)
  expect(done).toEqual(['a', 'bad', 'b', 'bad', 'c', 'p', 'bad', 'p2', 'closed'])
})

test('explore() gives a session with no test, which later runs and dispose() wait for or end', async () => {
  const { codecept, done } = await open({ 'a_test.js': "Feature('a'); Scenario('one', ({ I }) => I.go('test'))" })
  const session = await codecept.explore()
  const running = codecept.run()
  await session.run("I.go('typed')")
  await session.resume()
  await running
  expect(done).toEqual(['typed', 'test'])
  const left = await codecept.explore()
  await codecept.dispose()
  expect(left.paused).toBeUndefined()
})

test('the session reads the page, tells what a locator matches, and picks an element at a point', async ({
  onTestFinished,
}) => {
  const site = await serve({
    '/bob': '<h1>Bob</h1>',
    '/': `<title>Form</title><form><label>City <input></label><button type="button" onclick="this.after('Saved')"><b>Save</b></button></form>
      <button hidden>Other</button><div id="host"></div>
      <script>host.attachShadow({ mode: 'open' }).innerHTML = '<p><a href="#">Deep</a></p>'</script>`,
  })
  onTestFinished(site.close)
  const { start } = await open(
    {
      'a_test.js':
        "Feature('a'); Scenario('one', ({ I }) => { I.amOnPage('/')\n within('form', () => pause())\n I.see('Saved')\n session('bob', () => { I.amOnPage('/bob'); I.dontSee('Bob') }) })",
    },
    { helpers: { Log: { require: './log.js' }, Puppeteer: { url: site.url } } },
  )
  const { session, nextPause, result } = start({}, { breakpoints: ['a_test.js:3'], pauseOnFail: true })
  await nextPause()
  expect(await session.ariaSnapshot()).not.toContain('Deep')
  expect((await session.match('button')).count).toBe(1)
  expect((await session.run("I.click('Save')")).changes).toEqual(['+ text: Saved'])
  await session.resume()

  await nextPause()
  expect(await session.page()).toMatchObject({ title: 'Form', viewport: { width: expect.any(Number) } })
  expect(await session.ariaSnapshot('City')).toBe('- textbox "City"')
  expect(Buffer.from(await session.screenshot()).toString('latin1', 1, 4)).toBe('PNG')
  expect((await session.match({ css: 'button' })).elements.map(each => each.visible)).toEqual([true, false])
  await expect(session.suggestLocator('.none')).rejects.toMatchObject({ code: 'ELEMENT_NOT_FOUND' })
  for (const text of ['Save', 'Deep']) {
    const [{ box, locator }] = (await session.match(text)).elements
    expect(locator).toContain(`name: '${text}'`)
    expect(await session.pick({ x: box.x + box.width / 2, y: box.y + box.height / 2 })).toMatchObject({ locator, box })
    expect((await session.run(`I.seeElement(${await session.suggestLocator(text)})`)).failure).toBeUndefined()
  }
  await session.resume()

  // A failure is shown in the session that it came about in.
  await nextPause()
  expect(await session.ariaSnapshot()).toBe('- heading "Bob" [level=1]')
  expect(await session.explain()).toContain('heading "Bob"')
  await session.resume()
  expect((await result).tests[0].failure.message).toContain('Bob')
  expect(await session.page()).toBeUndefined()
})
