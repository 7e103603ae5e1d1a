// The Puppeteer helper with no kernel, as the authors of custom helpers drive it.
import puppeteer, { ElementHandle, Page } from 'puppeteer-core'
import { afterAll, expect, onTestFinished, test } from 'vitest'
import { Puppeteer } from '../../../dist/entries/puppeteer.js'
import { findBrowser } from '../../../dist/web/drivers/find-browser.js'
import { tempFolder } from '../../support/project'
import { serve } from '../../support/server'

const app = await serve({
  '/': `<!doctype html><label><input type="checkbox"> Box</label><input name="q"><button onclick="this.append('!')">Go</button>
    <a onclick="for (;;) {}">Spin</a><a onclick="navigator.clipboard.writeText('copied')">Copy</a>`,
  '/drag': `<!doctype html><p id="from" style="user-select: none">a</p>
    <p id="to" style="margin: 2000px 0" onpointerup="this.append(' dropped')">b</p>
    <script>
      const { port1, port2 } = new MessageChannel()
      port1.onmessage = from.onpointerdown = () => (scrollY ? scrollBy(0, 100) : port2.postMessage(0))
    </script>`,
  '/headers': (request, response) => response.end(String(request.headers['x-test'])),
})
afterAll(() => app.close())

function start(config = {}, Helper = Puppeteer) {
  const helper = new Helper({ url: app.url, ...config })
  onTestFinished(() => helper._finishTest())
  return helper
}

async function inTest(helper, body) {
  await helper._before()
  try {
    await helper.amOnPage('/')
    return await body()
  } finally {
    await helper._after()
  }
}

const launch = options =>
  puppeteer.launch({
    executablePath: findBrowser().path,
    args: process.getuid?.() === 0 ? ['--no-sandbox'] : [],
    ...options,
  })

test("a subclass gets Puppeteer's own objects", async () => {
  class Mine extends Puppeteer {
    click(locator) {
      return super.click(locator.replace('the ', ''))
    }
  }
  const helper = start({}, Mine)
  await inTest(helper, async () => {
    expect(helper.page).toBeInstanceOf(Page)
    await helper.click('the Go')
    const [button] = await helper._locateClickable('Go')
    expect(button).toBeInstanceOf(ElementHandle)
    expect(await helper.page.evaluate(element => element.textContent, button)).toBe('Go!')
    expect(await helper._locate('input')).toHaveLength(2)
    expect(await helper._locateFields('q')).toHaveLength(1)
    expect(await (await helper._locateCheckable('Box')).evaluate(box => box.type)).toBe('checkbox')
    expect((await (await helper.grabWebElement('button')).boundingBox()).width).toBeGreaterThan(0)

    // The next test's context is open already, and must not show.
    expect(await helper.browser.pages()).toEqual([helper.page])
    expect(helper.browser.defaultBrowserContext()).toBe(helper.browserContext)
    await helper.setPuppeteerRequestHeaders({ 'X-Test': 'sent' })
    const [first, second] = [helper.page, await helper.browser.newPage()]
    await helper._setPage(second)
    helper.page = first
    await helper.see('Go!')
    helper.page = second
    await helper.amOnPage('/headers')
    expect(await helper.usePuppeteerTo('read', ({ page }) => page.evaluate('document.body.innerText'))).toBe('sent')
    expect((await (await helper.getNewCDPSession()).send('Runtime.evaluate', { expression: '1' })).result.value).toBe(1)
    await expect(helper.usePuppeteerTo(() => {})).rejects.toThrow(/description and/)
    await expect(helper.setPuppeteerRequestHeaders()).rejects.toThrow(/empty headers/)
  })
  await inTest(helper, () => helper.amOnPage('/headers').then(() => helper.see('undefined')))
})

test('a usual step makes few calls to the page, and its input goes in one batch', async () => {
  const helper = start()
  await inTest(helper, async () => {
    const client = helper.page._client()
    const send = client.send.bind(client)
    let trips = 0
    let open = 0
    client.send = (...args) => {
      if (open++ === 0) trips++
      return send(...args).finally(() => open--)
    }
    const tripsOf = async step => {
      trips = 0
      await step()
      return trips
    }
    expect(await tripsOf(() => helper.see('Go'))).toBe(1)
    expect(await tripsOf(() => helper.grabTextFrom('button'))).toBe(1)
    expect(await tripsOf(() => helper.click('Go'))).toBe(3)
    expect(await tripsOf(() => helper.fillField('q', 'a text of any length'))).toBe(3)
  })
})

test('a click may close its tab, also if the input fails before the tab is reported as closed', async () => {
  const helper = start()
  await inTest(helper, async () => {
    await helper.openNewTab()
    await helper.amOnPage('/')
    const { page } = helper
    page.mouse.up = async () => {
      setImmediate(() => page.close())
      throw Object.assign(new Error('Session closed.'), { name: 'TargetCloseError' })
    }
    await helper.click('Go')
    expect(page.isClosed()).toBe(true)
  })
})

test("a drag aims again if the page scrolls in the same frame as the step's own scroll", async () => {
  const helper = start()
  await inTest(helper, async () => {
    await helper.amOnPage('/drag')
    await helper.dragAndDrop('#from', '#to')
    expect(await helper.grabTextFrom('#to')).toBe('b dropped')
  })
})

test('which state goes on to the next test', async () => {
  const helper = start()
  const left = async config => {
    helper._setConfig({ url: app.url, ...config })
    await inTest(helper, () => helper.executeScript("document.cookie = 'a=1'; localStorage.a = 'b'"))
    const state = await inTest(helper, () => helper.executeScript("document.cookie + (localStorage.a ?? '')"))
    helper._setConfig({ url: app.url })
    await helper._afterSuite()
    return state
  }
  expect(await left({ keepCookies: true, keepBrowserState: true })).toBe('')
  expect(await left({ restart: false })).toBe('')
  expect(await left({ restart: false, keepCookies: true })).toBe('a=1')
  expect(await left({ restart: false, keepBrowserState: true })).toBe('a=1b')

  await inTest(helper, () => helper.click('Copy').then(() => helper.seeInClipboard('copied')))
  expect(await inTest(helper, () => helper.grabFromClipboard())).toBe('')
})

test('the browser stays warm, and a fault costs only its own test', async () => {
  const helper = start({ restart: false, keepBrowserState: true })
  const browser = await inTest(helper, () => helper.browser)
  const faults = {
    TAB_CLOSED: () => helper.page.close(),
    TAB_CRASHED: () => helper.page.createCDPSession().then(client => void client.send('Page.crash').catch(() => {})),
    PAGE_TIMEOUT: () => {
      helper.options.getPageTimeout = 300
      return helper.click('Spin').finally(() => Object.assign(helper.options, { getPageTimeout: 30_000 }))
    },
    BROWSER_GONE: () => process.kill(-helper.browser.process().pid, 'SIGKILL'),
  }
  for (const [code, fault] of Object.entries(faults)) {
    const failing = inTest(helper, async () => {
      expect(helper.browser).toBe(browser)
      await fault()
      await helper.waitForText('never', 100)
    })
    await expect(failing).rejects.toMatchObject({ code })
  }
  await inTest(helper, () => helper.see('Go'))

  // One that dies between tests costs none.
  const second = helper.browser
  process.kill(-second.process().pid, 'SIGKILL')
  await new Promise(resolve => second.once('disconnected', resolve))
  await inTest(helper, () => helper.see('Go'))
})

test("a browser of the host's own, or a remote one, is left open and as it was", async () => {
  const browser = await launch()
  onTestFinished(() => browser.close())
  for (const config of [
    { browser },
    { browser: async () => browser },
    { chrome: { browserWSEndpoint: browser.wsEndpoint() } },
  ]) {
    const helper = start(config)
    await inTest(helper, () => helper.see('Go'))
    await helper.amOnPage('/')
    await helper._finishTest()
    const client = await browser.target().createCDPSession()
    expect((await client.send('Target.getBrowserContexts')).browserContextIds).toEqual([])
  }
  expect(Object.hasOwn(browser, 'pages')).toBe(false)
})

test('manualStart, highlightElement and pressKeyDelay', async () => {
  const helper = start({ manualStart: true, highlightElement: true, pressKeyDelay: 40 })
  await helper._beforeSuite()
  await helper._before()
  expect(helper.page).toBeUndefined()
  await helper._startBrowser()
  const { page } = helper
  await helper._after()
  await inTest(helper, async () => {
    expect(helper.page).toBe(page)
    const client = await helper.getNewCDPSession()
    await client.send('Animation.setPlaybackRate', { playbackRate: 0 })
    await helper.executeScript(`window.times = []; onkeydown = event => times.push(event.timeStamp)
      onclick = () => { window.outlined = document.getAnimations().length }`)
    await helper.click('Go')
    await helper.fillField('q', 'ab')
    expect(await helper.executeScript('[outlined, times[1] - times[0] > 35]')).toEqual([1, true])
  })
})

test('a profile of your own keeps its state', async () => {
  const helper = start({ chrome: { userDataDir: tempFolder() } })
  await inTest(helper, () => helper.executeScript("localStorage.a = 'kept'"))
  expect(await inTest(helper, () => helper.executeScript('localStorage.a'))).toBe('kept')
})

test('options that cannot work are refused by name', async () => {
  expect(() => new Puppeteer({ windowSize: 'big' })).toThrow(/"windowSize" must be a size/)
  expect(() => new Puppeteer({ autoWait: 'soon' })).toThrow(/"autoWait" must be a number/)
  expect(() => new Puppeteer({ defaultPopupAction: 'ignore' })).toThrow(/"accept" or "cancel"/)
  expect(() => new Puppeteer({ waitForNavigation: 'idle' })).toThrow(/one of load/)
  await expect(start({ product: 'safari' })._before()).rejects.toThrow(/"browser" must be/)
  await expect(start({ chrome: { executablePath: '/no/chrome' } })._before()).rejects.toThrow(
    /\/no\/chrome.*install-browser/,
  )
  await expect(start({ chrome: { executablePath: process.execPath } })._before()).rejects.toMatchObject({
    code: 'BROWSER_LAUNCH',
  })
  const closed = await serve({})
  await closed.close()
  const browserWSEndpoint = `${closed.url.replace('http', 'ws')}/?token=hush`
  await expect(start({ chrome: { browserWSEndpoint } })._before()).rejects.toThrow(/^Could not connect(?!.*hush)/)
})
