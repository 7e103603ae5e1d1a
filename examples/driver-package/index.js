// The least that a driver needs: one tab, no frames and no network events. It uses only Puppeteer's public API.
import puppeteer from 'puppeteer-core'
import { documentGone, WebHelper } from 'runthrough/driver'

const lacking = what => async () => {
  throw new Error(`The Tiny driver cannot ${what}.`)
}

const inDocument = work =>
  work.catch(error =>
    Promise.reject(/context was destroyed|cannot find context/i.test(error.message) ? documentGone(error) : error),
  )

function tabOf(page) {
  const { mouse, keyboard } = page
  const senders = {
    move: ({ x, y }) => mouse.move(x, y),
    wheel: ({ deltaX, deltaY }) => mouse.wheel({ deltaX, deltaY }),
    down: ({ button, count }) => mouse.down({ button, clickCount: count }),
    up: ({ button, count }) => mouse.up({ button, clickCount: count }),
    keyDown: ({ key }) => keyboard.down(key),
    keyUp: ({ key }) => keyboard.up(key),
    type: ({ text }) => keyboard.type(text),
    insert: ({ text }) => keyboard.sendCharacter(text),
  }
  return {
    native: page,
    mainFrame: {
      native: page.mainFrame(),
      detached: false,
      children: async () => [],
      evaluate: expression => inDocument(page.evaluate(expression)),
      run: (script, args) => inDocument(page.evaluate(script, ...args)),
      elements: lacking('hand out elements'),
    },
    goto: (url, { timeout }) => page.goto(url, { timeout }),
    reload: ({ timeout }) => page.reload({ timeout }),
    async input(events) {
      for (const event of events) await senders[event.type](event)
    },
    screenshot: fullPage => page.screenshot({ fullPage }),
    resize: size => page.setViewport(size),
    bringToFront: () => page.bringToFront(),
    close: () => page.close(),
  }
}

async function newContext(browser, { preload, viewport }, listener) {
  const context = await browser.createBrowserContext()
  const page = await context.newPage()
  const tab = tabOf(page)
  const addInitScript = async source => {
    const { identifier } = await page.evaluateOnNewDocument(source)
    return () => page.removeScriptToEvaluateOnNewDocument(identifier)
  }
  await Promise.all([addInitScript(preload), viewport && page.setViewport(viewport)])
  page.on('close', () => listener.tabGone(tab, 'closed'))
  page.on('dialog', dialog => {
    const answer = accept => (accept ? dialog.accept() : dialog.dismiss())
    listener.dialog({ type: dialog.type(), message: dialog.message(), answer })
  })
  return {
    native: context,
    addInitScript,
    tabs: async () => [tab],
    newTab: lacking('open a tab'),
    cookies: () => context.cookies(),
    setCookies: cookies => page.setCookie(...cookies),
    deleteCookies: cookies => context.deleteCookie(...cookies),
    close: () => context.close(),
  }
}

const driver = {
  name: 'Tiny',
  launchKey: ({ launch, show }) => [launch, show],
  async launch({ launch, show }) {
    const browser = await puppeteer.launch({ headless: !show, pipe: true, ...launch })
    return {
      native: browser,
      get connected() {
        return browser.connected
      },
      features: ['initScripts'],
      ...{ noNetworkEvents: true, noSpareContext: true, persistent: false, shared: false },
      newContext: (settings, listener) => newContext(browser, settings, listener),
      close: () => browser.close(),
    }
  },
}

/** The option `launch` goes to `puppeteer.launch`. */
export default class Tiny extends WebHelper {
  constructor(config) {
    super(config, { driver, optional: ['launch'] })
  }
}
