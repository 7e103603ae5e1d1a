import { setTimeout as delay } from 'node:timers/promises'
import { test } from 'vitest'
import { configFile, project } from '../../support/project.js'
import { serve } from '../../support/server.js'
import { cliInTerminal, KEYS } from '../../support/terminal.js'

const PROMPT = ' I.'

/** A project whose helper stands in for a browser, and says what is done to it. */
const paused = (tests, config = {}) =>
  project({
    'codecept.conf.js': configFile({
      helpers: { Page: { require: './page.js', url: 'http://localhost' } },
      include: { cart: './cart.js' },
      ...config,
    }),
    'page.js': `module.exports = class extends Helper {
      _before() { console.log('[open]') }
      _after() { console.log('[closed]') }
      amOnPage(url) { console.log('[at ' + (this.url = url) + ']') }
      grabCurrentUrl() { return this.url }
      see(text) { if (text !== this.url) throw new Error('no ' + text + ' here') }
    }`,
    'cart.js': "module.exports = { checkOut() { inject().I.amOnPage('/pay') } }",
    'a_test.js': `Feature('a')\n${tests}`,
  })

/** `ask` types a line at the prompt, and gives what is printed before the next one. */
function open(user, args) {
  // With CI set there is no progress line, whose erasing the terminal driver does not play out.
  const terminal = cliInTerminal(user, args, { env: { CI: 'true' } })
  const prompt = () => terminal.next(`\n${PROMPT}`)
  const ask = async line => {
    terminal.enter(line)
    return prompt()
  }
  return { ...terminal, prompt, ask }
}

test.concurrent('the prompt runs steps and code, completes, recalls, and steps through the test', async ({
  expect,
}) => {
  const user = paused(`Scenario('one', ({ I }) => {
    I.amOnPage('/1')
    pause({ double: n => n * 2, password: secret('hunter' + '2') })
    I.amOnPage('/2')
    I.amOnPage('/3')
    I.amOnPage('/4')
    I.amOnPage('/5')
  })`)
  const { prompt, ask, type, next, enter, done } = open(user)
  const opening = await prompt()
  expect(opening).toMatch(/\[at \/1\]\n Interactive shell started/)
  expect(opening).toContain('cart, double, password')

  expect(await ask("see('/1')")).toContain("OK   I.see('/1')")
  expect(await ask("see('ghost')")).toContain('FAIL  no ghost here')
  expect(await ask("sea('/1')")).toContain('Did you mean "see"?')
  expect(await ask('see(')).toContain('FAIL')
  expect(await ask('=> double(2) + 5')).toContain('\n9\n')
  expect(await ask('=> const url = await I.grabCurrentUrl();')).toContain("\n'/1'\n")
  expect(await ask('=> url + $res + typeof globalThis.url')).toContain("'/1/1undefined'")
  expect(await ask('=> String(password)')).toContain("'*****'")
  expect(await ask("=> I.see('one'); I.amOnPage('/never')")).not.toContain('[at /never]')

  // Readline takes a tab among other keys for pasted text, so each is typed alone.
  type('=> cart.che')
  await next('cart.che')
  type(KEYS.tab)
  await next('ckOut')
  expect(await ask('()')).toContain('[at /pay]')
  type('grabC')
  await next('grabC')
  type(KEYS.tab)
  await next('urrentUrl')
  expect(await ask('()')).toContain("'/pay'")

  const stepped = await ask('')
  expect(stepped).toContain('[at /2]')
  expect(stepped).not.toContain('[at /3]')
  type(KEYS.up)
  await next('grabCurrentUrl()')
  expect(await ask('')).toContain("'/2'")
  expect(await ask('next')).toMatch(/\[at \/3\]\n ✔ I.amOnPage\("\/3"\)\n I.$/)
  enter('exit')
  const { code, output } = await done
  expect(output).toMatch(/\[at \/4\]\n\[at \/5\].*1 passed/s)
  expect(code).toBe(0)
  expect(user.read('output/cli-history')).toContain("I.see('/1')\n=> double(2) + 5")

  // The history outlives the process, and Ctrl+C stops the run and cleans up.
  const again = open(user)
  await again.prompt()
  again.type(KEYS.up)
  await again.next('grabCurrentUrl()')
  again.type(KEYS.ctrlC)
  const stopped = await again.done
  expect(stopped.output).toContain('[closed]')
  expect(stopped.output).not.toContain('[at /2]')
  expect(stopped.code).toBe(1)
})

test.concurrent('time at the prompt counts against no timeout', async ({ expect }) => {
  const user = paused("Scenario('one', { timeout: '2s' }, async ({ I }) => { await pause(); I.amOnPage('/later') })", {
    stallTimeout: 2,
  })
  const { prompt, type, done } = open(user)
  await prompt()
  await delay(2100)
  type(KEYS.ctrlD)
  expect(await done).toMatchObject({ code: 0, output: expect.stringContaining('[at /later]') })
})

const failing = `
  Scenario('passes', ({ I }) => { I.amOnPage('/good') })
  Scenario('fails', ({ I }) => {
    I.amOnPage('/users/7')
    I.amOnPage('/bad')
    I.see('ghost')
  })`

test.concurrent.for([
  ['pauseOnFail', ['/bad']],
  ['pause', ['/bad']],
  ['pause:on=test', ['/good', '/bad']],
  ['pause:on=step', [undefined]],
  ['pause:on=file:path=a_test.js;line=6', ['/users/7']],
  ['pause:on=url:pattern=/users/*', ['/users/7']],
  ['After(pause)', ['/good', '/bad']],
])('%s pauses where it should, before the page is closed', async ([how, urls], { expect }) => {
  const isHook = how === 'After(pause)'
  const { prompt, ask, enter, done } = open(
    paused(failing + (isHook ? `\n${how}` : '')),
    isHook ? ['run'] : ['run', '-p', how],
  )
  for (const url of urls) {
    expect((await prompt()).split('[open]').at(-1)).not.toContain('[closed]')
    expect(await ask("=> 'at ' + await I.grabCurrentUrl()")).toContain(`'at ${url}'`)
    enter('exit')
  }
  expect(await done).toMatchObject({ code: 1, output: expect.stringContaining('1 passed, 1 failed') })
})

test.concurrent('with no terminal, pause() says so and goes on', async ({ expect }) => {
  const user = paused("Scenario('one', ({ I }) => { pause(); I.amOnPage('/later') })")
  const { code, output } = await user.cli(['run'], { stdin: null })
  expect(output).toMatch(/pause\(\) needs a terminal.*\[at \/later\]/s)
  expect(code).toBe(0)
  expect((await user.cli(['run', '-p', 'pause:on=never'])).output).toContain('not one of fail, test, step, file, url')
})

test.concurrent('the shell opens the home page, and also takes commands from a pipe', async ({ expect }) => {
  const user = paused('')
  const { prompt, ask, enter, done } = open(user, ['shell'])
  expect(await prompt()).toContain('[open]\n[at /]')
  await ask('')
  expect(await ask("I.see('ghost')")).toContain('no ghost here')
  expect(await ask('=> cart.checkOut()')).toContain('[at /pay]')
  enter('exit')
  expect(await done).toMatchObject({ code: 0, output: expect.stringContaining('[closed]') })

  const piped = stdin => user.cli(['shell'], { stdin })
  expect(await piped("amOnPage('/a')\nsee('/a')")).toMatchObject({
    code: 0,
    output: expect.stringContaining("OK   I.see('/a')"),
  })
  expect((await piped("see('ghost')\nsee('/')\n")).code).toBe(1)
})

test.concurrent('after a failure, the prompt works on the page that the browser still shows', async ({
  expect,
  onTestFinished,
}) => {
  const site = await serve({ '/': '<input name="city"><button onclick="this.textContent = `Saved`">Save</button>' })
  onTestFinished(site.close)
  const user = paused(
    "Scenario('one', ({ I }) => { I.amOnPage('/'); I.fillField('city', 'Oslo'); I.dontSee('Save') })",
    {
      helpers: { Puppeteer: { url: site.url } },
    },
  )
  const { prompt, ask, enter, done } = open(user, ['run', '-p', 'pauseOnFail'])
  await prompt()
  expect(await ask("grabValueFrom('[name=city]')")).toContain("'Oslo'")
  await ask("click('Save')")
  expect(await ask("see('Saved')")).toContain('OK')
  enter()
  expect(await done).toMatchObject({ code: 1, output: expect.stringContaining('1 failed') })
})
