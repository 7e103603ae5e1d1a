// Rewrites docs/report.png: runs tests on a small shop whose payment fails, and takes a picture of their report.
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { createServer } from 'node:http'
import { tmpdir } from 'node:os'
import { dirname, join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { PNG } from 'pngjs'
import { Puppeteer } from '../dist/helpers/browser/puppeteer.js'

const root = dirname(import.meta.dirname)

const SHOP = `<!doctype html><html lang="en"><meta charset="utf-8"><title>Tea Shop</title>
<style>
body { margin: 0; font: 17px system-ui, sans-serif; color: #222 }
header { background: #14532d; color: #fff; padding: 12px 40px; font-weight: 700 }
main { display: grid; grid-template-columns: 1fr 1fr; gap: 0 48px; padding: 0 40px } h1 { grid-column: 1 / -1; font-size: 26px }
ul { margin: 0; padding: 0 } li { display: flex; justify-content: space-between; padding: 10px 0; border-bottom: 1px solid #ddd }
input, button { display: block; box-sizing: border-box; width: 100%; margin: 6px 0 18px; padding: 10px; font: inherit; border: 1px solid #bbb; border-radius: 6px }
button { background: #14532d; color: #fff; border: 0 }
</style>
<header>Tea Shop</header>
<main><h1>Checkout</h1>
<ul><li>Kettle <span>$30</span><li>Teapot <span>$18</span><li><b>Total</b> <b>$48</b></ul>
<div><label>Email <input></label><button>Pay</button><p role="status"></p></div></main>
<script>
document.querySelector('button').onclick = async () => {
  const { ok } = await fetch('/api/pay', { method: 'POST' })
  document.querySelector('p').textContent = ok ? 'Thank you' : 'Try again later'
}
</script>`

const TESTS = `Feature('Checkout')
Scenario('pays for the cart', ({ I }) => {
  I.amOnPage('/checkout')
  I.fillField('Email', 'ada@example.com')
  I.click('Pay')
  I.see('Thank you')
})
${Object.entries({ 'lists the items': 'Kettle', 'adds up the total': '$48', 'asks for an email': 'Email' })
  .map(([title, text]) => `Scenario('${title}', ({ I }) => {\n  I.amOnPage('/checkout')\n  I.see('${text}')\n})`)
  .join('\n')}
Scenario.skip('takes a voucher', () => {})`

const server = createServer(({ url }, response) => {
  if (url === '/api/pay') response.writeHead(500, { 'content-type': 'text/plain' }).end('ledger is locked')
  else response.writeHead(200, { 'content-type': 'text/html' }).end(SHOP)
})
await once(server.listen(0, '127.0.0.1'), 'listening')
const folder = mkdtempSync(join(tmpdir(), 'runthrough-picture-'))
const helper = new Puppeteer({ windowSize: '1280x816', chrome: { args: ['--disable-lcd-text'] } })
try {
  const browser = { url: `http://127.0.0.1:${server.address().port}`, windowSize: '800x290', autoWait: 1000 }
  const config = { name: 'Tea Shop', tests: './*_test.js', output: './output', helpers: { Puppeteer: browser } }
  writeFileSync(join(folder, 'runthrough.config.js'), `exports.config = ${JSON.stringify(config)}`)
  writeFileSync(join(folder, 'cart_test.js'), TESTS)
  const run = [join(root, 'bin/runthrough.js'), 'run', '--trace']
  await once(spawn(process.execPath, run, { cwd: folder, stdio: 'inherit' }), 'exit')

  await helper._before()
  const { page } = helper
  await page.goto(pathToFileURL(join(folder, 'output/report.html')).href)
  await page.keyboard.press('ArrowLeft')
  await page.$eval('#details', details => details.scrollTo(0, 0))
  const frame = await (await page.waitForSelector('.snapshot[aria-busy=false] iframe')).boundingBox()
  // The middle of the Pay button.
  await page.mouse.move(frame.x + frame.width * 0.74, frame.y + frame.height * 0.76)
  await page.waitForSelector('.locator code')
  const picture = PNG.sync.read(Buffer.from(await page.screenshot()))
  // For flat colours and text, these settings give a much smaller file than the browser's.
  writeFileSync(
    join(root, 'docs/report.png'),
    PNG.sync.write(picture, { colorType: 2, filterType: 0, deflateStrategy: 0 }),
  )
} finally {
  await helper._finishTest()
  server.close()
  rmSync(folder, { recursive: true })
}
