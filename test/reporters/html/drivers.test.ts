import { afterAll, describe, expect, test } from 'vitest'
import { configFile, project } from '../../support/project'
import { serve } from '../../support/server'
import { BROWSERS, eventually, useBrowser } from './page'

const HELPERS = process.env.FULL_MATRIX ? ['Puppeteer', 'Playwright', 'WebDriver'] : ['Puppeteer']
const answer = (status, type, body) => (_, response) => response.writeHead(status, { 'content-type': type }).end(body)
const site = await serve({
  '/': `<!doctype html><link rel="stylesheet" href="/shop.css"><h1>Cart</h1><div data-qa="ad" style="height: 40px"></div><img src="/logo.svg" alt="Logo">
<label>Email <input></label><button>Pay</button><p role="status" popover="manual"></p><x-help></x-help><iframe src="/card"></iframe>
<script>
document.querySelector('x-help').attachShadow({ mode: 'open' }).innerHTML = '<a href="/bye">Help</a>'
document.querySelector('button').onclick = async () => {
  await fetch('/api/pay', { method: 'POST' })
  console.warn('not paid', { tries: 1 })
  document.querySelector('p').textContent = 'Try again'
  document.querySelector('p').showPopover()
}
</script>`,
  '/card': '<p>Card</p>',
  '/bye': '<h1>Bye</h1>',
  '/shop.css': answer(200, 'text/css', 'h1 { color: rgb(1, 2, 3) }'),
  '/logo.svg': answer(200, 'image/svg+xml', '<svg xmlns="http://www.w3.org/2000/svg" width="44" height="11"/>'),
  '/api/pay': answer(500, 'text/plain', 'ledger is locked'),
})
afterAll(() => site.close())

const reports = {}
async function record(helper) {
  const user = project({
    'codecept.conf.js': configFile({ helpers: { [helper]: { url: site.url, testIdAttribute: 'data-qa' } } }),
    'cart_test.js': `Feature('Cart')
Scenario('pays', async ({ I }) => {
  I.amOnPage('/')
  I.fillField('Email', 'ada@example.com')
  I.click('Pay')
  I.waitForText('Try again')
  require('assert').equal(await I.grabTextFrom('p'), 'Thank you')
})
After(({ I }) => I.amOnPage('/bye'))`,
  })
  expect((await user.cli(['run', '--trace'])).output).toContain('1 failed')
  return user.path('output/report.html')
}

describe.each(BROWSERS)('in %s', browser => {
  const open = useBrowser(browser)

  test.for(HELPERS)(
    'a record of %s shows the cause, the page at the failure, and the step that led there',
    async helper => {
      reports[helper] ??= record(helper)
      const { stored, pointAt, text, click } = await open(await reports[helper])
      expect(await text('.causes li')).toMatch(/cart_test\.js:5 sent POST \/api\/pay, which answered 500/)
      expect(await stored(it => it.querySelector('p:popover-open').textContent)).toBe('Try again')

      await click('Show the step')
      await eventually(() =>
        stored(it => {
          const style = css => it.defaultView.getComputedStyle(it.querySelector(css))
          return [
            it.querySelector('p').textContent,
            it.querySelector('input').value,
            style('h1').color,
            style('button').outlineStyle,
            it.querySelector('img').naturalWidth,
            it.querySelector('x-help').shadowRoot.textContent,
            it.querySelector('iframe').contentDocument.body.textContent,
          ]
        }),
      ).toEqual(['', 'ada@example.com', 'rgb(1, 2, 3)', 'solid', 44, 'Help', 'Card'])
      await pointAt(it => it.querySelector('button'))
      await eventually(() => text('.locator code')).toBe("{ role: 'button', name: 'Pay' }")
      await pointAt(it => it.querySelector('div'))
      await eventually(() => text('.locator code')).toBe("{ testId: 'ad' }")
      await eventually(() => text('.source .here')).toBe("  I.click('Pay')")
      expect(await text('.stage')).toMatch(/500POST .*\/api\/pay.*not paid.*tries/s)
    },
  )
})
