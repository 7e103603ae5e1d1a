const assert = require('node:assert/strict')
const fs = require('node:fs')

const { SITE_URL, OTHER_URL, HELPER } = process.env
const { I } = inject()
const HAS_EARLY_TABS = HELPER !== 'WebDriver'
const MINUTE = 60_000
const START = Date.parse('2031-03-04T10:00:00Z')

const run = (script, ...args) => I.executeScript(script, ...args)
const has = (actual, expected) => assert.deepEqual(actual, { ...actual, ...expected })
const get = (url, init = {}) =>
  run(
    ([to, how]) =>
      fetch(to, how).then(
        it => it.text(),
        () => 'failed',
      ),
    [url, init],
  )
const received = async () => (await fetch(`${SITE_URL}/received`)).json()
const position = () =>
  run(
    () =>
      new Promise(done =>
        navigator.geolocation.getCurrentPosition(
          it => done(it.coords.latitude),
          it => done(it.message),
        ),
      ),
  )
const permission = name => run(async it => (await navigator.permissions.query({ name: it })).state, name)

Feature('clock')

Scenario('runs on, and fires timers in order in every frame and tab', async () => {
  I.setTime(new Date(START))
  I.amOnPage('/clocks')
  I.see('2031-03-04T10:0')
  I.click('Link')
  I.waitForNumberOfTabs(2, 10)
  I.switchToNextTab()
  I.see('Signed in')
  assert.equal(await run(() => new Date().getUTCFullYear()), 2031)
  if (!HAS_EARLY_TABS) I.refreshPage()
  I.see('2031-03-04T10:0')
  I.switchToPreviousTab()
  I.advanceTime('28m')
  I.see('Signed in')
  I.advanceTime('2m 30s')
  assert.equal(await I.grabTextFrom('#state'), '/api/signed-out')
  const log = await run(() => log)
  assert.ok([30, 31].includes(log.length), String(log.length))
  assert.ok(Math.abs(log[20] - log[0] - 20 * MINUTE) < 1000)
  within({ frame: '#other' }, () => I.see('signed-out'))
  I.switchToNextTab()
  I.see('signed-out')
  I.refreshPage()
  I.see('2031-03-04T10:3')
  session('other', () => {
    I.amOnPage('/clock')
    I.see('2031-03-04T10:3')
  })
})

Scenario('stands still, while steps wait for short timers as usual', async () => {
  I.freezeTime(START)
  I.amOnPage('/clock')
  I.click('Save')
  assert.equal(await I.grabTextFrom('#note'), 'Saved')
  I.click('Check')
  await assert.rejects(I.dontSee('Invalid'), /Invalid/)
  const readings = () => {
    class Day extends Date {}
    const year = new Intl.DateTimeFormat('en', { year: 'numeric' }).format()
    const isPlain = new Day().constructor === Day && new Date().constructor === Date && !(new Date() instanceof Day)
    return [
      Date.now(),
      +new Day(),
      year,
      Date().includes('2031'),
      window.Temporal?.Now.instant().epochMilliseconds ?? Date.now(),
      isPlain,
    ]
  }
  assert.deepEqual(await run(readings), [START, START, '2031', true, START, true])
  const before = await run(() => {
    const cancelled = setTimeout(() => log.push('cancelled'), 2000)
    setTimeout(() => clearTimeout(cancelled), 1000)
    setTimeout(() => assert, 1500)
    const sleep = () => new Promise(resolve => setTimeout(resolve, 20_000))
    sleep()
      .then(sleep)
      .then(sleep)
      .then(() => log.push('slept'))
    return performance.now()
  })
  I.advanceTime('59999ms')
  assert.deepEqual(await run(() => log), [])
  I.advanceTime('1ms')
  assert.deepEqual(await run(() => log.splice(0)), [START + MINUTE, 'slept'])
  assert.ok((await run(() => performance.now())) > before + MINUTE)
  I.advanceTime('60 days', { once: true })
  assert.equal(await run(() => log.length), 1)
  I.refreshPage()
  I.see('2031-05-03T10:01:00.000Z')
  I.amOnPage('/probe')
  await run(() => setInterval(() => document.body.append('day '), 24 * 3600_000))
  I.advanceTime('60 days')
  assert.equal((await I.grabTextFrom('body')).match(/day/g).length, 60)
})

Scenario('refuses what is no time', async () => {
  for (const date of ['room 1', '2031-02-30', undefined, new Date(Number.NaN)])
    await assert.rejects(I.setTime(date), /needs a date/)
  for (const time of ['soon', -1, '5 parsecs', '']) await assert.rejects(I.advanceTime(time), /needs a length of time/)
  await assert.rejects(I.freezeTime(0, { hold: 1 }), /has no "hold"/)
})

Feature('emulation')

const BERLIN = { language: 'de-DE', number: '1.234,5', zone: 'Europe/Berlin' }

Scenario('holds from the first script of each frame and tab', async () => {
  I.emulate({ locale: 'de-DE', timezoneId: 'europe/berlin', permissions: ['geolocation'] })
  I.emulate({
    geolocation: { latitude: 52.5, longitude: 13.4 },
    userAgent: 'Probe/1',
    viewport: { width: 700, height: 500 },
  })
  I.freezeTime('2031-03-04T10:00')
  I.amOnPage('/tabs')
  const expected = { ...BERLIN, agent: 'Probe/1' }
  has(await run(() => first), expected)
  assert.equal(await run(() => Date.now()), START - 60 * MINUTE)
  assert.match(await get('/headers'), /^de-DE/)
  assert.equal(await position(), 52.5)
  await within({ frame: '#other' }, async () => has(await run(() => first), expected))
  I.click('Link')
  I.waitForNumberOfTabs(2, 10)
  I.switchToNextTab()
  I.see('Probe')
  has(await run(() => first), expected)
  has(await run(() => now()), { width: 700 })
  I.emulate({ timezoneId: 'Asia/Tokyo', permissions: [], offline: true })
  assert.equal(await get('/api/a'), 'failed')
  has(await run(() => now()), { zone: 'Asia/Tokyo', online: false })
  assert.notEqual(await permission('geolocation'), 'granted')
  I.emulate({ offline: false })
  assert.equal(await get('/api/a'), '/api/a')
})

Scenario('a device, on a page that is open @chromium', async () => {
  I.amOnPage('/probe')
  await run(() => Reflect.set(window, 'mark', 1))
  I.emulate({ device: 'iPhone 13', colorScheme: 'dark', reducedMotion: 'reduce' })
  assert.equal(await run(() => window.mark), 1)
  I.refreshPage()
  I.saveScreenshot('phone.png')
  I.mockTraffic('/api/a', 'mocked')
  const seen = await run(() => now())
  has(seen, { width: 390, ratio: 3, touch: true, dark: true, calm: true })
  assert.match(seen.agent, /iPhone/)
  I.amOnPage('/clock')
  assert.equal(await run(() => innerWidth), 980)
  I.click('Save')
  I.see('Saved')
})

Scenario('what the browser lacks is an error @firefox', async () => {
  await assert.rejects(I.emulate({ colorScheme: 'dark' }), { code: 'UNSUPPORTED' })
  await assert.rejects(I.emulate({ device: 'iPhone 13' }), /isMobile/)
  I.emulate({ device: 'iPhone 13', isMobile: false, hasTouch: false })
  I.amOnPage('/probe')
  has(await run(() => now()), { width: 390, ratio: 3 })
})

Scenario('refuses what cannot be emulated', async () => {
  const refused = [
    [{ timezone: 'UTC' }, /Did you mean "timezoneId"/],
    [{ timezoneId: 'Mars/Base' }, /needs a time zone/],
    [{ locale: 'de_DE' }, /needs a language tag/],
    [{ device: 'iphone13' }, /no device "iphone13". Did you mean "iPhone 13"/],
    [{ permissions: ['location'] }, /no permission "location"/],
    [{ geolocation: { lat: 1, lng: 2 } }, /needs a latitude/],
    ['dark', /needs an object/],
  ]
  for (const [settings, message] of refused) await assert.rejects(I.emulate(settings), message)
})

Feature('the option').config({ emulate: { locale: 'de-DE', timezoneId: 'Europe/Berlin' } })

let fresh
const changeAll = more => async () => {
  I.amOnPage('/probe')
  fresh = await run(() => now())
  has(fresh, BERLIN)
  I.emulate({ locale: 'fr-FR', timezoneId: 'Asia/Tokyo', viewport: { width: 500, height: 400 }, ...more })
  I.freezeTime(START)
  I.mockTraffic('/api/a', 'mocked')
  I.refreshPage()
  has(await run(() => now()), { language: 'fr-FR', zone: 'Asia/Tokyo', width: 500, year: 2031 })
  I.emulate({ offline: true })
}
const findNothingLeft = async () => {
  // In a context that tests share, the page is still open.
  if (await run(() => 'now' in window))
    has(await run(() => now()), { year: fresh.year, zone: fresh.zone, online: true })
  I.amOnPage('/probe')
  assert.deepEqual(await run(() => now()), fresh)
  assert.equal(await get('/api/a'), '/api/a')
  assert.notEqual(await permission('geolocation'), 'granted')
}
Scenario('a test changes a lot @ends @chromium', changeAll({ device: 'Pixel 5', colorScheme: 'dark', cpuSlowdown: 2 }))
Scenario('the next has only the option @ends @chromium', findNothingLeft)
Scenario('a test grants a permission @ends', changeAll({ permissions: ['geolocation'] }))
Scenario('the next has only the option @ends', findNothingLeft)

Scenario('a session has its own @chromium', async () => {
  await session('phone', { emulate: { device: 'iPhone 13', viewport: { width: 400, height: 600 } } }, async () => {
    I.amOnPage('/probe')
    has(await run(() => now()), { width: 400, ratio: 3 })
  })
})

Feature('traffic')

Scenario('the newest mock answers, until it is stopped', async () => {
  I.amOnPage('/probe')
  I.mockTraffic('**/api/*', 'any')
  I.mockTraffic([`${SITE_URL}/api/user`, `${OTHER_URL}/api/user`], { name: secret('Ada') })
  I.blockTraffic(url => url.pathname === '/api/ad')
  const all = async () => [
    await get('/api/user'),
    await get('/api/users'),
    await get('/api/ad'),
    await get(`${OTHER_URL}/api/user`),
  ]
  assert.deepEqual(await all(), ['{"name":"Ada"}', 'any', 'failed', '{"name":"Ada"}'])
  I.stopMockingRoute('**/api/*')
  assert.equal(await get('/api/users'), '/api/users')
  await assert.rejects(I.mockTraffic('/api/a'), /as the body/)
  await assert.rejects(I.blockTraffic(), /needs a URL/)
})

const post = body => get('/api/echo', { method: 'POST', body })
const bytes = () => run(async () => [...new Uint8Array(await (await fetch('/api/bytes')).arrayBuffer())])
const exchanges = async () => [await post('a'), await post('é'), await get('/api/moved'), await bytes()]
const ANSWERS = ['/api/echoa', '/api/echoé', '/api/here', [0, 255]]

Scenario('records a HAR file', async () => {
  I.replayFromHar('api.har', { update: true })
  I.amOnPage('/probe')
  assert.deepEqual(await exchanges(), ANSWERS)
})

Scenario('replays it without the server', async () => {
  await received()
  I.replayFromHar('api.har')
  I.amOnPage('/probe')
  I.see('Probe')
  assert.deepEqual(await exchanges(), ANSWERS)
  assert.equal(await post('other'), 'failed')
  assert.deepEqual(await received(), [])
})

Scenario('replays a part of it', async () => {
  I.replayFromHar('api.har', { url: '**/api/**', notFound: 'fallback' })
  I.amOnPage('/clock')
  assert.equal(await post('other'), '/api/echoother')
  await assert.rejects(I.replayFromHar('none.har'), /no HAR file/)
  fs.writeFileSync('bad.har', '{"log":{}}')
  if (HELPER !== 'Playwright') await assert.rejects(I.replayFromHar('bad.har'), { code: 'INVALID_HAR' })
})

Feature('saving storage')

const ODD = '</script>"\'\n\u2028é'
Scenario('of every origin that the test has visited', async () => {
  I.amOnPage(`${OTHER_URL}/probe`)
  await run(() => localStorage.setItem('site', 'other'))
  I.amOnPage('/probe')
  await run(value => {
    localStorage.setItem('__proto__', value)
    sessionStorage.setItem('tab', 'mine')
  }, ODD)
  I.setCookie({ name: 'user', value: 'ada', httpOnly: true })
  await received()
  const state = await I.grabStorageState({ path: 'state.json' })
  assert.deepEqual(JSON.parse(fs.readFileSync('state.json')), state)
  assert.deepEqual(await received(), [])
  I.seeNumberOfElements('p', 1)
  assert.equal(await I.grabNumberOfOpenTabs(), 1)
})

Feature('restoring storage').config({ storageState: 'state.json' })

for (const time of ['once', 'again']) {
  Scenario(`${time}, and not at each navigation`, async () => {
    assert.deepEqual(await received(), [])
    I.amOnPage('/headers')
    I.see('user=ada')
    const stored = () =>
      run(() => [localStorage.getItem('__proto__'), sessionStorage.getItem('tab'), localStorage.getItem('site')])
    assert.deepEqual(await stored(), [ODD, 'mine', null])
    await run(() => [localStorage, sessionStorage].map(area => area.clear()).length)
    I.refreshPage()
    assert.deepEqual(await stored(), [null, null, null])
    I.amOnPage(`${OTHER_URL}/probe`)
    assert.deepEqual(await stored(), [null, null, 'other'])
    await received()
  })
}

Scenario('a state that cannot be used is named', async () => {
  await assert.rejects(
    session('a', { storageState: 'none.json' }, () => {}),
    /none\.json.*no such file/,
  )
  const origins = [{ origin: SITE_URL, localStorage: { a: 1 } }]
  await assert.rejects(
    session('b', { storageState: { origins } }, () => {}),
    /must be a list/,
  )
})

Feature('accessibility')

const check = options => I.seeNoAccessibilityViolations(options)

Scenario('finds violations in the page and its frames, and reports each', async ({ test }) => {
  I.amOnPage('/bad')
  const { message, details } = await check({ tags: ['wcag2a'] }).catch(error => error)
  assert.match(message, /2 accessibility violations: button-name, image-alt/)
  assert.match(details[0].lines[0], /iframe.* >>> button/)
  const reported = JSON.parse(fs.readFileSync(test.artifacts['Accessibility violations']))
  assert.deepEqual(
    reported.map(({ id, nodes }) => [id, nodes.length]),
    [
      ['button-name', 1],
      ['image-alt', 1],
    ],
  )
  check({ locator: '#good' })
  check({ exclude: ['#ad', '.icon'], tags: 'wcag2a' })
  check({ disableRules: ['image-alt'], exclude: 'iframe' })
  within('#good', () => check())
  await assert.rejects(check('#ad'), /1 accessibility violation: image-alt/)
  await assert.rejects(check({ tags: ['wcag2aaaa'] }), /no tag "wcag2aaaa"/)
  await assert.rejects(check({ tags: [] }), /at least one tag/)
  assert.equal(await tryTo(() => check('#hidden')), false)
})

Scenario('passes on a good page, whatever its scripts and its clock do', async () => {
  I.freezeTime(START, { holdTimersFrom: 0 })
  I.amOnPage('/good')
  check()
  assert.equal(await run(() => window.axe), 'own')
})

Feature('a driver with no events')

Scenario('says what it cannot do, and checks accessibility @classic', async () => {
  I.amOnPage('/bad')
  const steps = [
    () => I.setTime(0),
    () => I.emulate({ locale: 'de' }),
    () => I.blockTraffic('/a'),
    () => I.grabStorageState(),
  ]
  for (const step of steps) await assert.rejects(step(), { code: 'UNSUPPORTED' })
  await assert.rejects(check({ tags: 'wcag2a' }), /button-name, image-alt/)
})
