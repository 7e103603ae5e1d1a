import { afterAll, expect, test } from 'vitest'
import { configFile, project } from '../../support/project'
import { serve } from '../../support/server'
import { cliInTerminal, KEYS } from '../../support/terminal'

const PROMPT = 'runthrough> '

/** Starts the shell in a terminal. `send` types a command, and gives what was printed up to the next prompt. */
async function open(user, args) {
  const terminal = cliInTerminal(user, args)
  const first = await terminal.next(PROMPT)
  const send = command => {
    terminal.enter(command)
    return terminal.next(PROMPT)
  }
  return { ...terminal, first, send }
}

const planWith = steps => `import assert from 'node:assert'
  import { test, to, action, defer } from 'prescript'
  import { word } from './word.mjs'
  test('Words', () => {
    action('Open', state => { state.opened = (state.opened ?? 0) + 1 })
    defer('Close', (state, context) => context.log('closed', state.opened))
    ${steps}
  })`
const READ = `to('Read', () => {
  action('Look', (state, context) => context.log('saw', word))
  action('Check', () => assert.equal(word, 'new'))
})`

test('a plan is stepped through, edited and resumed in a terminal, and a syntax error loses nothing', async () => {
  const user = project({ 'plan.mjs': planWith(READ), 'word.mjs': "export const word = 'old'" })
  const { send, first, enter, done } = await open(user, ['plan', '-d', 'plan.mjs'])
  expect(first).toContain('Next: 1. Open')
  expect(await send('n')).toContain('Next: 3.1. Look')
  expect(await send('runto 3.2')).toMatch(/saw old[\s\S]*Next: 3\.2\. Check/)
  expect(await send('c')).toMatch(/'old' == 'new'[\s\S]*Next: 3\.2\. Check/)
  expect(await send('s')).toMatch(
    /✔ 1\. Open\n +2\. Close \(deferred\)\n +3\. Read\n +✔ +3\.1\. Look\n→ ✖ +3\.2\. Check/,
  )

  user.write('word.mjs', 'export const word = ')
  expect(await send('r')).toMatch(/did not load[\s\S]*word\.mjs[\s\S]*Next: 3\.2\. Check/)
  expect(await send('i')).toContain('{ opened: 1 }')
  expect(await send('jump 9')).toContain('There is no step 9')
  expect(await send('runto 1')).toContain('There is no step 1 ahead')
  expect(await send('contineu')).toContain('Did you mean "continue"?')

  // The failed step has another number now.
  user.write('word.mjs', "export const word = 'new'")
  user.write('plan.mjs', planWith(`action('Added', () => {}); ${READ}`))
  expect(await send('reload')).toContain('Next: 4.2. Check')
  expect(await send('j 3')).toContain('Next: 3. Added')
  expect(await send('continue')).toMatch(/saw new[\s\S]*closed 1[\s\S]*No step is left/)
  enter('exit')
  const { code, output } = await done
  expect(output.match(/closed 1/g)).toHaveLength(1)
  expect(output).toContain('1 passed')
  expect(code).toBe(0)
})

test('leaving runs the deferred steps, and is green only if nothing is left failed', async () => {
  const user = project({ 'plan.mjs': planWith(READ), 'word.mjs': "export const word = 'old'" })
  const piped = stdin => user.cli(['plan', '-d', 'plan.mjs'], { stdin })
  const [failed, early, untouched, dry] = await Promise.all(['c\nr\nexit\n', 'n\nexit\n', 'q\n', ''].map(piped))
  expect([failed.code, early.code, untouched.code, dry.code]).toEqual([1, 0, 0, 1])
  for (const { output } of [failed, early]) expect(output).toContain('closed 1')
  expect(early.output).toContain('0 passed, 1 skipped')
  expect(untouched.output).not.toContain('closed')
  expect(dry.output).toContain("The shell's input ended before every step had run")

  const shell = await open(user, ['plan', '-d', 'plan.mjs'])
  await shell.send('next')
  shell.type(KEYS.ctrlC)
  expect(await shell.done).toMatchObject({ code: 1, output: expect.stringContaining('closed 1') })
})

test('the shell outlives a forgotten await, and goes on where pending() is replaced', async () => {
  const plan = steps => `const { action, pending } = require('prescript'); ${steps}`
  const wait = 'await new Promise(done => setImmediate(done))'
  const user = project({
    'plan.js': plan(`action('One', async () => { Promise.reject(new Error('lost')); ${wait} }); pending()`),
  })
  const { send, enter, done } = await open(user, ['plan', '-d', 'plan.js'])
  expect(await send('c')).toMatch(/Code that nothing awaited failed: lost[\s\S]*Next: 2\. Pending/)
  expect(await send('c')).toContain('Pending at step 2')
  user.write('plan.js', plan("action('One', () => {}); action('Two', () => {})"))
  expect(await send('r')).toContain('Next: 2. Two')
  await send('c')
  user.write('plan.js', plan("action('One', () => {}); action('Two', () => {}); action('Three', () => {})"))
  expect(await send('r')).toContain('Next: 3. Three')
  await send('c')
  enter('exit')
  expect(await done).toMatchObject({ code: 0, output: expect.stringContaining('1 passed') })
})

const hits = []
const site = await serve({
  '/': (_, response) => {
    hits.push('/')
    response.setHeader('content-type', 'text/html')
    response.end('<form action="/next"><input name="who"><button>Go</button></form>')
  },
  '/next': '<h1>Counter</h1><main><button onclick="count.textContent++">More</button><p id="count">0</p></main>',
})
afterAll(() => site.close())

test('run -d stops a scenario at the failed step, and goes on in the same page after an edit', async () => {
  const scenario = end => `Feature('Counter')
    Scenario('passes', ({ I }) => I.say('fine'))
    Scenario('counts', { timeout: 20 }, async ({ I, counter }) => {
      I.amOnPage('/')
      within('form', () => {
        I.fillField('who', 'user ' + Math.random())
        I.click('Go')
      })
      const title = await I.grabTextFrom('h1')
      within('main', () => {
        I.click('More')
        ${end}
      })
    })`
  const user = project({
    'codecept.conf.js': configFile({
      helpers: { Puppeteer: { url: site.url, autoWait: 1000 } },
      include: { counter: './counter.js' },
    }),
    'counter.js': "const { I } = inject(); module.exports = { check: () => I.see('7', '#count') }",
    'a_test.js': scenario("I.see('2', '#count')"),
  })
  const { send, first, enter, done } = await open(user, ['run', '-d', 'a_test.js'])
  expect(first).toMatch(/✔ passes[\s\S]*Next: 6\. I see "2", "#count"/)
  expect(await send('inspect')).toContain(`'4. I grab text from "h1"': 'Counter'`)

  user.write('a_test.js', 'Scenario(')
  expect(await send('reload')).toContain('did not load')
  user.write('a_test.js', scenario("I.click('More'); I.dontSee(title); counter.check()"))
  await send('reload')
  expect(await send('next')).toMatch(/✔ 6\. I click "More"\nNext: 7\. I dont see "Counter"/)
  expect(await send('continue')).toContain('Next: 8. I see "7", "#count"')

  user.write('counter.js', "const { I } = inject(); module.exports = { check: () => I.see('3', '#count') }")
  await send('reload')
  expect(await send('jump 6')).toContain('Next: 6. I click "More"')
  expect(await send('continue')).toMatch(/✔ 8\. I see "3", "#count"\nNo step is left/)
  enter('exit')
  expect(await done).toMatchObject({ code: 0, output: expect.stringContaining('2 passed') })
  expect(hits).toEqual(['/'])
})

test('a scenario goes on from an edited earlier step, and fails if it is left unmended', async () => {
  const scenario = steps => `Feature('F'); Scenario('one', async ({ I }) => {\n${steps.join('\n')}\n})`
  const user = project({
    'codecept.conf.js': configFile({ helpers: { Own: { require: './own.js' } } }),
    'own.js': "module.exports = class { go(name) { console.log('did', name); if (name === 'bad') throw Error('no') } }",
    'a_test.js': scenario(["I.go('a')", "I.go('gone')", "I.go('b')", "I.go('c')", "I.go('bad')"]),
  })
  const unmended = await user.cli(['run', '-d'], { stdin: 'jump 6\njump 1\nnext\nexit\n' })
  expect(unmended).toMatchObject({ code: 1, output: expect.stringContaining('There is no step 6') })

  const { send, enter, done } = await open(user, ['run', '-d'])
  user.write('a_test.js', scenario(["I.go('a')", "I.go('b')", "I.go('new')", "I.go('c')", "I.go('good')"]))
  await send('r')
  const resumed = await send('c')
  expect(resumed).toContain('Step 3 has changed')
  expect(resumed.match(/did \w+/g)).toEqual(['did new', 'did c', 'did good'])
  await send('j 2')
  expect((await send('n')).match(/did \w+/g)).toEqual(['did b'])
  await send('r')
  expect((await send('c')).match(/did \w+/g)).toEqual(['did new', 'did c', 'did good'])
  enter('exit')
  expect(await done).toMatchObject({ code: 0, output: expect.stringContaining('NEEDS ONE CLEAN RUN') })
  const clean = await user.cli(['run', '--last-failed'])
  expect([clean.code, clean.output.includes('1 passed'), clean.output.includes('CLEAN')]).toEqual([0, true, false])
})
