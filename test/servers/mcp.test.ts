import { once } from 'node:events'
import { existsSync } from 'node:fs'
import { join } from 'node:path'
import { Client } from '@modelcontextprotocol/sdk/client/index.js'
import { StdioClientTransport } from '@modelcontextprotocol/sdk/client/stdio.js'
import { afterAll, expect, onTestFinished, test } from 'vitest'
import { BIN, configFile, project, ROOT } from '../support/project'
import { serve } from '../support/server'

/** Connects the SDK's own client. `errors` has whatever it could not read as the protocol. */
async function connect(args, options) {
  const client = new Client({ name: 'test', version: '1' })
  const errors = []
  client.onerror = error => errors.push(error)
  const transport = new StdioClientTransport({ command: process.execPath, args, stderr: 'pipe', ...options })
  let log = ''
  transport.stderr.on('data', chunk => {
    log += chunk
  })
  await client.connect(transport)
  onTestFinished(() => client.close())
  const call = (name, input = {}) => client.callTool({ name, arguments: input })
  const tool = async (name, input) => (await call(name, input)).content[0].text
  const shows = async text => {
    while (!log.includes(text)) await once(transport.stderr, 'data')
  }
  return { client, shows, call, tool, errors, log: () => log, logEnded: once(transport.stderr, 'end') }
}

const visits = []
const html = text => (request, response) => {
  visits.push(request.url)
  response.setHeader('content-type', 'text/html').end(text)
}
const site = await serve({
  '/': html(`<title>Shop</title><h1>Shop</h1><label>Password <input id="pass"></label>
    <button onclick="said.textContent = 'In the basket'"><b>Add to basket</b></button><p id="said" role="status"></p>`),
  '/big': html(`<ul>${Array.from({ length: 3000 }, (_, n) => `<li id="row${n}">Row number ${n}</li>`).join('')}</ul>
    <button onclick="document.querySelector('ul').remove()">Clear</button>`),
})
afterAll(() => site.close())

test('an agent finds the cause of a failure, fixes it, and goes on in the same page', async () => {
  const user = project({
    'codecept.conf.js': `exports.config = {
      tests: '*_test.js', include: { I: './steps.js', cart: './cart.js' },
      helpers: { Puppeteer: { url: '${site.url}', autoWait: 1000 } },
      bootstrap: () => void require('node:child_process').execSync('echo from a child', { stdio: 'inherit' }),
      teardown: () => require('node:fs').writeFileSync('ended', ''),
    }`,
    'steps.js': "module.exports = () => actor({ logIn(password) { this.fillField('Password', password) } })",
    'cart.js': "module.exports = { add(count = 1) { inject().I.click('Add to cart') } }",
    'a_test.js': `Feature('shop')
      Scenario('buys', ({ I, cart }) => {
        console.log('not the protocol')
        I.amOnPage('/')
        I.logIn(secret('hunter' + '2'))
        cart.add()
        I.see('In the basket')
      })`,
  })
  const { client, call, tool, errors, log, logEnded } = await connect([BIN, 'mcp'], { cwd: user.dir, env: process.env })
  expect(
    (await client.listTools()).tools
      .map(each => each.name)
      .sort()
      .join(' '),
  ).toBe(
    'cancel continue list_actions list_tests run_code run_step_by_step run_test snapshot start_browser stop_browser',
  )
  expect(await tool('list_tests')).toBe('1 test\n\na_test.js: shop\n  2: buys')
  expect(await tool('list_actions')).toMatch(
    /^# Page objects\ncart\.add\(count = 1\)\n# Custom steps\nI\.logIn\(password\)\n.*I\.click\(locator/s,
  )

  const failure = await tool('run_test', { test: 'buys' })
  expect(failure).toMatch(/^Status: failed.*## Failed: `shop: buys`.*cart\.js:1.*button "Add to basket"/s)
  const seen = await call('snapshot', { image: true })
  expect(seen.content[0].text).toContain('textbox "Password": "*****"')
  expect(seen.content[1].mimeType).toBe('image/png')
  expect(await tool('snapshot', { locator: 'Add to basket' })).toMatch(
    /matches 1 element.*locator: .*name: 'Add to basket'/s,
  )
  expect(await tool('snapshot', { locator: '.none' })).toContain('matches 0 elements')
  expect(await tool('run_code', { code: "return await I.grabValueFrom('#pass')" })).toContain('Value: *****')
  expect(await tool('run_code', { code: "I.fillField('Password', 'x')" })).toContain('+ textbox "Password": x')
  expect(await tool('run_code', { code: 'nothing.here' })).toMatch(/^Status: failed.*nothing is not defined/s)

  user.write('cart.js', 'module.exports = {')
  expect(await call('continue')).toMatchObject({
    isError: true,
    content: [{ text: expect.stringMatching(/cart\.js.*still paused/s) }],
  })
  user.write('cart.js', "module.exports = { add() { inject().I.click('Add to basket') } }")
  expect(await tool('continue')).toMatch(
    /^Status: passed, but needs one clean run.*went on with: I click "Add to basket"/s,
  )
  expect(visits.filter(url => url === '/')).toHaveLength(1)
  expect(await tool('run_test', { test: 'a_test.js' })).toMatch(/^Status: passed \(1 passed\)/)

  // With no test, and on a page that is far too big for an answer.
  await tool('start_browser')
  expect((await tool('run_code', { code: "I.amOnPage('/big'); await I.grabSource()" })).length).toBeLessThan(4000)
  const big = await tool('snapshot')
  expect(big.length).toBeLessThan(20_000)
  expect(big).toMatch(/Row number 0\n.*more of the role listitem\n- button "Clear".*was cut/s)
  expect(await tool('snapshot', { locator: { css: '#row2999' } })).toContain('- listitem: Row number 2999')
  expect(await tool('snapshot', { offset: 2990 })).toMatch(/Row number 2999.*the end/s)
  const cleared = await tool('run_code', { code: "I.click('Clear')" })
  expect([cleared.includes('- listitem: Row number 0'), cleared.length < 4000]).toEqual([true, true])

  await tool('run_test', { test: 'buys', pauseAt: 1 })
  await client.close()
  await logEnded
  expect(existsSync(user.path('ended'))).toBe(true)
  expect(log()).toMatch(/from a child.*not the protocol/s)
  expect(log() + failure).not.toContain('hunter2')
  expect(errors).toEqual([])
})

test('codeceptjs-mcp steps, pauses and cancels, and answers whatever the project does', async () => {
  const user = project({
    'e2e/own.conf.js': 'exports.config = {',
    'e2e/log.js':
      "module.exports = class { go(to) { if (to === 'bad') throw Error('it went bad') } hang() { return new Promise(() => {}) } }",
    'e2e/a_test.js': `Feature('a')
      Scenario('three', ({ I }) => { I.go(1)
        I.go(2)
        I.go(3) })
      Scenario('pauses', ({ I }) => { pause({ n: 7 }); I.go('bad') })
      Scenario('hangs', ({ I }) => I.hang())
      Scenario('loops', () => { require('node:fs').writeSync(1, 'loop' + 'ing'); for (;;); })
      Scenario('dies', () => process.kill(process.pid, 'SIGKILL'))`,
    'e2e/b_test.js': "Feature('b'); Scenario('broken', () => {",
  })
  const env = { ...process.env, CODECEPTJS_PROJECT_DIR: user.path('e2e'), CODECEPTJS_CONFIG: 'own.conf.js' }
  const { call, tool, errors, shows } = await connect([join(ROOT, 'bin/codeceptjs-mcp.js')], { cwd: user.dir, env })
  expect(await call('list_tests')).toMatchObject({
    isError: true,
    content: [{ text: expect.stringContaining('own.conf.js') }],
  })
  user.write('e2e/own.conf.js', configFile({ helpers: { Log: { require: './log.js' } } }))
  expect(await tool('list_tests')).toMatch(/^5 tests.*b_test\.js:1.*2: three/s)
  expect(await tool('run_test', { test: 'b_test.js' })).toContain('did not load')
  expect(await tool('run_test', { test: 'thre e' })).toMatch(/Did you mean "three"\?.*b_test\.js/s)
  expect((await call('run_test', {})).isError).toBe(true)
  expect(await tool('continue', { extra: 1 })).toMatch(/No test is paused.*no such argument: extra/s)

  expect(await tool('run_step_by_step', { test: 'a_test', grep: 'three' })).toContain(
    'After step 1: I go 1\nNext: I go 2',
  )
  expect(await tool('continue')).toContain('After step 2: I go 2')
  expect(await tool('continue')).toContain('After step 3: I go 3')
  expect(await tool('continue')).toMatch(/^Status: passed \(/)
  for (const pauseAt of [2, 'GO 2', '/go [2]/', 'a_test.js:4'])
    expect(await tool('run_test', { test: 'three', pauseAt })).toContain('paused at a_test.js:4')
  expect(await tool('run_test', { test: 'a_test.js:2', pauseAt: 9 })).toMatch(/passed.*No step matched/s)

  expect(await tool('run_test', { test: 'pauses' })).toContain('paused by pause() at a_test.js:5')
  expect(await tool('run_code', { code: 'n * 6' })).toContain('Value: 42')
  expect(await tool('run_code', { code: "Promise.reject(Error('dropped')); 1" })).toMatch(/failed.*dropped/s)
  expect(await tool('continue')).toContain('it went bad')
  expect(await tool('continue')).toMatch(/^Status: failed \(1 failed\).*it went bad/s)
  expect(await tool('run_test', { test: 'hangs', timeout: 50 })).toContain('still running')
  const waiting = tool('continue')
  expect(await tool('cancel')).toBe('Status: cancelled')
  expect(await waiting).toMatch(/cancelled|No test is paused/)

  // An edited helper and a new file are seen.
  user.write('e2e/log.js', 'module.exports = class { go() {} added() {} }')
  expect(await tool('run_code', { code: 'I.added()' })).toContain('Status: success')
  user.write('e2e/b_test.js', "Feature('b'); Scenario('mended', () => {})")
  expect(await tool('list_tests', { filter: 'mend' })).toMatch(/^1 test\n\nb_test\.js/)

  const looping = tool('run_test', { test: 'loops' })
  await shows('looping')
  await tool('cancel')
  expect(await looping).toContain('endless loop')
  expect(await tool('run_test', { test: 'dies' })).toMatch(/was ended by SIGKILL|exited/)
  expect(await tool('run_test', { test: 'mended', plugins: { aiTrace: { on: 'step' } } })).toContain('Status: passed')
  expect(await tool('stop_browser')).toBe('The browser is stopped.')
  expect(errors).toEqual([])
})
