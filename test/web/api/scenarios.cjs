// The page API as a plugin's author meets it. api.test.ts runs these on each driver.
const assert = require('node:assert/strict')
const { setTimeout: delay } = require('node:timers/promises')
const { pagesOf } = require('runthrough/page')

const pages = pagesOf()
const pathOf = url => new URL(url).pathname
let stops = []

/** Collects an event's subjects until the test ends. `first(accept)` waits for one. */
function collect(event) {
  const all = []
  let wake = () => {}
  stops.push(pages.on(event, subject => wake(all.push(subject))))
  const first = async accept => {
    while (!all.some(accept)) await new Promise(resolve => (wake = resolve))
    return all.find(accept)
  }
  return Object.assign(all, { first })
}

/** Sends a request from the page, and gives its status and body, or "failed". */
const fetched = (I, url, init = {}) =>
  I.executeScript(
    (url, init) =>
      fetch(url, init).then(
        async r => `${r.status} ${await r.text()}`,
        () => 'failed',
      ),
    url,
    init,
  )

const received = async I => JSON.parse((await fetched(I, '/received')).slice(4))

Feature('Page API', { timeout: 15 })

After(() => {
  for (const stop of stops) stop()
  stops = []
})

Scenario('init scripts run once and first, in frames, new tabs and sessions', async ({ I }) => {
  await pages.addInitScript(mark => (window.marks = [...(window.marks ?? []), mark]), { arg: 'test' })
  const opened = collect('page')
  I.amOnPage('/redirect')
  I.see('marks: run,test')
  within({ frame: '#same' }, () => I.see('marks: run,test'))
  within({ frame: '#other' }, () => I.see('marks: run,test'))
  I.click('Popup')
  I.switchToNextTab()
  I.see('marks: run,test')
  I.refreshPage()
  I.see('marks: run,test.')
  await session('bob', () => {
    I.amOnPage('/marks')
    I.see('marks: run,test')
  })
  assert.deepEqual(
    opened.map(({ url, session, tab, page, step }) => [pathOf(url), session.name, tab, page.isFrame, step.name]),
    [
      ['/redirect', '', 1, false, 'amOnPage'],
      ['/marks', '', 1, true, 'amOnPage'],
      ['/marks', '', 1, true, 'amOnPage'],
      ['/popup', '', 2, false, 'click'],
      ['/popup', '', 2, false, 'refreshPage'],
      ['/marks', 'bob', 1, false, 'amOnPage'],
    ],
  )
  assert.equal(pathOf(await opened[3].page.url()), '/popup')
  assert.deepEqual(
    pages.sessions.map(({ name }) => name),
    ['', 'bob'],
  )
})

Scenario("a test's script ends with it, and a script can be removed", async ({ I }) => {
  const remove = await pages.addInitScript('window.marks.push("removed") // a comment')
  I.amOnPage('/marks')
  await I.see('marks: run,removed.')
  await remove()
  I.refreshPage()
  I.see('marks: run.')
})

Scenario('requests, messages and errors name the step that caused them', async ({ I }) => {
  const [ended, messages, errors] = ['requestEnd', 'console', 'pageError'].map(collect)
  I.amOnPage('/')
  I.click('Save')
  I.see('saved')
  await I.click('Throw')
  const save = await ended.first(({ method }) => method === 'POST')
  assert.deepEqual([save.step.toCode(), save.tab, save.type, save.failure], ['I.click("Save")', 1, 'fetch', undefined])
  assert.deepEqual([save.headers['x-from'], await save.text()], ['page', 'née'])
  const { status, headers } = save.response
  assert.deepEqual([status, headers['x-by'], await save.response.text()], [201, 'server', 'saved'])
  const message = await messages.first(({ type }) => type === 'warning')
  assert.match(message.text, /^user \{id: 7, name: "?Ann"?\} \[1, 2\]$/)
  assert.deepEqual([pathOf(message.location.url), message.location.line], ['/app.js', 2])
  const error = await errors.first(Boolean)
  assert.deepEqual(
    [error.message, error.step.toCode(), error.location.line],
    ['TypeError: boom', 'I.click("Throw")', 6],
  )
  assert.ok(!messages.some(({ text }) => text.includes('boom')))

  await fetched(I, '/bytes')
  const bytes = await ended.first(({ url }) => url.endsWith('/bytes'))
  assert.deepEqual([...(await bytes.response.body())], [0, 255, 128])
  await fetched(I, '/broken')
  assert.ok((await ended.first(({ url }) => url.endsWith('/broken'))).failure)
})

for (const opener of ['Popup', 'Link']) {
  Scenario(`what a new tab does as it loads is reported: ${opener} @early`, async ({ I }) => {
    const [ended, messages, errors] = ['requestEnd', 'console', 'pageError'].map(collect)
    await pages.intercept(route => route.answer({ body: 'made up' }), { url: '/api/early' })
    I.amOnPage('/')
    I.click(opener)
    I.switchToNextTab()
    I.see('marks: run.')
    await I.see('made up')
    const seen = [
      await messages.first(({ text }) => text.startsWith('early {')),
      await errors.first(({ message }) => message === 'Error: early'),
      await ended.first(({ url }) => url.endsWith('/popup')),
      await ended.first(({ url }) => url.endsWith('/api/early')),
    ]
    for (const { tab, step } of seen) assert.deepEqual([tab, step.name], [2, 'click'])
    assert.equal(ended.filter(({ url }) => /popup|early/.test(url)).length, 2)
  })
}

Scenario('requests are delayed, failed, answered, held and passed', async ({ I }) => {
  await I.amOnPage('/')
  await received(I)
  const requests = collect('request')
  const routed = []
  await pages.intercept(({ request }) => void routed.push(request), { url: '/api/' })
  const remove = await pages.intercept(route => route.fail(), { url: /fail$/ })
  await pages.intercept(route => route.answer({ status: 418, json: { tea: true } }), { url: '**/answer' })
  await pages.intercept(() => delay(20), { url: '/api/' })
  const held = new Promise(resolve => {
    const hold = route => route.holdResponse(({ status }) => new Promise(go => resolve([status, go])))
    pages.intercept(hold, { url: '/api/hold' })
  })
  assert.equal(await fetched(I, '/api/fail'), 'failed')
  assert.equal(await fetched(I, '/api/answer'), '418 {"tea":true}')
  const abroad = `${process.env.OTHER_URL}/answer`
  assert.equal(await fetched(I, abroad, { method: 'PUT', headers: { 'x-a': 'b' } }), '418 {"tea":true}')
  assert.equal(await fetched(I, '/api/pass'), '200 /api/pass')
  await I.executeScript(() => void fetch('/api/hold').then(async r => (window.held = await r.text())))
  const [status, release] = await held
  assert.equal(status, 200)
  assert.deepEqual(await received(I), ['/api/pass', '/api/hold'])
  assert.equal(await I.executeScript('window.held ?? null'), null)
  release()
  await I.waitForFunction(() => window.held === '/api/hold', 10)
  await remove()
  assert.equal(await fetched(I, '/api/fail'), '200 /api/fail')
  assert.deepEqual(
    routed.map(({ url, type }) => [pathOf(url), type]),
    ['pass', 'hold', 'fail'].map(it => [`/api/${it}`, 'fetch']),
  )
  for (const request of routed) assert.equal(requests.filter(other => other === request).length, 1)
  assert.equal(requests.filter(({ url }) => url.includes('/api/')).length, 5)
  await within({ frame: '#other' }, async () => assert.equal(await fetched(I, '/api/answer'), '418 {"tea":true}'))
})

Scenario("the test's own mocks come first @mocks", async ({ I }) => {
  const answer = route => (route.fulfill ? route.fulfill({ body: 'mock' }) : route.respond({ body: 'mock' }))
  I.amOnPage('/')
  await I.mockRoute('/api/one', answer)
  await pages.intercept(route => route.answer({ body: 'plugin' }), { url: '/api/' })
  await I.mockRoute('/api/two', route => route.continue())
  for (const [path, by] of Object.entries({ one: 'mock', two: 'plugin', three: 'plugin' }))
    assert.equal(await fetched(I, `/api/${path}`), `200 ${by}`)
})

Scenario('interception for one session leaves the others alone', async ({ I }) => {
  I.amOnPage('/')
  await session('bob', async () => {
    await pages.intercept(route => route.answer({ body: 'bob' }), { url: '/api/', session: pages.sessions[1] })
    I.amOnPage('/marks')
    assert.equal(await fetched(I, '/api/who'), '200 bob')
  })
  assert.equal(await fetched(I, '/api/who'), '200 /api/who')
})

Scenario('evaluate, find and screenshots follow the steps @classic', async ({ I }) => {
  await I.amOnPage('/')
  const page = await pages.current()
  assert.deepEqual(await page.evaluate(({ n }) => [n + 1, window.own], { n: 1 }), [2, 'own'])
  if (page.session.can('isolation'))
    assert.equal(await page.evaluate('typeof own', undefined, { world: 'isolated' }), 'undefined')
  await assert.rejects(
    page.evaluate(() => null.detached),
    { code: 'SCRIPT_FAILED', message: /TypeError/ },
  )
  let loads = 0
  const library = { name: 'sums', source: () => `{ add: n => n + ${++loads} }` }
  for (const n of [1, 2]) assert.equal(await page.evaluate((n, { add }) => add(n), n, { library }), n + 1)

  await page.evaluate(() => void setTimeout(() => document.body.insertAdjacentHTML('beforeend', '<i>late</i>'), 300))
  const [late, save] = [await page.find('i'), await page.find('Save', { as: 'clickable' })]
  for (const world of ['page', 'isolated']) {
    const read = (element, { others }) => [element, ...others].map(it => it.textContent)
    assert.deepEqual(await late.evaluate(read, { others: [save] }, { world }), ['late', 'Save'])
  }
  await late.evaluate(element => element.remove())
  await assert.rejects(
    late.evaluate(it => it.id),
    { code: 'ELEMENT_DETACHED' },
  )
  await tryTo(() => I.onPage(page => assert.rejects(page.find('#none'), { code: 'ELEMENT_NOT_FOUND' }))).then(assert.ok)

  await within('#box', async () => {
    const inside = await pages.current()
    assert.deepEqual(
      (await inside.findAll('p')).map(it => it.description),
      ['<p>in</p>'],
    )
    assert.equal(await (await inside.root()).evaluate(({ id }) => id), 'box')
  })
  await within({ frame: '#other' }, async () =>
    assert.equal(await (await pages.current()).url(), `${process.env.OTHER_URL}/marks`),
  )
  const frames = await page.frames()
  assert.equal(frames.length, 2)
  for (const frame of [...frames, await (await page.find('#same')).contentPage()])
    assert.match((await frame.find('p')).description, /marks/)

  const heightOf = png => Buffer.from(png).readUInt32BE(20)
  assert.equal(heightOf(await (await page.find('#box')).screenshot()), 50)
  if (page.session.can('network')) assert.ok(heightOf(await page.screenshot({ fullPage: true })) > 2000)
  assert.ok(heightOf(await page.screenshot()) < 2000)
})

Scenario('a step has a target, which a listener sees before the click @classic', async ({ I }) => {
  const seen = []
  stops.push(
    pages.on('target', async ({ step, element }) => {
      seen.push([step.name, element.description, await element.evaluate(it => it.isConnected)])
      assert.equal(pages.targetOf(step), element)
    }),
  )
  I.amOnPage('/')
  I.click('Go away')
  await I.grabTextFrom('#box p')
  assert.deepEqual(seen, [
    ['click', '<button>Go away</button>', true],
    ['grabTextFrom', '<p>in</p>', true],
  ])
})

Scenario('bad input is refused @classic', async () => {
  const code = 'INVALID_ARGUMENT'
  assert.throws(() => pages.on('reqest', () => {}), { code, message: /Did you mean .request/ })
  await assert.rejects(pages.can('teleport'), { code })
  await assert.rejects(pages.addInitScript('if ('), { code })
  await assert.rejects(pages.addInitScript('1', { scope: 'suite' }), { code })
  await assert.rejects(
    pages.intercept('/api', () => {}),
    { code },
  )
  if (await pages.can('routing')) return
  await assert.rejects(
    pages.intercept(() => {}),
    { code: 'UNSUPPORTED', message: /without BiDi cannot .* Playwright/ },
  )
  assert.throws(() => pages.on('request', () => {}), { code: 'UNSUPPORTED' })
})

Scenario('a handler that throws fails the test', async ({ I }) => {
  await pages.intercept(route => route.answer({ status: 42 }), { url: '/api/' })
  I.amOnPage('/marks')
  await fetched(I, '/api/any')
  I.see('marks')
}).throws(/status of an answer must be/)
