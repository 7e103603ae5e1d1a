// biome-ignore-all lint/suspicious/noDocumentCookie: pages set cookies this way
// What a test can leave behind. Each change starts on the probe's page, and gets `I` and the site's URLs.
const { pagesOf } = require('runthrough/page')

async function storeEverything() {
  document.cookie = 'plain=1; max-age=600'
  document.cookie = 'partitioned=1; SameSite=None; Secure; Partitioned'
  window.name = localStorage.left = sessionStorage.left = 'left'
  await new Promise(resolve => {
    const opening = indexedDB.open('left')
    opening.onupgradeneeded = () => opening.result.createObjectStore('rows').put('left', 1)
    opening.onsuccess = resolve
    window.opening = opening
  })
  await (await caches.open('left')).put('/left', new Response('left'))
  const file = await (await navigator.storage.getDirectory()).getFileHandle('left', { create: true })
  await (await file.createWritable()).write('still open')
  await (await navigator.storageBuckets.open('left')).caches.open('left')
  await new Promise(held => navigator.locks.request(`left ${Math.random()}`, () => new Promise(() => held())))
  new BroadcastChannel('channel').onmessage = () => localStorage.setItem('heard', 1)
}

/** Resolves once a worker runs `code`. */
function startWorker(code) {
  const worker = new Worker(URL.createObjectURL(new Blob([`postMessage(1); ${code}`])))
  return new Promise(resolve => worker.addEventListener('message', () => resolve()))
}

const inPage = script => I => I.executeScript(script)

/** Starts a request, and returns once the server holds it. */
const heldRequest = script => async (I, urls) => {
  await I.executeScript(script)
  await fetch(`${urls.main}/when-held`, { signal: AbortSignal.timeout(20_000) })
}

const withHeader = (name, value) => I => I.amOnPage(`/header?${new URLSearchParams({ [name]: value })}`)

/** The wipe undoes these, so the tab must be reused. */
exports.UNDONE = {
  storage: inPage(storeEverything),
  async 'storage in frames'(I) {
    I.amOnPage('/noted/page')
    for (const frame of ['#other', 'iframe']) {
      I.switchTo(frame)
      await I.executeScript(storeEverything)
    }
    I.switchTo()
  },
  'storage of a page that was left': async I => {
    await I.executeScript(storeEverything)
    I.amOnPage('/plain')
  },
  'cookies from the server': withHeader('set-cookie', 'server=1; HttpOnly'),
  'cookies along redirects': (I, { main, other }) => I.amOnPage(`${other}/redirect?to=${main}/plain`),
  'a cookie from a step': (I, { main }) => I.setCookie({ name: 'step', value: '1', url: main }),
  history: inPage(() => {
    history.scrollRestoration = 'manual'
    for (const step of [1, 2, 3]) history.pushState({ step }, '', `#${step}`)
    history.back()
  }),
  'a reload': I => I.refreshPage(),
  'a timer that keeps writing': inPage(
    () => void setInterval(() => (localStorage.tick = document.cookie = 'tick=1'), 1),
  ),
  'a worker that keeps writing': I =>
    I.executeScript(startWorker, 'setInterval(() => indexedDB.open(String(Math.random())), 5)'),
  'a request in flight': heldRequest(() => {
    const request = new XMLHttpRequest()
    request.open('GET', `/held?${Math.random()}`)
    request.send()
  }),
  'a beacon that was answered': I =>
    I.executeScript(() => fetch('/header?set-cookie=beacon%3D1', { keepalive: true }).then(() => {})),
  HSTS: inPage(() => fetch('https://strict.test/header?strict-transport-security=max-age%3D600').then(() => {})),
  pointer(I) {
    I.click('Go')
    I.doubleClick('#area')
  },
  'focus and typing'(I) {
    I.fillField('#field', 'left')
    I.pressKey('Tab')
  },
  'an open list': I => I.click('#list'),
  editing: inPage(() => {
    document.querySelector('#editor').focus()
    document.execCommand('insertText', false, 'left')
    document.execCommand('styleWithCSS', false, true)
    document.execCommand('defaultParagraphSeparator', false, 'p')
  }),
  scrolling: I => I.scrollPageToBottom(),
  size: I => I.resizeWindow(500, 400),
  headers: I => (I.setPuppeteerRequestHeaders ?? I.setPlaywrightRequestHeaders)({ 'x-left': '1' }),
  mocks: I =>
    I.mockRoute('**/noted/mocked', it =>
      it.respond ? it.respond({ body: 'mocked' }) : it.fulfill({ body: 'mocked' }),
    ),
  'made-up traffic': I => I.mockTraffic('**/noted/private', 'made up'),
  clock: I => I.setTime('2001-02-03T10:00:00Z'),
  emulation: I =>
    I.emulate({
      viewport: { width: 600, height: 500 },
      timezoneId: 'Asia/Tokyo',
      colorScheme: 'dark',
      reducedMotion: 'reduce',
      deviceScaleFactor: 2,
    }),
  recordings(I) {
    I.startRecordingTraffic()
    I.startRecordingWebSocketMessages()
  },
  dialogs(I) {
    I.amCancellingPopups()
    I.executeScript(() => void confirm('Left?'))
  },
  logs: inPage(() => console.error('left')),
  screenshots: I => I.saveScreenshot('left.png', true),
  'an init script': () => pagesOf().addInitScript('window.init = 1; window.name = "init"', { scope: 'test' }),
  'a session': () => session('other', ({ I } = inject()) => I.amOnPage('/plain')),
}

/** The wipe undoes this too. It has to come last, as the test's own navigation would run the listeners. */
exports.writeWhileUnloading = inPage(() => {
  const write = ({ type }) => {
    window.name = localStorage[type] = sessionStorage[type] = document.cookie = `${type}=1`
    navigator.sendBeacon('/held')
  }
  for (const type of ['beforeunload', 'pagehide', 'unload', 'visibilitychange']) addEventListener(type, write)
  addEventListener('beforeunload', event => event.preventDefault())
})

/** The wipe cannot undo these. Each has the reason that must be given for a fresh context. */
exports.LASTING = {
  'a service worker': [/service worker/, inPage(() => navigator.serviceWorker.register('/worker.js').then(() => {}))],
  'a shared worker': [
    /shared worker/,
    inPage(() => {
      const code = 'onconnect = event => event.ports[0].postMessage(1)'
      const { port } = new SharedWorker(URL.createObjectURL(new Blob([code])))
      return new Promise(resolve => (port.onmessage = () => resolve()))
    }),
  ],
  'a popup': [/another tab/, I => [I.click('New tab'), I.waitForNumberOfTabs(2, 30)]],
  'a new tab': [/another tab/, I => I.openNewTab()],
  'credentials in a URL': [/HTTP authentication/, (I, { main }) => I.amOnPage(`${main.replace('//', '//a:b@')}/login`)],
  'credentials in a request': [
    /HTTP authentication/,
    inPage(() => {
      const request = new XMLHttpRequest()
      request.open('GET', '/login', false, 'a', 'b')
      request.send()
    }),
  ],
  'client hints': [/accept-ch/, withHeader('accept-ch', 'Sec-CH-UA-Arch, Device-Memory')],
  'a beacon in flight': [/no response/, heldRequest(() => void navigator.sendBeacon('/held'))],
  'a keepalive request from a page that was left': [
    /no response/,
    I => [
      I.executeScript(() => addEventListener('pagehide', () => fetch('/held', { keepalive: true }))),
      I.amOnPage('/plain'),
    ],
  ],
  'a deferred request': [/no response/, inPage(() => void fetchLater('/held'))],
  'a download that is awaited': [
    /download/,
    inPage(() => Object.assign(document.createElement('a'), { href: '/held', download: 'a' }).click()),
  ],
  'a folder for downloads': [/downloads/, I => I.handleDownloads()],
  'another site': [/unobserved/, (I, { otherSite }) => I.amOnPage(`${otherSite}/plain`)],
  'an opener policy': [
    /unobserved/,
    async I => {
      withHeader('cross-origin-opener-policy', 'same-origin')(I)
      await exports.writeWhileUnloading(I)
    },
  ],
  // The headless shell keeps no answer to a prompt, and runs every frame in one process.
  'a prompt for a permission': [
    /permission|and reused/,
    inPage(() => new Promise(resolve => navigator.geolocation.getCurrentPosition(resolve, () => resolve()))),
  ],
  'a frame of another site': [
    /process of its own|and reused/,
    (I, { otherSite }) =>
      I.executeScript(
        src =>
          new Promise(resolve => {
            document.body.append(Object.assign(document.createElement('iframe'), { src, onload: () => resolve() }))
          }),
        `${otherSite}/plain`,
      ),
  ],
  // These two come last because a test could not go on after them. Puppeteer can undo a device.
  'a device': [/emulated|and reused/, I => I.emulate({ device: 'Pixel 5', locale: 'de-DE' })],
  'no network': [/and reused/, I => I.emulate({ offline: true })],
  // Playwright makes every page believe that it has the focus.
  'focus that left the page': [/its focus|and reused/, I => [I.focus('#field'), I.pressKey(['Shift', 'Tab'])]],
  'a permission': [/permission/, I => I.emulate({ permissions: ['geolocation'] })],
  'the clipboard': [/clipboard/, I => I.clearClipboard()],
  'a held key': [/still held/, I => I.pressKeyDown('Shift')],
  zoom: [/zoomed/, I => I.pressKey(['Control', '+'])],
  'the real page': [/real page/, () => helper().page.setExtraHTTPHeaders({ 'x-left': '1' })],
  'the real context': [/real page/, () => helper().browserContext.pages()],
  'a real handle': [/real element/, async I => (await I.grabWebElement('#area')).getNativeElement().hover()],
  'the frame of a request': [
    /real frame/,
    async I => {
      I.amOnPage('/plain')
      await (await I.waitForResponse(/plain/)).frame().page().setExtraHTTPHeaders({ 'x-left': '1' })
    },
  ],
  'a failure': [/failed/, () => Promise.reject(new Error('Failed on purpose'))],
}

const helper = () => Object.values(require('runthrough').container.helpers())[0]
