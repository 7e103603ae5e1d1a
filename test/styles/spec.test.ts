import { readFileSync } from 'node:fs'
import { afterAll, expect, test } from 'vitest'
import { project } from '../support/project'
import { serve } from '../support/server'

const site = await serve({
  '/': `<title>Order</title><p hidden>Order</p><form method="post" action="/order"><input name="a"><input name="b">
    <button>Order "it's" here</button></form><a href="/other"><b>Other</b> page</a><a href="/thanks">Other page</a>
    <button style="text-transform: uppercase" onclick="setTimeout(() => location = '/thanks', 300)">Later</button>
    <script>fetch('/home-pixel'); console.warn('careful'); throw new Error('page broke')</script>`,
  '/order': (_, response) => response.writeHead(303, { location: '/thanks' }).end(),
  '/thanks': `<h1>Tea &amp; <i>cake</i> 12</h1><script>dataLayer = [{ event: 'view', page: document.body }]
    function gtag() { dataLayer.push(arguments) }
    setTimeout(() => { gtag('event', 'conversion', { total: 5, more: 1 }); fetch('/track', { method: 'POST' }) }, 200)</script>`,
})
afterAll(() => site.close())

const spec = (steps, expectations = '', description = '') => `module.exports = { description: '${description}',
  steps: [c => c.page.goto('${site.url}/'), ${steps}], expectations: [${expectations}] }`
const quick = ['-o', '{"helpers":{"Puppeteer":{"autoWait":700}}}']
const AT_THANKS = "if (!(await c.getPageURL()).endsWith('/thanks')) throw new Error('too early')"

test('a spec has the whole context, meets each kind of expectation, and leaves its logs', async () => {
  const user = project({
    'logs/order.spec.js/step-9/before.html': 'stale',
    'logs/order.spec.js/mine.txt': 'kept',
    'order.spec.js': spec(
      `['Send', async c => {
        await c.type('one'); await c.type(2, '//input', 1); await c.delay(1); await c.screenshot('../filled')
        if (!(await c.content()).includes('<form') || c.page.browser() !== c.browser) throw new Error('no context')
        if (!c.pageLog.some(entry => entry.text === 'careful')) throw new Error('no log')
        await c.clickByText('Order "it\\'s"'); await c.waitForNavigation()
      }]`,
      `{ pageURLPattern: /thanks$/g, items: [
        { where: 'html', value: 'Tea & cake' }, { where: 'html', value: /<\\/i> \\d+/ }, { where: 'html', value: '//h1/i' },
        { where: 'url', value: '/thanks' }, { where: 'url', value: /thanks$/ },
        { where: 'request', value: { method: 'post', url: '/order' } }, { where: 'request', value: { url: /track$/ } },
        { where: 'dataLayer', value: ['event', 'conversion', { total: 5 }] }, { where: 'dataLayer', value: { event: 'view' } },
      ] }, { where: 'request', value: { method: 'GET', url: '/home-pixel' } }`,
    ),
  })
  const { code, output } = await user.cli(['spec', '--verbose=1'])
  expect(output).toContain(`to ${site.url}/thanks`)
  expect(code, output).toBe(0)
  const log = name => user.read(`logs/order.spec.js/${name}`)
  expect(log('report.log').match(/✔/g)).toHaveLength(10)
  expect(log('report.log')).toContain('Result: passed')
  expect(log('step-2/before.html')).toContain('<form')
  expect(log('step-2/after.html')).toContain('<h1>Tea')
  expect(log('step-1/console.log')).toContain('warn: careful')
  expect(log('step-1/errors.log')).toContain('page broke')
  expect(log('step-2/requests.log')).toContain(`POST ${site.url}/order a=one&b=2`)
  for (const name of ['screenshot.png', 'screenshot-_filled.png'])
    expect(readFileSync(user.path(`logs/order.spec.js/step-2/${name}`), 'latin1').slice(1, 4)).toBe('PNG')
  expect([user.has('logs/order.spec.js/step-9'), log('mine.txt')]).toEqual([false, 'kept'])
})

test('waitForNavigation takes a navigation that is over, waits for one that is not, and has a deadline', async () => {
  const user = project({
    'over.spec.js': spec(`async c => { await c.clickByText('Other page', 'a', 1); await c.page.waitForSelector('h1') },
      async c => { if ((await c.waitForNavigation()).status() !== 200) throw new Error('no response') }`),
    'later.spec.js': spec(`async c => { await c.clickByText('Later'); await c.waitForNavigation(); ${AT_THANKS} }`),
    'raw.spec.js': spec(`async c => {
      await Promise.all([c.waitForNavigation(), c.page.click('body > button')]); ${AT_THANKS} }`),
    'goto.spec.js': spec('c => c.waitForNavigation({ timeout: 3000 })'),
    'none.spec.js': spec(`async c => { await c.type('x'); await c.waitForNavigation({ timeout: 200 }) }`),
  })
  const { output } = await user.cli(['spec'])
  expect(output).toMatch(/1\) none\.spec\.js[\s\S]*No navigation happened within 200ms/)
  expect(output).toContain('4 passed, 1 failed')
})

test('what is unmet, on another page or on a page never reached fails by name, and later specs run', async () => {
  const user = project({
    'specs/a/same.check.js': spec(
      `c => c.page.goto('${site.url}/thanks')`,
      `{ pageURLPattern: /thanks/, items: [
        { where: 'html', value: 'Later' }, { where: 'html', value: '//table' }, { where: 'url', value: 'nope' },
        { where: 'request', value: { url: '/home-pixel' } }, { where: 'request', value: { method: 'GET', url: '/track' } },
        { where: 'dataLayer', value: ['event', 'conversion', { total: 6 }] }, { where: 'html', value: 'Tea' },
      ] }, { pageURLPattern: /nowhere/, items: [{ where: 'html', value: 'Tea' }] }, { pageURLPattern: /empty/, items: [] }`,
    ),
    'specs/b/same.check.js': spec("c => c.clickByText('Other page', 'a', 2), () => console.log('went on')"),
    'specs/c.check.js': spec('c => c.browser.close()'),
    'specs/d.check.js': spec('() => {}', '', 'Last'),
    'outside.check.js': 'throw new Error("loaded")',
  })
  const args = ['spec', '--specDir', 'specs', '--specPattern', 'check\\.js$', '--logDir', 'out', ...quick]
  const { code, output } = await user.cli(args)
  expect(output).toContain('8 of 9 expectations were not met')
  expect(output).toContain("html: 'Tea' on /nowhere/: the page was never reached")
  expect(output).toContain('There is no a with the text "Other page" at index 2, only 2')
  expect(output).not.toContain('went on\n')
  expect(code).toBe(1)
  expect(user.read('out/specs/a/same.check.js/report.log')).toContain("✖ html: '//table'")
  expect(user.read('out/specs/b/same.check.js/report.log')).toContain('Result: failed')
  expect(user.has('out/specs/b/same.check.js/step-2/screenshot.png')).toBe(true)
  expect(user.read('out/d.check.js/report.log')).toContain('Result: passed')
})

test.for([
  [spec('() => {}', "{ pageURLPattern: /a/, items: [{ where: 'htlm', value: 'a' }] }"), 'Did you mean "html"?'],
  [spec('() => {}', "{ where: 'request', value: { url: '/a', status: 200 } }"), 'expectations[0].value must be'],
  [spec('"click"'), 'steps[1] must be a function'],
  ['module.exports = { steps: [() => {}], expectation: [] }', 'Did you mean "expectations"?'],
  ['module.exports = { step: [] }', 'a.spec.js exports no spec'],
  [undefined, 'No file in'],
])('a spec that cannot work is refused (%#)', async ([source, message]) => {
  const { code, output } = await project(source ? { 'a.spec.js': source } : {}).cli(['spec'])
  expect(output).toContain(message)
  expect(code).toBe(1)
})
