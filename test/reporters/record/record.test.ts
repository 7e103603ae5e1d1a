import { readFileSync, rmSync } from 'node:fs'
import { PNG } from 'pngjs'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { host, totals } from '../../support/log'
import { configFile, project } from '../../support/project'
import { COOKIE, FONT, LOGO, nodesIn, startSite, stepsIn, TOKEN, textsIn } from './site'

const site = await startSite()
afterAll(() => site.close())

const ALL_HELPERS = {
  Puppeteer: { Puppeteer: {} },
  Playwright: { Playwright: {} },
  WebDriver: { WebDriver: {} },
  Firefox: { Puppeteer: { browser: 'firefox' } },
}
const DRIVERS = process.env.FULL_MATRIX ? Object.keys(ALL_HELPERS) : ['Puppeteer']
const ENV = { KEY: 'k3y/"é&+ 77=z', PASSWORD: 'plum-Tree-81' }

function shop(files, driver = 'Puppeteer', config = {}) {
  const [[name, options]] = Object.entries(ALL_HELPERS[driver])
  const helpers = { [name]: { url: site.url, ...options } }
  const user = project({ 'codecept.conf.js': configFile({ helpers, ...config }), ...files })
  const reported = title => JSON.parse(user.read('output/report.json')).tests.find(each => each.title === title)
  const read = file => readFileSync(user.path(`output/${file.path}`))
  return {
    ...user,
    reported,
    attempt: title => reported(title).attempts.at(-1),
    file: read,
    dom: ({ dom }) => nodesIn(JSON.parse(read(dom))),
  }
}

const PAYS = `Feature('Checkout')
Scenario('pays', async ({ I }) => {
  I.amOnPage('/login'); I.amOnPage('/')
  I.fillField('Password', process.env.PASSWORD); I.fillField('Key', secret(process.env.KEY))
  I.click('Pay')
  await I.see('Try again later')
  require('assert').equal(await I.grabTextFrom('#said'), 'Thank you')
})
After(({ I }) => I.amOnPage('/login'))`

/** Seeded changes, also to nodes that are out of the document. Each step returns an outline of the page as it left it. */
const CHANGES = `Feature('Changes')
Scenario('changes', async ({ I }) => {
  I.amOnPage('/bob')
  const outlines = []
  for (let round = 0; round < 12; round++) outlines.push(await I.executeScript(() => {
    window.seed ??= 21
    window.made ??= []
    const random = count => (seed = (seed * 48271) % 2147483647) % count
    const any = () => made[random(made.length + 1)] ?? document.body
    const put = (node, parent) => { try { (random(2) && parent.shadowRoot || parent).append(node) } catch {} }
    const changes = [
      () => { made.push(document.createElement('x-box')); put(made.at(-1), any()) },
      () => put(document.createElement('input'), any()),
      () => put('text '.repeat(random(200) + 1), any()),
      () => made.length && put(made[random(made.length)], random(3) ? any() : document.body),
      () => made[random(made.length + 1)]?.remove(),
      () => any().setAttribute('title', seed),
      () => { const input = any().querySelector('input'); if (input) input.value = seed },
      () => { const host = made[random(made.length + 1)]; if (host && !host.shadowRoot) host.attachShadow({ mode: 'open' }) },
    ]
    for (let count = 0; count < 25; count++) changes[random(changes.length)]()
    const outline = node => node.data ?? [node.localName, node.title, node.value ?? '', [...node.childNodes, ...(node.shadowRoot?.childNodes ?? [])].map(outline)]
    return outline(document.body)
  }))
  require('fs').writeFileSync('outlines.json', JSON.stringify(outlines))
})`

/** No spelling of a private value is in any file of the output folder. */
function expectNothingPrivate(user) {
  const parts = ['k3y', '77=z', '77%3Dz', ENV.PASSWORD, COOKIE, TOKEN]
  const leaks = textsIn(user.path('output')).flatMap(([name, text]) =>
    name.endsWith('.png') || name.endsWith('.html')
      ? []
      : parts.filter(part => text.includes(part)).map(part => `${part} in ${name}`),
  )
  expect(leaks).toEqual([])
}

describe('with no trace', () => {
  const user = shop({
    'a_test.js': PAYS,
    'b_test.js': `Feature('Others')
Scenario('waits as Bob', { timeout: 4 }, ({ I }) => {
  I.amOnPage('/stock')
  session('bob', () => { I.amOnPage('/bob'); I.waitForText('never', 60) })
})
Scenario('checks stock', { retries: 1 }, async ({ I }) => {
  I.amOnPage('/stock')
  I.click('Check')
  require('assert').match(await I.grabTextFrom('body'), /In stock/)
})
Feature('Unready')
BeforeSuite(async ({ I }) => { I.amOnPage('/help'); await I.see('Help'); throw new Error('no topics') })
Scenario('never starts', () => {})`,
  })
  let run
  beforeAll(async () => {
    run = await user.cli(['run-workers', '1', '--reporter', 'json,junit,allure'], { env: ENV })
    expect(totals(run)).toBe('1 passed, 3 failed, 1 failedHooks')
  })

  test('the cause comes before the error, in the terminal and the reports', () => {
    const cause = "I.click('Pay') at a_test.js:5 sent POST /api/pay?key=*****, which answered 500: ledger is locked"
    expect(run.output).toContain(
      `Checkout: pays\n\n     ${cause}\n     After I.click('Pay') at a_test.js:5, the page logged the error payment failed {`,
    )
    expect(user.attempt('pays').failure.causes[0]).toEqual({ kind: 'request', text: cause, step: 5 })
    expect(user.read('output/report.xml')).toContain('which answered 500: ledger is locked')
  })

  test('a step has its line, target and effects, and a failure has the page before the After hook', () => {
    const { version, steps, requests, page } = user.attempt('pays')
    const click = { id: 5, code: 'I.click("Pay")', target: '<button id="pay">Pay</button>', tab: 1 }
    expect([version, steps[4]]).toMatchObject([1, { ...click, location: { file: 'a_test.js', line: 5 } }])
    const pay = requests.find(({ method }) => method === 'POST')
    expect(pay).toMatchObject({ step: 5, status: 500, requestBody: { text: '{"pw":"*****","key":"*****"}' } })
    expect([pay.requestHeaders, steps[4].after]).toEqual([undefined, undefined])
    expect(page).toMatchObject({
      url: `${site.url}/`,
      step: 7,
      aria: expect.stringContaining('status: Try again later'),
    })
    expect(user.dom(page.snapshot).find(node => node.attributes?.id === 'pw').attributes.value).toBe('*****')
  })

  test('nothing private is stored, and a field with a secret is covered in the picture', () => {
    expectNothingPrivate(user)
    const { data, width } = PNG.sync.read(user.file(user.attempt('pays').page.screenshot))
    const row = new Set(Array.from({ length: 280 }, (_, x) => data.readUInt32BE((22 * width + x + 4) * 4)))
    expect(row.size).toBe(1)
    expect([...row][0]).not.toBe(0xffffffff)
  })

  test("a timeout in a session keeps that session's page", () => {
    const { page, steps } = user.attempt('waits as Bob')
    expect(page).toMatchObject({
      session: 'bob',
      aria: '- heading "Inbox of Bob" [level=1]',
      screenshot: { name: 'bob_screenshot' },
    })
    expect(steps.map(step => step.session)).toEqual([undefined, 'bob', 'bob'])
  })

  test('a failed BeforeSuite gives its tests its steps, picture, console and requests', () => {
    const { steps, console, requests, page, failure } = user.attempt('never starts')
    expect(stepsIn(steps).map(step => step.text)).toEqual(['BeforeSuite', 'I am on page "/help"', 'I see "Help"'])
    expect(console).toMatchObject([
      { text: 'loading help {id: 7}' },
      { type: 'pageerror', source: expect.stringMatching(/\/help:1:\d+$/) },
    ])
    expect(requests.map(({ url }) => url)).toContain(`${site.url}/api/topics`)
    expect(user.file(page.screenshot).length).toBeGreaterThan(100)
    expect(failure.causes[0].text).toMatch(/^After I.amOnPage\('\/help'\) at b_test.js:12, the page threw TypeError/)
  })

  test('explain prints each failure, or the one that is named, and how a flaky test differed', async () => {
    const [all, flaky, unknown] = await Promise.all(
      [[], ['b_test.js:6'], ['nothing']].map(args => user.cli(['explain', ...args])),
    )
    expect([all.code, all.output.match(/^## \w+/gm).sort()]).toEqual([
      0,
      ['## Failed', '## Failed', '## Failed', '## Flaky'],
    ])
    for (const part of [
      'ledger is locked',
      '> 7 |',
      '✔ I.click("Pay")  a_test.js:5',
      'heading "Checkout"',
      '(session `bob`)',
    ])
      expect(all.output).toContain(part)
    expect(flaky.output).toMatch(
      /I.click\('Check'\) at b_test.js:8\n {2}failed: GET \/api\/stock\S* answered 503: warming up\n {2}passed: GET \/api\/stock\S* answered 200/,
    )
    expect(flaky.output).not.toContain('Checkout')
    expect([unknown.code, unknown.output]).toEqual([1, expect.stringContaining('"Checkout: pays"')])
  })
})

describe.for(DRIVERS)('a trace on %s', driver => {
  const rich = `Scenario('browses', ({ I }) => {
  I.amOnPage('/rich')
  I.see('Rich'); I.uncheckOption('Gift')
  within({ frame: '#foreign' }, () => I.fillField('Card', '4242'))
  I.click('Go'); I.dontSee('Sorry')
  I.amOnPage('/'); I.click('Help'); I.switchToNextTab(); I.see('Help')
})`
  const user = shop({ 'a_test.js': PAYS, 'b_test.js': `Feature('Rich')\n${rich}`, 'c_test.js': CHANGES }, driver, {
    trace: { mode: 'off', maxBodySize: 5000 },
  })
  let attempt
  let steps
  beforeAll(async () => {
    expect(totals(await user.cli(['run', '--trace', '--reporter', 'json'], { env: ENV }))).toBe('2 passed, 1 failed')
    attempt = user.attempt('browses')
    steps = stepsIn(attempt.steps).filter(step => step.id)
  })

  test('has the DOM with its shadow roots, frames and state, and no script', () => {
    const nodes = user.dom(steps[3].after)
    const texts = nodes.map(node => node.textContent)
    expect(texts).toEqual(expect.arrayContaining(['In the shadow', 'Inbox of Bob']))
    expect(JSON.stringify(nodes)).not.toMatch(/insertRule|replaceWith|No scripts/)
    expect(nodes.find(node => node.attributes?.type === 'checkbox').attributes.checked).toBeUndefined()
    expect(nodes.find(node => node.id === steps[3].after.target).attributes).toEqual({ id: 'card', value: '4242' })
    expect(new Set(nodes.map(node => node.id)).size).toBe(nodes.length)
  })

  test('has what fields and dialogs show, and adds nothing to the page to read that', () => {
    const attributesOf = tag => user.dom(steps[0].after).flatMap(node => (node.tagName === tag ? node.attributes : []))
    expect(attributesOf('textarea')).toEqual([{ id: 'note', value: 'New' }])
    expect(attributesOf('option')).toEqual([{}, { selected: true }])
    expect(attributesOf('dialog')).toEqual([{ id: 'tip', open: '', rr_open_mode: 'non-modal' }])
    expect(attempt.console.map(({ text }) => text)).not.toContain('A frame came')
  })

  test('is the page as it was at each step, although only changes are sent', () => {
    const outline = ({ textContent, tagName, attributes, childNodes }) =>
      textContent ?? [tagName, attributes.title ?? '', attributes.value ?? '', childNodes.map(outline)]
    const bodies = user.attempt('changes').steps.map(step => user.dom(step.after).find(node => node.tagName === 'body'))
    expect(bodies.slice(1).map(outline)).toEqual(JSON.parse(user.read('outlines.json')))
    expect(nodesIn(bodies.at(-1)).length).toBeGreaterThan(20)
  })

  test('has each style sheet, image and font once', () => {
    const resource = name => user.file(attempt.resources.find(each => each.name === name))
    const nodes = user.dom(steps[0].after)
    const css = nodes.flatMap(node => (node.sheet ? String(resource(node.sheet)) : [])).join('\n')
    for (const part of [`${site.url}/own.woff2`, `${site.otherUrl}/tile.png`, '.inserted', '.adopted'])
      expect(css).toContain(part)
    expect([resource(`${site.url}/logo.png`), resource(`${site.url}/own.woff2`)]).toEqual([LOGO, FONT])
    expect(PNG.sync.read(resource(nodes.find(node => node.tagName === 'canvas').attributes.rr_dataURL)).width).toBe(8)
    expect(new Set(attempt.resources.map(({ name }) => name)).size).toBe(attempt.resources.length)
    expect(steps[1].after.dom.path).toBe(steps[0].after.dom.path)
  })

  test("has an action's target as it was found, and what the action changed", () => {
    const { before, after, ariaChange } = steps[4]
    expect(user.dom(before).find(node => node.id === before.target).childNodes[0].textContent).toBe('Go')
    expect(user.dom(after).some(node => node.tagName === 'button')).toBe(false)
    expect(ariaChange).toContain('- button "Go"')
  })

  test('has headers, bodies up to the limit, and what a new tab did while it loaded', () => {
    const { requestBody, responseBody, responseHeaders, step } = attempt.requests.find(({ url }) =>
      url.endsWith('/api/long'),
    )
    expect([step, requestBody.text, responseHeaders['content-type']]).toEqual([
      5,
      'a=1&password=*****',
      'application/json',
    ])
    expect([responseBody.size, responseBody.text.length, String(user.file(responseBody.file)).length]).toEqual([
      9011, 2001, 5001,
    ])
    expect(steps.at(-1).tab).toBe(2)
    // ChromeDriver reports a new tab only once it has begun to load.
    if (driver === 'WebDriver') return
    expect(attempt.requests.find(({ url }) => url.endsWith('/api/topics'))).toMatchObject({ tab: 2 })
    expect(attempt.console.find(({ tab }) => tab === 2).text).toMatch(/^loading help/)
  })

  test('stores nothing private', () => {
    expectNothingPrivate(user)
    expect(user.attempt('pays').requests.find(({ method }) => method === 'POST').requestHeaders.authorization).toBe(
      '*****',
    )
    expect(user.has('output/report.html')).toBe(true)
  })
})

test('the modes choose the attempts, maxSize drops the oldest, and a program can follow a running test', async () => {
  const user = shop({
    'a_test.js': `Feature('A')
Scenario('third time', { retries: 2 }, async ({ I, test }) => {
  I.amOnPage('/bob'); await I.amOnPage('/stock'); await globalThis.look?.()
  if (test.retryNum < 2) throw new Error('not yet')
})`,
  })
  const run = await host(
    user,
    `const { recordsOf } = require('runthrough')
    const traced = async (options, use) => {
      const codecept = await open({ silent: true, exitCode: false, keepRecords: true, ...options })
      use?.(recordsOf(codecept))
      const { tests } = await codecept.run()
      const { attempts } = await recordsOf(codecept).read(tests[0])
      await codecept.dispose()
      return attempts
    }
    const counts = attempts => attempts.map(({ steps }) => steps.filter(step => step.after).length)
    assert.deepEqual(counts(await traced({ trace: 'on-first-retry' })), [0, 2, 0])
    const small = await traced({ override: { trace: { mode: 'retain-on-failure', maxSize: 750, screenshots: false } } })
    assert.deepEqual([counts(small), small[0].steps[0].after], [[1, 1, 0], undefined])
    assert.match(small[0].omitted[0], /trace.maxSize/)

    const updates = []
    const attempts = await traced({ plugins: 'stepByStepReport:ignoreSteps=^nothing' }, records => {
      let onUpdate
      records.watch(test => { updates.push(test); onUpdate?.() })
      globalThis.look = async () => {
        const { running, attempts } = await records.read()
        assert.ok(running && require('fs').existsSync(attempts.at(-1).steps[1].after.dom.path))
        assert.match(await records.explain(undefined, { name: 'Error', message: 'held here', details: [], stack: '' }), /held here/)
        const hasBothSteps = test => test.running && test.attempts[attempts.length - 1]?.steps[1]?.after
        while (!updates.some(hasBothSteps)) await new Promise(resolve => { onUpdate = resolve })
      }
    })
    assert.deepEqual(attempts.map(({ failure }) => failure?.message), ['not yet', 'not yet', undefined])
    assert.deepEqual(attempts.map(({ steps }) => steps[0].screenshot?.contentType), ['image/png', 'image/png', undefined])
    assert.deepEqual([updates[0].running, updates.at(-1).running, updates.at(-1).status], [true, undefined, 'flaky'])
    await assert.rejects(traced({ trace: 'sometimes' }), /"sometimes" is not a way to trace/)`,
  )
  expect(run.output).toContain('HOST DONE')
})

test('shards keep their own screenshots, and a merge names a file that is missing', async () => {
  const user = shop({
    'a_test.js': `Feature('A'); Data([1, 2]).Scenario('fails', async ({ I }) => { await I.amOnPage('/bob'); throw new Error('no') })`,
  })
  await user.cli(['run', '--shard', '1/2', '-R', 'json'])
  await user.cli(['run-workers', '1', '--shard', '2/2', '-R', 'json'])
  const pictures = textsIn(user.path('output'))
    .map(([name]) => name)
    .filter(name => name.endsWith('.failed.png'))
  expect(pictures).toHaveLength(2)
  expect((await user.cli(['explain'])).output.match(/^## Failed/gm)).toHaveLength(2)
  rmSync(user.path(`output/${pictures[0]}`))
  const merged = await user.cli(['merge-reports', '-R', 'junit'])
  expect(merged.output).toContain(`are missing: ${user.path(`output/${pictures[0]}`)}.`)
})

test('a spec that runs in a browser of its own has causes and a page too', async () => {
  const user = project({
    'codecept.conf.js': configFile(),
    'a.spec.js': `module.exports = {
      steps: [context => context.page.goto('${site.url}'), context => context.clickByText('Pay', 'button')],
      expectations: [{ pageURLPattern: /./, items: [{ where: 'html', value: /Paid/ }] }],
    }`,
  })
  expect((await user.cli(['spec'])).output).toMatch(/at a.spec.js:2 sent POST .*answered 500: ledger is locked/)
  expect((await user.cli(['explain'])).output).toContain('heading "Checkout"')
})
