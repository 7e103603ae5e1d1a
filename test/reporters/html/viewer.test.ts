import { statSync } from 'node:fs'
import { describe, expect, test } from 'vitest'
import { tableAsHtml } from '../../../dist/styles/marker/report/html.js'
import { BROWSERS, eventually, failure, file, MARKUP, picture, reported, reportOf, step, useBrowser } from './page'

const LONG_URL = `http://shop.test/api/pay?token=${'x'.repeat(300)}`
const at = line => ({ file: 'shop_test.js', line, column: 3 })
const violation = {
  id: 'label',
  impact: 'critical',
  help: MARKUP,
  helpUrl: 'javascript:1',
  nodes: [{ target: ['#a'], html: MARKUP }],
}
const pays = reported('pays', {
  failure: failure('No thanks', {
    causes: [{ kind: 'request', text: `POST answered 500: ${MARKUP}`, step: 2 }],
    diff: ['- a', '+ b'],
    details: [
      { title: 'label (critical): Label it', lines: ['#a'] },
      { title: 'Difference (- snapshot, + page)', lines: ['+ c'] },
    ],
  }),
  steps: [
    step('I am on page "/"', { id: 1, location: at(3) }),
    step('On shop: pay', {
      steps: [step('I click "Pay"', { id: 2, location: at(52), ariaChange: ['+ alert: Locked'], session: 'bob' })],
    }),
    step(`I fill field "Note", "${'long '.repeat(2000)}"`, { id: 3 }),
    ...Array.from({ length: 60 }, (_, n) => step(`I wait ${n}`, { id: n + 4 })),
    step('I see "Thanks"', { id: 64, status: 'failed' }),
  ],
  requests: [
    { time: 1, step: 1, method: 'GET', url: 'http://shop.test/', type: 'document', status: 200 },
    {
      time: 2,
      step: 2,
      method: 'POST',
      url: LONG_URL,
      type: 'fetch',
      status: 500,
      duration: 3,
      responseBody: { size: 6, text: 'locked' },
      requestHeaders: { accept: MARKUP },
    },
  ],
  console: [
    { time: 2, step: 2, type: 'warn', text: 'ledger busy' },
    { time: 3, step: 2, type: 'pageerror', text: 'total is undefined', stack: 'at app.js:1' },
  ],
  sources: [file('shop_test.js', 'text/plain', Array.from({ length: 400 }, (_, n) => `line ${n + 1}`).join('\r\n'))],
  attachments: [
    picture('cart (expected)', 200, 100),
    picture('cart (actual)', 400, 100, 99),
    picture('cart (difference)', 400, 100, 255),
    file('Accessibility violations', 'application/json', JSON.stringify([violation])),
  ],
  omitted: ['Only the last 500 requests were kept.'],
})
const opens = reported('opens', { steps: [step('I wait', { location: at(5) })] }, { tags: ['@smoke'], line: 9 })
const closes = reported(
  'closes',
  {},
  { needsCleanRun: true, notes: [{ type: 'needs one clean run', text: 'It was edited.' }] },
)
const report = reportOf([opens, pays, closes], {}, { errors: [failure('Teardown broke')] })

describe.each(BROWSERS)('in %s', browser => {
  const open = useBrowser(browser)

  test('a failure starts with its cause, which leads to the step, its requests, console, ARIA change and source', async () => {
    const { page, text, texts, click, press } = await open(report)
    const isInView = () =>
      page.$eval('.step[aria-current]', row => {
        const [inner, outer] = [row, row.closest('.steps')].map(each => each.getBoundingClientRect())
        return inner.top >= outer.top - 1 && inner.bottom <= outer.bottom + 1
      })
    expect(await text('#details .failure')).toMatch(/^POST answered 500: <\/script>.*No thanks/)
    expect([await text('.caption'), await isInView()]).toEqual(['Step 64 of 64: I see "Thanks"', true])
    await press('ArrowLeft')
    expect(await text('.caption')).toBe('Step 63 of 64: I wait 59')
    expect(await (await page.$('.step[aria-current]')).isIntersectingViewport()).toBe(true)

    await click('Show the step')
    expect([await text('.caption'), await isInView()]).toEqual(['Step 2 of 64: I click "Pay"', true])
    expect(await texts('.stage h3')).toEqual([
      'Page errors of this step (1)',
      'Requests of this step (1)',
      'Console of this step (1)',
      'Change in the ARIA tree',
      'Source: shop_test.js:52',
    ])
    expect(await text('.stage')).toMatch(
      /session bob.*total is undefined.*500POST.*locked.*ledger busy.*\+ alert: Locked/,
    )
    await eventually(() => text('.source .here')).toBe('line 52')
    await click('Request headers', 'summary')
    await eventually(() => text('.headers dd')).toBe(MARKUP)

    await page.focus('.step[aria-current]')
    await press('ArrowDown')
    expect(
      await page.evaluate(() => [document.activeElement.ariaCurrent, document.activeElement.offsetHeight < 60]),
    ).toEqual(['step', true])
    expect(await text('.stage > pre')).toHaveLength(10_023)
    await press('ArrowUp', 'ArrowUp', 'Enter')
    expect(await texts('.steps ol')).toEqual([])
    expect(await page.evaluate(() => window.ran)).toBeUndefined()
  })

  test('a screenshot check has a slider, and violations and limits are listed', async () => {
    const { page, text, texts, click, press } = await open(report)
    await eventually(() =>
      page.$$eval('.layers img', images => images.map(({ width }) => Math.round(width / 10))),
    ).toEqual([40, 20])
    await page.focus('.layers input')
    await press('ArrowRight', 'ArrowRight')
    expect(await page.$eval('.layers .expected', layer => getComputedStyle(layer).clipPath)).toContain('48%')
    await click('Difference')
    expect(await page.$$eval('#details img', images => images.map(({ alt }) => alt))).toEqual(['cart (difference)'])
    await eventually(() => text('.violation summary')).toBe(`critical ${MARKUP} label · 1 element`)
    expect([await texts('.violation a'), await texts('.notice')]).toEqual([
      [],
      ['Only the last 500 requests were kept.'],
    ])
    expect([await texts('.failure .added'), await text('#details .failure')]).toEqual([
      ['+ b', '+ c'],
      expect.not.stringContaining('Label it'),
    ])
    await click('closes', '[role=option]')
    expect(await text('.notice')).toMatch(/^Needs one clean run/)
  })

  test('Back, a reload and a link restore the test, the step, the filters and the theme', async () => {
    const { page, text, title, listed, click, press } = await open(report)
    const state = async () => [await title(), await listed(), await page.$eval('input', ({ value }) => value)]
    const back = () => page.evaluate(() => history.back())
    await press('ArrowLeft', 'j', 'j')
    await back()
    await eventually(title).toBe('opens')
    await back()
    await eventually(() => text('.caption')).toBe('Step 63 of 64: I wait 59')

    await click('2 passed')
    await press('/')
    await page.keyboard.type('clos')
    await click('Dark')
    const background = () => page.$eval('body', body => getComputedStyle(body).backgroundColor)
    expect(await background()).toBe('rgb(16, 19, 24)')
    await page.reload()
    expect([await state(), await background()]).toEqual([['closes', ['closes'], 'clos'], 'rgb(16, 19, 24)'])
    await back()
    await eventually(state).toEqual(['opens', ['opens', 'closes'], ''])
    await back()
    await eventually(state).toEqual(['pays', ['pays', 'opens', 'closes'], ''])
    await click('Dark')

    await page.evaluate(() => location.assign('#test=nobody&step=x'))
    await eventually(() => text('#details')).toContain('no test with the id “nobody”')
    expect(await title()).toBeUndefined()
  })

  test('each result of a test that ran twice can be chosen, and a damaged record does not show as another', async () => {
    const results = [{ failure: failure('first') }, { failure: failure('second') }, { console: null }]
    const { text, press } = await open(reportOf(results.map(attempt => reported('a', attempt))))
    await press('j')
    expect(await text('.reason')).toBe('second')
    await press('j')
    await eventually(() => text('#details')).toMatch(/^This test's record is damaged/)
    await press('k', 'k')
    expect(await text('.reason')).toBe('first')
  })

  test('the table of marks fits 390 px', async () => {
    const modules = ['headings', 'navigation', 'contact-form', 'images', 'footer'].map(name => `checks/${name}.js`)
    const checks = modules.map(module => ({ module, status: 'failed', reason: { html: LONG_URL } }))
    const marks = tableAsHtml({ modules, submissions: [{ name: 'Ada', checks }] }, ['ada.html'])
    const { page } = await open(file('marks', 'text/html', marks).path, { width: 390, isQuiet: false })
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBeLessThanOrEqual(390)
  })

  test('search finds console text, URLs, causes and file:line', async () => {
    const { page, listed, text } = await open(report)
    const found = {
      'LEDGER busy': ['pays'],
      '/api/pay': ['pays'],
      answered: ['pays'],
      'shop_test.js:9': ['opens'],
      'shop_test.js:5': ['opens'],
      '[.js:1': [],
    }
    for (const [search, titles] of Object.entries(found)) {
      await page.$eval('input', input => input.select())
      await page.type('input', search)
      expect(await listed(), search).toEqual(titles)
    }
    expect(await text('#details')).toBe('No test matches.')
  })

  test('nothing is off screen at 390 px, and axe-core finds nothing in either theme', async () => {
    const { page, click, violations } = await open(report, { width: 390, hash: '#test=pays&step=3' })
    await page.waitForSelector('.source .here')
    await click('Timeline', 'summary')
    const tooWide = await page.$$eval('#app *', all =>
      all.filter(each => each.getBoundingClientRect().right > 390).map(each => each.outerHTML.slice(0, 80)),
    )
    expect([tooWide, await violations()]).toEqual([[], []])
    await page.setViewport({ width: 1300, height: 900 })
    await click('Dark')
    expect(await violations()).toEqual([])
    await click('Dark')
  })

  test('a record of the first release opens on its failure and not on the clean-up, and missing pictures are named', async () => {
    const gone = { name: 'screenshot', path: '/no/such/picture.png', contentType: 'image/png' }
    const steps = [
      step('I am on page "/"', { screenshot: picture('Page after the step', 10, 10) }),
      step('I grab title', { screenshot: picture('Page after the step', 20, 10) }),
      step('After', { steps: [step('I click "Leave"', { screenshot: gone })] }),
    ]
    const { page, text, texts, click } = await open(
      reportOf([reported('a', { failure: failure('No'), steps, attachments: [gone] })], {}, { merged: true }),
    )
    expect(await text('.caption')).toBe('Step 2 of 3: I grab title')
    await eventually(() => page.$eval('.film img', image => image.naturalWidth)).toBe(20)
    expect(await text('header .notice')).toMatch(/^1 picture or file was missing.*whole output folder/)
    await click('Play')
    await eventually(() => texts('#details .notice')).toEqual(
      Array(2).fill(expect.stringMatching(/picture “screenshot” is missing.*picture\.png/)),
    )
  })

  test('20,000 tests with steps and requests make a small page, in which each can be found and read', async () => {
    const tests = Array.from({ length: 20_000 }, (_, n) =>
      reported(`number ${n + 1}`, {
        steps: Array.from({ length: 5 }, (_, id) => step(`I click "Item ${n + 1}"`, { id })),
        requests: [{ time: 1, method: 'GET', url: `http://shop.test/item/${n + 1}/`, type: 'fetch', status: 200 }],
      }),
    )
    const path = reportOf(tests)
    expect(statSync(path).size).toBeLessThan(JSON.stringify(tests).length / 2)
    const { page, listed, text, press } = await open(path)
    await press('Escape', 'End')
    await eventually(() => text('.caption')).toBe('Step 1 of 5: I click "Item 20000"')
    expect(await page.evaluate(() => document.querySelectorAll('*').length)).toBeLessThan(500)
    await page.type('input', 'item/17777/')
    await eventually(listed).toEqual(['number 17777'])
    await eventually(() => text('.caption')).toBe('Step 1 of 5: I click "Item 17777"')
  })
})
