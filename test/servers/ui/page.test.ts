// The UI's page, driven in a real browser by Runthrough itself.
import { readFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { afterAll, expect, test } from 'vitest'
import { Codecept } from '../../../dist/index.js'
import { configFile, project, tempFolder } from '../../support/project'
import { serve } from '../../support/server'
import { isAlive, save, startUi } from './support'

const AXE = readFileSync(createRequire(import.meta.url).resolve('axe-core/axe.min.js'), 'utf8')

let heading = 'Tea shop'
let loads = 0
const app = await serve({
  '/': (_, response) => {
    loads++
    response.setHeader('content-type', 'text/html')
    response.end(`<!doctype html><title>Shop</title><h1>${heading}</h1><label>Card <input></label>
      <button style="position: fixed; inset: 40%" onclick="document.querySelector('p').textContent = 'Paid'">Pay now</button>
      <p>Unpaid</p>`)
  },
  '/blank': '<title>Blank</title>',
})
const visitor = new Codecept(
  { helpers: { Puppeteer: { windowSize: '1400x900', autoWait: 30_000 } } },
  { silent: true, exitCode: false },
)
await visitor.init(tempFolder())
afterAll(() => Promise.all([visitor.dispose(), app.close()]))

/** Runs steps on the UI's page as a test, and throws its failure. */
async function visit(url, steps) {
  const [suite] = visitor.define('visit', () => {
    Feature('UI')
    Scenario('visit', async ({ I }) => {
      await I.amOnPage(String(url))
      await steps(I)
    })
  })
  const [{ failure }] = (await visitor.runSuite(suite)).tests
  if (failure) throw failure.error
}

async function expectAccessible(I) {
  for (const value of ['light', 'dark']) {
    const violations = await I.usePuppeteerTo('run axe', async ({ page }) => {
      await page.emulateMediaFeatures([{ name: 'prefers-color-scheme', value }])
      await page.evaluate(AXE)
      // A frame holds a page of the app under test.
      const { violations } = await page.evaluate('axe.run(document, { iframes: false })')
      return violations.map(({ id, nodes }) => `${id}: ${nodes.map(node => node.html).join(' ')}`)
    })
    expect(violations, value).toEqual([])
  }
}

/** A row of the tree, as in `row('pays, passed')`. */
function row(name) {
  const [, label, status] = /^(.+?), (.+)$/.exec(name)
  return `//*[@role="treeitem"][*[@aria-label="${status}"]][*[text()="${label}"]]`
}
const button = name => ({ role: 'button', name })
const LINE = '.ui-line[aria-current]'
const LOG = '[role=log]'
const SUMMARY = '[aria-label="The run"]'

const shop = more =>
  project({
    'codecept.conf.js': configFile({
      helpers: { Puppeteer: { url: app.url, autoWait: 500, windowSize: '800x500' } },
      include: { till: './till.js' },
    }),
    'till.js': "const { I } = inject()\nmodule.exports = { openFor(customer) { I.amOnPage('/') } }",
    ...more,
  })

test('a person stops at a breakpoint, finds the fix for a failure, and goes on in the same page', async () => {
  const source = label => `Feature('Checkout')
Scenario('pays <b>by card</b> @smoke', async ({ I, till }) => {
  await I.usePuppeteerTo('tell', ({ browser }) => require('fs').writeFileSync('browser', String(browser.process().pid)))
  till.openFor('Ada')
  I.fillField('Card', secret('4242-4242'))
  I.click('${label}')
  I.see('Paid', 'p')
})
Scenario('waits', async ({ I }) => {
  I.amOnPage('/')
  await I.fillField('Card', secret('4242-4242'))
  await new Promise(() => {})
})`
  const user = shop({ 'pay_test.js': source('Buy') })
  const ui = await startUi(user)
  loads = 0

  await visit(ui.url, async I => {
    I.seeElement(row('waits, not run'))
    I.pressKey('/')
    I.type('@smoke')
    I.waitForDetached(row('waits, not run'), 60)
    for (const key of ['Enter', 'End']) I.pressKey(key)
    I.see('pays <b>by card</b>', 'h2')
    I.click(button('Breakpoint at line 5'))
    I.seeElement(button('Remove 1 breakpoint'))
    I.pressKey(['Alt', 't'])
    I.pressKey('Enter')
    I.see('Paused at a breakpoint')
    I.see("I.fillField('Card', secret('*****'))", LINE)
    I.seeElement(`img[alt*="${app.url}"]`)
    I.pressKey('F10')
    I.see("I.click('Buy')", LINE)
    I.pressKey('F8')
    I.see('Paused at the failure')

    // All of it is on the server.
    I.refreshPage()
    I.see('Paused at the failure')
    I.see('Buy', '.failure')
    I.executeScript('window.stop()')
    I.see('The connection is lost')
    I.waitForDetached('.ui-alert', 60)

    I.click(button('Pick'))
    I.click('.ui-screen > button')
    I.see('1 match')
    I.seeInField('Locator', 'Pay now')
    I.seeElement('.ui-box')
    I.click('Use in a step')
    I.pressKey('Enter')
    I.seeElement(`${LOG} [aria-label=passed]`)
    I.type('till.op')
    I.see('till.openFor(customer)', '[role=listbox]')
    await expectAccessible(I)
    I.fillField('Step to run', 'seeInT')
    I.pressKey('Tab')
    I.type("'No such title')")
    I.pressKey('Enter')
    I.seeElement(`${LOG} [aria-label=failed]`)
    I.see("I.seeInTitle('No such title')", LOG)
    I.fillField('Step to run', "await I.grabValueFrom('input')")
    I.pressKey('Enter')
    I.see("'*****'", LOG)
    I.usePuppeteerTo('allow the clipboard', ({ page }) =>
      page.browserContext().overridePermissions(ui.url.origin, ['clipboard-read', 'clipboard-sanitized-write']),
    )
    I.click('Copy the steps that worked')
    I.see('Copied')
    expect(await I.executeScript(() => navigator.clipboard.readText())).toMatch(
      /^I\.click\(.*Pay now.*\)\nawait I\.grabValueFrom\('input'\)\n$/,
    )

    // An earlier step shows the page as it was.
    I.click(locate('.step').withText('I am on page'))
    I.see("I.amOnPage('/')", LINE)
    await within({ frame: '.ui-stored iframe' }, () => I.see('Unpaid'))

    save(user, 'pay_test.js', source("Pay now'"))
    I.see('Saved pay_test.js')
    I.click('Go on from the failed step')
    await I.seeElement('.ui-pause pre')
    save(user, 'pay_test.js', source('Pay now'))
    I.waitForDetached('.ui-pause pre', 60)
    I.click('Go on from the failed step')
    I.seeElement(row('pays <b>by card</b> @smoke, passed, needs a clean run'))
    await I.see('1 passed, 1 to run again', SUMMARY)
    expect(loads).toBe(1)
    await expectAccessible(I)
    expect(await I.grabSource()).not.toContain('4242-4242')

    I.clearField('Search')
    I.doubleClick(row('waits, not run'))
    I.seeElement(row('waits, running'))
    I.see('The page shows a secret')
    I.click('Stop')
    I.seeElement(row('waits, stopped'))

    // The command ends while a test is paused.
    I.doubleClick(locate('[role=treeitem]').withText('pays'))
    await I.see('Paused at a breakpoint')
    expect((await ui.stop()).code).toBe(0)
    expect(isAlive(Number(user.read('browser')))).toBe(false)
    I.see('The connection is lost')
  })
  expect(ui.received() + ui.cli.output()).not.toContain('4242-4242')
})

test('a page on another port can neither call it nor frame it, even with the token', async () => {
  const user = shop({ 'a_test.js': "Feature('A'); Scenario('a', () => {})" })
  const ui = await startUi(user)
  await ui.until(({ phase }) => phase === 'ready')
  await visit(`${app.url}/blank`, async I => {
    const outcomes = await I.executeScript(async href => {
      const at = path => Object.assign(new URL(href), { pathname: path }).href
      const post = options => fetch(at('/command'), { method: 'POST', body: '{"type":"run"}', ...options })
      const tries = [
        fetch(href),
        post({}),
        post({ mode: 'no-cors' }),
        new Promise((onmessage, onerror) =>
          Object.assign(new EventSource(at('/events')), { onopen: onmessage, onerror }),
        ),
      ]
      await new Promise(onload =>
        document.body.append(Object.assign(document.createElement('iframe'), { src: href, onload })),
      )
      return (await Promise.allSettled(tries)).map(({ status }) => status)
    }, ui.url.href)
    expect(outcomes).toEqual(['rejected', 'rejected', 'rejected', 'rejected'])
    const framed = await I.usePuppeteerTo('read the frame', ({ page }) => page.frames()[1].url())
    expect(framed).toMatch(/^chrome-error:/)
  })
  // This answer comes after that of any run that had got through.
  await ui.send({ type: 'settings', watch: true })
  expect((await ui.until(({ settings }) => settings.watch)).run).toBeNull()
})

test('among 10,000 tests, a person finds one, compares its snapshots and accepts them', async () => {
  const user = shop({
    'many_test.js':
      "for (let s = 0; s < 100; s++) { Feature('Suite ' + s); for (let t = 0; t < 100; t++) Scenario('case ' + s + '-' + t, () => {}) }",
    'look_test.js': `Feature('Looks')
      Scenario('picture @visual', ({ I }) => { I.amOnPage('/'); I.seeScreenshot('home') })
      Scenario('tree @visual', ({ I }) => { I.amOnPage('/'); I.seeAriaSnapshot({ name: 'home' }) })`,
  })
  const ui = await startUi(user)
  await visit(ui.url, async I => {
    I.click(row('many_test.js, not run'))
    I.pressKey('End')
    I.seeElement(`${row('case 99-99, not run')}[@aria-selected="true"]`)
    expect(await I.grabNumberOfVisibleElements('[role=treeitem]')).toBeLessThan(100)
    I.pressKey('Enter')
    I.seeElement(row('case 99-99, passed'))

    I.selectOption('Tag', '@visual')
    I.click('Run 2 shown')
    I.see('2 failed', SUMMARY)
    I.click('Accept all 2')
    await I.see('No snapshot is waiting')
    heading = 'Coffee shop'
    I.click('Run failed')
    I.seeElement('.comparison img')
    I.see('Coffee shop', '.added')
    await I.seeElement(row('tree @visual, failed'))
    await expectAccessible(I)
    I.click('Accept', '[aria-label$=".png"]')
    I.waitForDetached('.comparison', 60)
    I.click('Run failed')
    I.see('1 passed, 1 failed', SUMMARY)
    I.seeElement(row('picture @visual, passed'))
  })
})
