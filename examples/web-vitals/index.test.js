import assert from 'node:assert/strict'
import { createServer } from 'node:http'
import { test } from 'node:test'
import { runProject } from 'runthrough/testing'
import webVitals from 'runthrough-example-web-vitals'

const PAGE = `<h1>Shop</h1><button onclick="for (const end = Date.now() + 200; Date.now() < end; );">Pay</button>`
const TEST = `Feature('Shop')
Scenario('pays', ({ I }) => {
  I.amOnPage('/')
  I.waitForFunction(() => performance.getEntriesByName('first-contentful-paint').length, 30)
  I.click('Pay')
  I.waitForFunction(() => performance.getEntriesByType('first-input').length, 30)
})`

for (const helper of ['Puppeteer', 'Playwright', 'WebDriver']) {
  test(`each step gets its own vitals on ${helper}`, async t => {
    const server = createServer((_, response) => response.setHeader('content-type', 'text/html').end(PAGE))
    await new Promise(resolve => server.listen(0, '127.0.0.1', resolve))
    t.after(() => server.close())
    const url = `http://127.0.0.1:${server.address().port}`
    const run = await runProject({
      config: { helpers: { [helper]: { url } }, plugins: { webVitals } },
      files: { 'shop_test.js': TEST },
    })
    assert.equal(run.result.hasFailed, false, run.output)
    const [{ steps }] = JSON.parse(run.outputFiles['web-vitals.json']).tests
    assert.equal(steps[2].step, 'I.click("Pay")')
    // The browser reports a measure after the next paint, which may be during the following step.
    const [loading, paying] = [steps.slice(0, 2), steps.slice(2)].map(part => Object.assign({}, ...part))
    assert.ok(loading.fcp > 0 && !loading.inp, JSON.stringify(steps))
    assert.ok(steps.some(({ inp }) => inp >= 190) && !paying.fcp, JSON.stringify(steps))
  })
}
