import { expect } from 'vitest'
import { LOG } from './site'

const PAGE = `${LOG}<button onclick="fetch('/echo?q=a%20b&t=' + btoa('pear'), { method: 'POST', body: JSON.stringify({ n: 1, deep: { a: [1] } }) })">Send</button>
  <button onclick="fetch('/text?say=real').then(it => it.text()).then(log, () => log('failed'))">Load</button>`

export default it => {
  it(
    'waiting for requests and responses, which may have come already',
    PAGE,
    async ({ I, fails, site }) => {
      await I.click('Load')
      await I.see('real')
      await I.waitForRequest(`${site.url}/text?say=real`)
      expect((await I.waitForResponse(response => response.url().includes('say=real'))).status()).toBe(200)
      await fails.waitForRequest('/text?say=real', /no request matched/)
      await I.click('Send')
      await fails.waitForResponse(/say=real/, /no response matched/)
      await I.waitForResponse('**/echo?*')
    },
    { needs: 'network' },
  )

  it(
    'recording traffic',
    PAGE,
    async ({ I, fails }) => {
      for (const step of ['seeTraffic', 'dontSeeTraffic'])
        await fails[step]({ url: '/echo' }, /startRecordingTraffic\(\) was never called/)
      await fails.grabRecordedNetworkTraffics(/never called/)
      await I.startRecordingTraffic()
      await I.click('Send')
      await I.seeTraffic({
        name: 'send',
        url: '/echo',
        parameters: { q: 'a b', t: { base64: 'pear' } },
        requestPostData: { n: 1, deep: { a: [1] } },
      })
      await I.dontSeeTraffic({ name: 'load', url: /text/ })
      await fails.dontSeeTraffic({ name: 'send', url: '/echo' }, /POST http.*\/echo/)
      await fails.seeTraffic(
        { name: 'send', url: '/echo', requestPostData: { n: 2 }, timeout: 0.05 },
        /n is "1", not "2"/,
      )
      await fails.seeTraffic({ name: 'load', url: '/text', timeout: 0.05 }, /not found in recorded traffic[\s\S]*POST/)
      await I.stopRecordingTraffic()
      await I.click('Load')
      const recorded = (await I.grabRecordedNetworkTraffics()).filter(({ url }) => !url.includes('favicon'))
      expect(recorded).toMatchObject([
        { method: 'POST', requestPostData: { n: 1 }, response: { status: 200, body: { method: 'POST' } } },
      ])
      await I.flushNetworkTraffics()
      expect(await I.grabRecordedNetworkTraffics()).toEqual([])
    },
    { needs: ['network', 'bodies'] },
  )

  it(
    'mocking routes',
    PAGE,
    async ({ I, fails }) => {
      const answer = body => route => (route.fulfill ? route.fulfill({ body }) : route.respond({ body }))
      const load = async expected => {
        await I.click('Load')
        expect((await I.grabTextFrom('#log')).trim().split(' ').at(-1)).toBe(expected)
      }
      await I.mockRoute('**/text*', answer('first'))
      await load('first')
      await I.mockRoute(/say=real$/, route => route.abort())
      await load('failed')
      await I.stopMockingRoute(/say=real$/)
      await load('first')
      await I.stopMockingRoute('**/text*')
      await load('real')
      await fails.mockRoute('/text', /needs a function/)

      await I.mockRoute('/text', () => Promise.reject(new Error('bad handler')))
      await I.click('Load')
      await expect(I.waitForText('real failed').then(() => I.see('real'))).rejects.toThrow('bad handler')
    },
    { needs: 'interception' },
  )

  it(
    'recording WebSocket messages',
    `<button onclick="const socket = new WebSocket('ws://' + location.host); socket.onopen = () => socket.send('hi'); socket.onmessage = it => log(it.data)">Talk</button>${LOG}`,
    async ({ I, fails }) => {
      await fails.grabWebSocketMessages(/never called/)
      await I.startRecordingWebSocketMessages()
      await I.click('Talk')
      await I.see('echo hi')
      await I.stopRecordingWebSocketMessages()
      await I.click('Talk')
      await I.see('echo hi echo hi')
      expect(await I.grabWebSocketMessages()).toEqual([
        expect.stringMatching(/^SENT.*\n\nhi/),
        expect.stringMatching(/^RECEIVED.*\n\necho hi/),
      ])
      await I.flushWebSocketMessages()
      expect(await I.grabWebSocketMessages()).toEqual([])
    },
    { needs: 'sockets' },
  )

  for (const [what, response, expected, needs] of [
    ['passes requests on', 'fetch(event.request)', 'real', 'behindWorker'],
    ['answers by itself', "new Response('cached')", 'cached', 'workerBypass'],
  ]) {
    it(
      `a route is mocked behind a service worker that ${what}`,
      site => {
        const worker = site.addScript(`onactivate = event => event.waitUntil(clients.claim())
          onfetch = event => event.request.url.includes('say=') && event.respondWith(${response})`)
        return `${PAGE}<script>navigator.serviceWorker.register('${worker}')</script>`
      },
      async ({ I }) => {
        await I.waitForFunction(() => navigator.serviceWorker.controller !== null)
        await I.mockRoute('**/text*', route => (route.fulfill ?? route.respond).call(route, { body: 'mocked' }))
        await I.click('Load')
        await I.seeTextEquals('mocked', '#log')
        await I.stopMockingRoute('**/text*')
        await I.click('Load')
        await I.seeTextEquals(`mocked ${expected}`, '#log')
      },
      { needs },
    )
  }
}
