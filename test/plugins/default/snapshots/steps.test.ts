// The snapshot steps in a browser: one run writes the baselines, and one checks against them.
import { readFileSync, symlinkSync } from 'node:fs'
import { PNG } from 'pngjs'
import { afterAll, expect, test } from 'vitest'
import { configFile, project } from '../../../support/project'
import { serve } from '../../../support/server'

const HELPERS = {
  puppeteer: ['Puppeteer', {}],
  playwright: ['Playwright', {}],
  firefox: ['Puppeteer', { browser: 'firefox' }],
  webdriver: ['WebDriver', {}],
}
const DRIVERS = process.env.FULL_MATRIX ? Object.keys(HELPERS) : ['puppeteer']
const ROUNDS = process.env.FULL_MATRIX ? 50 : 1

const SPINNER = `<style>@keyframes spin { to { rotate: 360deg } } @keyframes in { from { opacity: 0; translate: 90px } }
  .spin { width: 40px; height: 40px; background: linear-gradient(red, blue); animation: spin 0.7s linear infinite }</style><div class="spin"></div>`

const site = await serve({
  '/never': () => {},
  '/spinner': `<!doctype html>${SPINNER}<button>Inside</button>`,
  '/animated': (_request, response) => {
    response.writeHead(200, { 'content-type': 'text/html' })
    response.end(`<!doctype html>${SPINNER}<h1 style="animation: in 60s">Sale</h1><input autofocus value="caret">
      <x-box><template shadowrootmode="open">${SPINNER}</template></x-box>
      <svg width="90" height="20"><rect width="20" height="20"><animate attributeName="x" to="70" dur="1s" repeatCount="indefinite"/></rect></svg>
      <iframe src="/spinner"></iframe><iframe src="${site.url.replace('127.0.0.1', 'localhost')}/spinner"></iframe>
      <iframe loading="lazy" src="/spinner" style="position: absolute; top: 30000px"></iframe>
      <p id="clock" style="width: 300px"></p><p id="slide">Slides in</p>
      <script>
        let x = 0
        const frame = () => { clock.textContent = Math.random(); slide.style.marginLeft = Math.min((x += 10), 100) + 'px'; requestAnimationFrame(frame) }
        frame()
      </script>`)
  },
  '/card': `<!doctype html><body style="margin: 0; height: 2000px">
    <div id="card" style="position: absolute; top: 1500px; width: 200px; height: 100px; background: teal">
      <div class="stamp" style="margin: 10px 20px; width: 50px; height: 30px"></div></div>
    <script>document.querySelector('.stamp').style.background = '#' + String(Math.random()).slice(2, 8)</script>`,
  '/shop': `<!doctype html><main><h1>Shop</h1><input aria-label="Token"><button onclick="setTimeout(() => this.textContent = 'Bought', 300)">Buy</button></main>`,
})
afterAll(() => site.close())

const BASELINES = `
  const assert = require('node:assert/strict')
  Feature('baselines')
  Scenario('animated', ({ I }) => {
    for (let round = 0; round < process.env.ROUNDS; round++) {
      I.amOnPage('/animated')
      I.seeScreenshot('animated', { mask: '#clock', threshold: 0 })
    }
  })
  Scenario('card', ({ I }) => {
    I.amOnPage('/card')
    I.seeScreenshot('card', { locator: '#card', mask: ['.stamp', '#absent'] })
    within('#card', () => I.seeScreenshot('card.png', { mask: '.stamp' }))
    I.seeScreenshot('pages/whole', { fullPage: true, mask: '.stamp' })
  })
  Scenario('file', async ({ I }) => {
    I.amOnPage('/shop')
    I.fillField('Token', secret('two  words'))
    I.seeAriaSnapshot({ name: 'shop', exact: true }, 'main')
    // Even an update does not let a second check replace what the first has written.
    assert.equal(await tryTo(() => I.seeAriaSnapshot({ name: 'shop' }, 'h1')), false)
  })`

const CHECKS = `
  const fs = require('node:fs')
  const fails = (step, expected) => assert.rejects(step, error => {
    assert.match([error.code, error.message, ...error.details.flatMap(it => it.lines), error.hint].join('\\n'), expected)
    return true
  })
  const brief = { autoWait: 100 }

  Scenario('waits, looks into frames, and lets the page go on', async ({ I }) => {
    I.amOnPage('/shop')
    I.click('Buy')
    I.seeAriaSnapshot('- heading "Shop" [level=1]\\n- button "Bought"', 'main')
    I.fillField('Token', secret('s3cr3t'))
    I.seeAriaSnapshot('- textbox: s3cr3t')
    assert.equal(await I.grabAriaSnapshot('input'), '- textbox "Token": "*****"')
    assert.equal(await within('h1', () => I.grabAriaSnapshot()), '- heading "Shop" [level=1]')
    I.amOnPage('/animated')
    I.seeAriaSnapshot('- iframe:\\n  - button "Inside"\\n- iframe:\\n  - button "Inside"')
    I.seeScreenshot('animated', { mask: '#clock' })
    I.waitForFunction(() => document.getAnimations().map(it => it.currentTime > 0 && it.playbackRate).join() === '1')
    within({ frame: 'iframe + iframe' }, () => I.seeAriaSnapshot('- button "Inside"', { exact: true }))
  })

  Scenario('fails', async ({ I }) => {
    I.amOnPage('/shop')
    await fails(I.seeAriaSnapshot('- button "Sell"', 'main'), /^- - button "Sell"\\n\\+ - button "Buy"$/m)
    await fails(I.seeAriaSnapshot('- button "Buy"', 'main', { exact: true }), /^\\+ - heading "Shop"/m)
    await fails(I.seeAriaSnapshot('- button', '#nope'), /ELEMENT_NOT_FOUND/)
    await fails(I.seeAriaSnapshot({ name: 'new' }), /BASELINE_MISSING.*snapshots.a_test.new.aria.yml/s)
    await fails(I.seeAriaSnapshot('kept.aria.yml'), /its baseline kept.aria.yml.*"Mall"/s)
    await fails(I.seeAriaSnapshot('broken.aria.yml'), /BASELINE_CORRUPT.*line 1: it is not valid YAML/s)
    await fails(I.seeScreenshot('card', { locator: 'h1' }), /its size is \\d+×\\d+, not 200×100/)
    I.amOnPage('/card')
    I.executeScript(() => { card.style.borderTop = '2px solid orange'; card.style.height = '98px'; card.firstElementChild.style.marginTop = '8px' })
    const card = { locator: '#card', mask: '.stamp' }
    await fails(I.seeScreenshot('card', card), /400 of its 20000 pixels \\(2%\\) differ.*runthrough accept/s)
    I.seeScreenshot('card', { ...card, maxDiffPixels: 400 })
    I.seeScreenshot('card', { ...card, threshold: 0.9 })
    I.amOnPage('/animated')
    await fails(I.seeScreenshot('animated'), /PAGE_NOT_STILL.*mask/s)
    I.amOnPage('/shop')
    I.executeScript(() => { const font = new FontFace('late', 'url(/never)'); document.fonts.add(font); font.load() })
    await fails(I.seeScreenshot('card'), /fonts are still loading/)
  }).config(brief)

  Scenario('refuses', async ({ I }) => {
    I.amOnPage('/shop')
    for (const name of ['../up', 'a/../../up', '/tmp/abs', 'C:\\\\abs', 'linked/out']) {
      await fails(I.seeScreenshot(name), /would leave the baseline folder/)
      await fails(I.seeAriaSnapshot({ name }), /would leave the baseline folder/)
    }
    for (const name of [undefined, '', 'a:b', 'a//b', 'nul', '.hidden', 'x'.repeat(200)]) await fails(I.seeScreenshot(name), /needs a name/)
    for (const options of ['#card', { locater: 'p' }, { locator: undefined }, { threshold: 5 }, { fullPage: 1 }, { fullPage: true, locator: 'p' }])
      await fails(I.seeScreenshot('card', options), /^INVALID_ARGUMENT/)
    for (const expected of [undefined, '', '# nothing', '- /children: contain', {}, { nmae: 'a' }, /a/, Promise.resolve('- main')])
      await fails(I.seeAriaSnapshot(expected), /^INVALID_ARGUMENT/)
    await fails(tryTo(() => I.seeAriaSnapshot('- a: [')), /^INVALID_SNAPSHOT/)
    const [file] = fs.readdirSync('snapshots/a_test/pages').map(name => 'snapshots/a_test/pages/' + name)
    fs.truncateSync(file, 100)
    await fails(I.seeScreenshot('pages/whole'), /BASELINE_CORRUPT.*whole.*cut short/s)
    assert.equal(fs.statSync(file).size, 100)
  })`

test.for(DRIVERS)('the snapshot steps on %s', { timeout: 600_000 }, async driver => {
  const [helper, options] = HELPERS[driver]
  const user = project({
    'codecept.conf.js': configFile({
      helpers: { [helper]: { url: site.url, windowSize: '800x600', autoWait: 15_000, ...options } },
    }),
    'a_test.js': BASELINES,
    'kept.aria.yml': '\ufeff- heading "Mall"\r\n',
    'broken.aria.yml': '- a: [',
    'elsewhere/file': '',
  })
  const first = await user.cli(['run', '--update-snapshots'], { env: { ROUNDS: 1 } })
  expect(first.output).toContain('3 passed')
  expect(user.read('snapshots/a_test/shop.aria.yml')).toBe(
    '- main:\n  - heading "Shop" [level=1]\n  - textbox "Token": "*****"\n  - button "Buy"\n',
  )

  const ending = `${driver === 'firefox' ? 'firefox' : 'chromium'}-${process.platform}.png`
  const coloursAt = (name, ...points) => {
    const { data, width } = PNG.sync.read(readFileSync(user.path(`snapshots/a_test/${name}.${ending}`)))
    return points.map(([x, y]) => data.toString('hex', (y * width + x) * 4, (y * width + x) * 4 + 3))
  }
  const aroundMask = top => [
    [19, top + 10],
    [20, top + 10],
    [69, top + 39],
    [69, top + 40],
  ]
  expect(coloursAt('card', ...aroundMask(0))).toEqual(['008080', 'ff00ff', 'ff00ff', '008080'])
  expect(coloursAt('pages/whole', ...aroundMask(1500))).toEqual(['008080', 'ff00ff', 'ff00ff', '008080'])

  symlinkSync(user.path('elsewhere'), user.path('snapshots/a_test/linked'), 'junction')
  user.write('a_test.js', BASELINES + CHECKS)
  const second = await user.cli(['run'], { env: { ROUNDS }, timeout: 500_000 })
  expect(second.output).toContain('6 passed')
  // The tests that caught these failures passed, so they left nothing to accept.
  expect(user.has('output/pending-snapshots')).toBe(false)
})
