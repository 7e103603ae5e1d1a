// Everything that a test can see of an earlier one, as plain data.

async function storedInFrame() {
  const names = async list => (await list).map(it => it.name ?? it.scope ?? it)
  const files = []
  for await (const name of (await navigator.storage.getDirectory()).keys()) files.push(name)
  const channel = new BroadcastChannel('channel')
  return {
    cookies: document.cookie,
    local: { ...localStorage },
    session: { ...sessionStorage },
    databases: await names(indexedDB.databases()),
    caches: await caches.keys(),
    files,
    buckets: await navigator.storageBuckets.keys(),
    usage: (await navigator.storage.estimate()).usage,
    locks: await names((await navigator.locks.query()).held),
    workers: await names(navigator.serviceWorker.getRegistrations()),
    name: window.name,
    sent: channel.postMessage('write') ?? channel.close(),
  }
}

async function seenInPage(other) {
  await new Promise(resolve => requestAnimationFrame(() => requestAnimationFrame(resolve)))
  const status = (url, options) =>
    fetch(url, options).then(async answer => `${answer.status} ${await answer.text()}`, String)
  const permission = async name => (await navigator.permissions.query({ name })).state
  return {
    early: structuredClone(window.early),
    history: [
      history.length,
      history.state,
      history.scrollRestoration,
      navigation.entries().length,
      navigation.canGoForward,
    ],
    arrival: [
      document.referrer,
      performance.getEntriesByType('navigation')[0].type,
      !!opener,
      navigation.activation?.from?.url,
    ],
    view: [
      innerWidth,
      innerHeight,
      screen.width,
      devicePixelRatio,
      visualViewport.scale,
      scrollY,
      document.visibilityState,
    ],
    modes: [!!document.fullscreenElement, !!document.pointerLockElement, navigator.onLine],
    emulated: [
      new Date().getFullYear() === 2001,
      Intl.DateTimeFormat().resolvedOptions(),
      navigator.languages,
      navigator.maxTouchPoints,
      'ontouchstart' in window,
    ],
    media: ['(prefers-color-scheme: dark)', '(prefers-reduced-motion)', '(hover)', '(pointer: coarse)'].map(
      query => matchMedia(query).matches,
    ),
    hovered: document.querySelectorAll(':hover').length,
    field: [document.activeElement.tagName, document.querySelector('#field').value],
    editing: [
      document.queryCommandEnabled('undo'),
      document.queryCommandState('styleWithCSS'),
      document.queryCommandValue('defaultParagraphSeparator'),
    ],
    permissions: await Promise.all(['geolocation', 'notifications', 'clipboard-read', 'camera'].map(permission)),
    confirmed: confirm('Sure?'),
    answers: await Promise.all([
      status('/noted/moved'),
      status('/noted/validated'),
      status('/noted/private'),
      status('/noted/mocked'),
      status(`${other}/noted/preflight`, { method: 'POST', headers: { 'x-custom': '1' } }),
      status('http://strict.test/noted/strict'),
    ]),
  }
}

module.exports = async function probe(I, { main, other }) {
  const ask = path => fetch(main + path).then(answer => answer.text())
  await ask('/release')
  await ask('/take-noted')
  I.amOnPage('/noted/page')
  const page = await I.executeScript(seenInPage, other)
  const stored = [await I.executeScript(storedInFrame)]
  for (const frame of ['#other', 'iframe']) {
    I.switchTo(frame)
    stored.push(await I.executeScript(storedInFrame))
  }
  I.switchTo()
  I.moveCursorTo('#area')
  I.pressKey('a')
  return {
    page,
    stored,
    input: await I.executeScript(() => window.early.events),
    cookies: await I.grabCookie(),
    tabs: await I.grabNumberOfOpenTabs(),
    logs: (await I.grabBrowserLogs()).length,
    requests: JSON.parse(await ask('/take-noted')),
  }
}
