import { EventEmitter } from 'node:events'
import { afterAll, describe, expect, test } from 'vitest'
import { BidiConnection } from '../../../dist/web/drivers/webdriver/bidi/connection.js'
import { configFile, project } from '../../support/project'
import { serve } from '../../support/server'

const site = await serve({ '/': '<h1>Here</h1><button onclick="for (;;);">Spin</button>' })
afterAll(() => site.close())

const DRIVERS = {
  Playwright: ['Playwright', {}],
  WebDriver: ['WebDriver', {}],
  Firefox: ['Puppeteer', { browser: 'firefox' }],
}

const SUITE = `const { readdirSync, readFileSync } = require('node:fs')
  /** The browser's processes: this one's descendants that are neither a driver nor a watchdog. */
  function browserProcesses() {
    const all = readdirSync('/proc').flatMap(pid => {
      try {
        const [, name, parent] = /\\((.*)\\) . (\\d+)/.exec(readFileSync('/proc/' + pid + '/stat', 'utf8'))
        return /^\\d+$/.test(pid) ? { pid: Number(pid), name, parent: Number(parent) } : []
      } catch { return [] }
    })
    const below = pid => all.filter(it => it.parent === pid).flatMap(it => [it, ...below(it.pid)])
    return below(process.pid).filter(it => /^(chromium|chrome$|chrome-head|firefox)/.test(it.name))
  }
  require('codeceptjs').event.dispatcher.on('test.settled', test => console.log(test.title, 'ended with', test.err?.code ?? test.state))
  Feature('Faults')
  Before(({ I }) => I.amOnPage('/'))
  Scenario('killed', async ({ I }) => {
    await I.see('Here')
    for (const { pid } of browserProcesses()) try { process.kill(pid, 'SIGKILL') } catch {}
    I.waitForText('Never', 90)
  })
  Scenario('stuck', async ({ I }) => {
    Object.values(require('codeceptjs').container.helpers())[0].options.getPageTimeout = 1000
    I.click('Spin')
  }).config({ autoWait: 20000 })
  Scenario('next', ({ I }) => I.see('Here'))`

describe.for(Object.entries(DRIVERS))('%s', ([, [name, options]]) => {
  const helpers = { [name]: { url: site.url, ...options } }

  test.runIf(process.platform === 'linux')('a killed browser and a stuck page each cost one test', async () => {
    const { code, output } = await project({ 'codecept.conf.js': configFile({ helpers }), 'a_test.js': SUITE }).cli()

    expect(output).toMatch(/killed ended with (BROWSER_GONE|TAB_CRASHED)/)
    expect(output).toContain('stuck ended with PAGE_TIMEOUT')
    expect(output).toContain('next ended with passed')
    expect(code).toBe(1)
  })

  test('an idle browser does not keep its process alive', async () => {
    const { code, output } = await project({
      'idle.mjs': `import Helper from 'runthrough/${name.toLowerCase()}'
        const helper = new Helper(${JSON.stringify(helpers[name])})
        await helper.amOnPage('/')
        console.log(await helper.grabTextFrom('h1'))`,
    }).script('idle.mjs')
    expect(output).toBe('Here\n')
    expect(code).toBe(0)
  })
})

test.for([
  ['invalid session id: session deleted as the browser has closed the connection', false],
  ['disconnected: unable to send message to renderer', false],
  ['net::ERR_INTERNET_DISCONNECTED', true],
])('after the answer "%s", a BiDi connection is open: %s', async ([message, isOpen]) => {
  const socket = Object.assign(new EventEmitter(), {
    terminate() {},
    send(text) {
      const { id, method } = JSON.parse(text)
      const answer = method === 'browsingContext.navigate' ? { error: 'unknown error', message } : { result: {} }
      socket.emit('message', JSON.stringify({ id, ...answer }))
    },
  })
  const connection = await BidiConnection.over({ _bidiHandler: { socket } })

  await expect(connection.send('browsingContext.navigate', {})).rejects.toThrow(message)
  expect(connection.isOpen).toBe(isOpen)
})
