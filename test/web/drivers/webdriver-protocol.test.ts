// What the WebDriver helper says to an endpoint. The endpoints are mocks, and there is no browser.
import { json } from 'node:stream/consumers'
import { expect, onTestFinished, test } from 'vitest'
import { WebSocketServer } from 'ws'
import { fromRemote } from '../../../dist/web/drivers/webdriver/bidi/values.js'
import { addressOf, endpointOf } from '../../../dist/web/drivers/webdriver/endpoint.js'
import { webDriverDriver } from '../../../dist/web/drivers/webdriver/launch.js'
import { gate, inline } from '../../support/host'
import { serve } from '../../support/server'

/** An endpoint with room for one session. With `bidi`, that function answers its BiDi commands. */
async function endpoint({ bidi, beforeEnding } = {}) {
  const seen = { requests: [], log: [] }
  const { server, url, close } = await serve(async (request, response) => {
    const answer = (value, status = 200) => response.writeHead(status).end(JSON.stringify({ value }))
    if (request.url.endsWith('/session')) {
      const { capabilities } = await json(request)
      seen.requests.push(capabilities)
      if (seen.log.at(-1) === 'open') return answer({ error: 'session not created', message: 'No room.' }, 500)
      seen.log.push('open')
      const socket = bidi && capabilities.alwaysMatch.webSocketUrl && { webSocketUrl: url.replace('http', 'ws') }
      return answer({ sessionId: 'one', capabilities: { browserName: 'firefox', ...socket } })
    }
    if (request.method === 'DELETE') {
      await beforeEnding?.()
      seen.log.push('end')
    }
    answer(request.url.endsWith('/handles') ? ['tab'] : null)
  })
  const sockets = new WebSocketServer({ server }).on('connection', socket =>
    socket.on('message', text => {
      const { id, method, params } = JSON.parse(text)
      socket.send(JSON.stringify({ id, result: { userContext: 'u', script: 's' }, ...bidi(method, params) }))
    }),
  )
  onTestFinished(() => {
    for (const socket of sockets.clients) socket.terminate()
    return close()
  })
  return { ...seen, options: { host: '127.0.0.1', port: server.address().port, browser: 'firefox' } }
}

test.for([
  [20, {}, 'https://hub-cloud.browserstack.com:443/wd/hub'],
  [32, {}, 'https://hub.testingbot.com:443/wd/hub'],
  [36, {}, 'https://ondemand.us-west-1.saucelabs.com:443/wd/hub'],
  [36, { region: 'eu' }, 'https://ondemand.eu-central-1.saucelabs.com:443/wd/hub'],
  [50, {}, 'https://hub.lambdatest.com:443/wd/hub'],
  [50, { port: 80 }, 'http://hub.lambdatest.com:80/wd/hub'],
  [20, { host: 'grid.test' }, 'https://grid.test:443/wd/hub'],
  [20, { host: 'grid.test', port: 8443 }, 'https://grid.test:8443/wd/hub'],
  [20, { host: 'grid.test', protocol: 'http' }, 'http://grid.test:4444/wd/hub'],
  [8, { host: 'grid.test' }, 'http://grid.test:4444/wd/hub'],
])('a key of %i characters with %o means %s', ([length, options, address]) => {
  expect(addressOf(endpointOf({ user: 'ada', key: 'k'.repeat(length), ...options }))).toBe(address)
})

test('an unknown key needs a host, and a region cannot change the domain', () => {
  expect(() => endpointOf({ user: 'ada', key: 'short' })).toThrow('"host" must be set')
  expect(() => endpointOf({ user: 'ada', key: 'k'.repeat(36), region: 'grid.test/' })).toThrow('"region"')
})

test("a grid gets its own unprefixed capabilities, also beside a vendor's", async () => {
  const grid = await endpoint()
  const own = { build: 'nightly', 'grid:options': { video: true }, acceptInsecureCerts: true }
  const firstMatch = [{ platformName: 'linux' }, { platformName: 'mac' }]
  for (const capabilities of [own, { alwaysMatch: own, firstMatch }]) {
    await (await webDriverDriver.launch({ ...grid.options, capabilities })).close()
  }
  const alwaysMatch = { ...own, browserName: 'firefox', unhandledPromptBehavior: 'ignore', webSocketUrl: true }
  expect(grid.requests).toEqual([
    { alwaysMatch, firstMatch: [{}] },
    { alwaysMatch, firstMatch },
  ])
})

test.for([
  ['nothing', 'BidiBrowser'],
  ['browser.createUserContext', 'ClassicBrowser'],
  ['browsingContext.setViewport', 'ClassicBrowser'],
  ['script.addPreloadScript', 'ClassicBrowser'],
  ['session.subscribe', 'ClassicBrowser'],
])('a browser whose BiDi refuses %s is a %s', async ([refused, kind]) => {
  const grid = await endpoint({ bidi: method => method === refused && { error: 'invalid argument', message: 'No.' } })
  const browser = await webDriverDriver.launch(grid.options)
  await browser.close()
  expect(browser.constructor.name).toBe(kind)
})

test('a session is requested only when the one before has ended', async () => {
  const [asked, mayEnd] = [gate(), gate()]
  const beforeEnding = () => {
    asked.open()
    return mayEnd
  }
  const [grid, other] = [await endpoint({ beforeEnding }), await endpoint()]
  void (await webDriverDriver.launch(grid.options)).close()
  const next = webDriverDriver.launch(grid.options)
  await asked
  // Another endpoint does not wait. Its session takes longer than a request for the next one would.
  await (await webDriverDriver.launch(other.options)).close()
  mayEnd.open()
  // This endpoint gives each session the same id.
  const context = await (await next).newContext({}, {}, grid.options)
  expect(await context.tabs()).toHaveLength(1)
  await (await next).close()
  expect(grid.log).toEqual(['open', 'end', 'open', 'end'])
})

test('an idle BiDi session makes room for one with other capabilities', async () => {
  const grid = await endpoint({ bidi: () => {} })
  const kernel = await inline()
  const launch = name => kernel.inScope(() => webDriverDriver.launch({ ...grid.options, capabilities: { name } }))
  const first = await launch('first')
  await (await launch('second')).close()
  expect([first.connected, ...grid.log]).toEqual([false, 'open', 'end', 'open', 'end'])
})

test('an object that a result holds twice is whole both times, wherever its value is', () => {
  const text = { type: 'string', value: 'tea' }
  const again = (type, internalId) => ({ type, internalId })
  const result = fromRemote({
    ...again('object', 'root'),
    value: [
      ['early', again('array', 'a')],
      ['list', { ...again('array', 'a'), value: [text] }],
      ['record', { ...again('map', 'm'), value: [[text, text]] }],
      ['late', again('map', 'm')],
      ['self', again('object', 'root')],
    ],
  })
  expect(result).toMatchObject({ early: ['tea'], list: ['tea'], record: { tea: 'tea' }, late: { tea: 'tea' } })
  expect(result.self).toBe(result)
})
