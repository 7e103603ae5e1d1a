// The faults that the suite injects. Each is the body of an async function that has `I`, and what its failure says.

const PARKED = 'await sleep(60000, 0, { ref: false })'

export const CODE_FAULTS = {
  'unhandled rejection': { code: "Promise.reject(new Error('dropped'))", says: /^dropped$/ },
  'rejection with no reason': { code: 'Promise.reject()', says: /instead of an error: undefined/ },
  'throw from a timer': { code: `setTimeout(() => { throw new Error('timer') }); ${PARKED}`, says: /^timer$/ },
  'throw from a tick': { code: `process.nextTick(() => { throw new Error('tick') }); ${PARKED}`, says: /^tick$/ },
  'throw from a microtask': {
    code: `queueMicrotask(() => { throw new Error('microtask') }); ${PARKED}`,
    says: /^microtask$/,
  },
  'error event with no listener': {
    code: `require('node:fs').createReadStream('missing'); ${PARKED}`,
    says: /ENOENT/,
  },
  'failed step that nobody awaits': { code: "I.boom('step')", says: /^step$/ },
  'thrown null': { code: 'throw null', says: /instead of an error: null/ },
  'thrown symbol': { code: "throw Symbol('odd')", says: /Symbol\(odd\)/ },
  'thrown revoked proxy': {
    code: 'const { proxy, revoke } = Proxy.revocable({}, {}); revoke(); throw proxy',
    says: /cannot be read/,
  },
  'error whose message throws': {
    code: "throw Object.defineProperty(new Error(), 'message', { get() { throw new Error('getter') } })",
    says: /cannot be read/,
  },
  'error whose field throws': {
    code: "throw Object.defineProperty(new Error('field'), 'actual', { enumerable: true, get() { throw 1 } })",
    says: /^field$/,
  },
  'error with odd fields': {
    code: `const error = Object.assign(new Error(), { message: 7, stack: null, name: undefined, actual: 1n, run() {} })
      throw Object.assign(error, { cause: error, expected: error })`,
    says: /^7$/,
  },
  'error that quotes a foreign frame': {
    code: "throw new Error('quoted\\n    at file://host/a.js:1:1')",
    says: /^quoted/,
  },
  'stack overflow': { code: '(function deeper() { deeper() })()', says: /call stack/ },
  'process.exit': { code: 'process.exit(0)', says: /process\.exit\(0\) was called/ },
  'process.exit from a timer': { code: `setTimeout(process.exit); ${PARKED}`, says: /process\.exit\(\) was called/ },
  'exit code set to 0': { code: "process.exitCode = 0; throw new Error('reset')", says: /^reset$/ },
  'promise that never settles': { code: 'await new Promise(() => {})', says: /timeout|loop is empty/, waits: true },
  'step that never ends': { code: 'I.hang()', says: /exceeded its timeout.*I hang/, waits: true },
  'steps after the timeout': {
    code: "try { await I.hang() } catch {} await sleep(20); I.note('late')",
    says: /exceeded its timeout/,
    waits: true,
  },
  'endless loop of steps': {
    code: 'for (;;) await I.grabOption()',
    says: /exceeded its timeout|more steps/,
    waits: true,
  },
  'blocking past the timeout': {
    code: 'for (const end = Date.now() + 350; Date.now() < end; );',
    says: /timeout/,
    waits: true,
  },
}

/** The site is `site()`. `waits` marks those that end only at the test's timeout. */
export const BROWSER_FAULTS = {
  'killed browser': {
    code: `I.amOnPage('/')
      I.usePuppeteerTo('kill', ({ browser }) => { process.kill(-browser.process().pid, 'SIGKILL') })
      I.waitForText('Never', 60)`,
    says: /browser/i,
  },
  'crashed tab': {
    code: `I.amOnPage('/')
      I.usePuppeteerTo('crash', async ({ page }) => { (await page.createCDPSession()).send('Page.crash').catch(() => {}) })
      I.waitForText('Never', 60)`,
    says: /crashed/,
  },
  'closed tab': {
    code: "I.amOnPage('/'); I.usePuppeteerTo('close', ({ page }) => page.close()); I.waitForText('Never', 60)",
    says: /closed/,
  },
  'server that resets': { code: "I.amOnPage('/reset')", says: /ERR_(CONNECTION_RESET|EMPTY_RESPONSE)/ },
  'server that hangs': { code: "I.amOnPage('/hang')", says: /timeout/, waits: true },
  'endless page script': { code: "I.amOnPage('/'); I.click('Spin'); I.see('Never')", says: /timeout/, waits: true },
  'endless dialogs': { code: "I.amOnPage('/'); I.click('Nag'); I.see('Never')", says: /./, waits: true },
}

export const SITE = {
  '/': `<h1>Welcome</h1>
    <button onclick="for (;;);">Spin</button>
    <button onclick="for (;;) alert('again')">Nag</button>
    <button onclick="onbeforeunload = event => event.preventDefault(); confirm('Sure?'); prompt('Name?')">Ask</button>`,
  '/hang': () => {},
  '/reset': request => request.socket.resetAndDestroy(),
}

/** The arguments of a `Scenario` that has the fault. */
export const withFault = ({ code, waits }, timeout = '300ms') =>
  `${waits ? `{ timeout: '${timeout}' }, ` : ''}async ({ I }) => { ${code} }`
