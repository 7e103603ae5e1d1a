import { createSocket } from 'node:dgram'
import { symlinkSync } from 'node:fs'
import { expect, onTestFinished, test } from 'vitest'
import { project } from '../../support/project'
import { serve } from '../../support/server'
import { markEachPage, markIn, outcomeOf } from './marking'

const EXPECTS_YES = "exports.runTest = api => api.getElement('#a', null, 'an', 'answer').expectTextContent('yes')"
const withScript = (script, text = 'yes') => `<p id="a">${text}</p><script>${script}</script>`
/** The page leaves its findings in #a, and the module passes with them. */
const REPORTS = `exports.runTest = api => api.pass(api.getElement('#a[title=done]').getTextContent())`
const finding = expression => withScript(`${expression}.then(found => { a.textContent = found; a.title = 'done' })`, '')

test('a page that loops or floods fails its own check, and the next is marked', async () => {
  const pages = {
    '1-loop': withScript('for (;;);'),
    '2-good': withScript(''),
    '3-console': withScript("onload = () => setTimeout(() => { for (;;) console.log('x') })"),
    '4-dialogs': withScript("for (;;) alert('again')"),
    '5-unload': withScript('onpagehide = onunload = onbeforeunload = () => { for (;;); }'),
    '6-good': withScript(''),
  }
  const { outcomes } = await markEachPage(EXPECTS_YES, pages, ['--limit', '4', '--concurrency', '2'])
  expect(outcomes).toEqual({
    '1-loop': 'failed: Your page stopped responding, and ran out of its 4 seconds.',
    '2-good': 'passed',
    '3-console': expect.stringMatching(/^failed: Your page (stopped responding|used more than)/),
    '4-dialogs': expect.stringContaining('failed: Your page showed an alert dialog with the message "again"'),
    '5-unload': 'passed',
    '6-good': 'passed',
  })
})

test('a page that fills memory, in the heap or outside it, is stopped', async () => {
  // Each stops by itself at about 1 GB, so that a broken limit fails the test and not the machine.
  const fill = item => withScript(`const all = []; for (let i = 0; i < 128; i++) all.push(${item}); for (;;);`)
  const pages = {
    '1-buffers': fill('new Uint8Array(8e6).fill(1)'),
    '2-heap': fill('new Array(1e6).fill(0.5)'),
    '3-good': withScript(''),
  }
  const { outcomes } = await markEachPage(EXPECTS_YES, pages, [
    '--memory',
    '200',
    '--limit',
    '30',
    '--concurrency',
    '1',
  ])
  expect(outcomes).toEqual({
    '1-buffers': 'failed: Your page used more than 200 MB of memory.',
    '2-heap': expect.stringMatching(/^failed: .*200 MB of memory/),
    '3-good': 'passed',
  })
})

test('a module that loops is stopped too, and leaves nothing for the next page', async () => {
  const module = `let checks = 0
    exports.runTest = api => { if (api.getElement('p').getTextContent() === 'no') for (;;); api.pass(String(++checks)) }`
  const pages = { a: '<p>yes', b: '<p>yes', c: '<p>no', d: '<p>yes' }
  const { outcomes } = await markEachPage(module, pages, ['--limit', '3', '--concurrency', '1'])
  const late = 'failed: Checking your page did not finish within 3 seconds.'
  expect(outcomes).toEqual({ a: 'passed: 1', b: 'passed: 1', c: late, d: 'passed: 1' })
})

test('a page cannot forge a pass by replacing what the marker might call', async () => {
  const pages = {
    prototypes: withScript(
      `Object.defineProperty(Node.prototype, 'textContent', { get: () => 'yes' })
      const fake = [{ textContent: 'yes', localName: 'p' }]
      Document.prototype.querySelectorAll = Array.from = Array.prototype.map = () => fake
      JSON.stringify = () => '["yes"]'; Reflect.get = () => 'yes'; window.reader = { call: () => '["yes"]' }`,
      'no',
    ),
    custom: `<x-a id="a">no</x-a><script>
      customElements.define('x-a', class extends HTMLElement { get textContent() { return 'yes' } })</script>`,
    names: '<img name="querySelectorAll"><p id="reader"></p><form id="a">no<output name="textContent"></output></form>',
  }
  const { outcomes } = await markEachPage(EXPECTS_YES, pages, ['--wait', '0'])
  for (const outcome of Object.values(outcomes)) expect(outcome).toMatch(/^failed: .* The text was no when/)
})

test("a page can read its own files, and not the module, its imports, dotfiles or a classmate's page", async () => {
  const paths = [
    'own.txt',
    'check.js',
    'answers.js',
    'link.js',
    'out.txt',
    '.env',
    'b.html',
    '..%2fsecret.txt',
    'dir',
    '%',
  ]
  const read = `Promise.all(${JSON.stringify(paths)}.map(path => fetch(path).then(({ ok }) => (ok ? path : []))))`
  const user = project({
    'class/a.html': finding(`${read}.then(found => found.flat())`),
    'class/b.html': finding('Promise.resolve(localStorage.length + document.cookie)'),
    'class/0.html': finding("Promise.resolve(localStorage.x = document.cookie = 'x=1')"),
    'class/check.js': `require('./answers.js'); ${REPORTS}`,
    ...Object.fromEntries(
      ['class/own.txt', 'class/answers.js', 'class/.env', 'class/dir/x', 'secret.txt'].map(name => [name, '1']),
    ),
  })
  symlinkSync('check.js', user.path('class/link.js'))
  symlinkSync('../secret.txt', user.path('class/out.txt'))
  const { report } = await markIn(user, [
    'class/check.js',
    '--page',
    'class/*.html',
    '--wait',
    '9',
    '--concurrency',
    '1',
  ])
  expect(report.submissions.map(({ checks }) => outcomeOf(checks[0]))).toEqual([
    'passed: x=1',
    'passed: own.txt',
    'passed: 0',
  ])
})

test('a page reaches another origin only when that is allowed', async () => {
  let connections = 0
  const other = await serve((_, response) =>
    response.writeHead(200, { 'access-control-allow-origin': '*' }).end('reached'),
  )
  other.server.on('connection', () => connections++)
  const { host, port } = new URL(other.url)
  const datagrams = createSocket('udp4').on('message', () => connections++)
  await new Promise(resolve => datagrams.bind(0, '127.0.0.1', resolve))
  onTestFinished(() => Promise.all([other.close(), datagrams.close()]))

  const get = `fetch('${other.url}/fetch').then(response => response.text(), () => 'refused')`
  const page = `<link rel="preconnect" href="${other.url}"><link rel="prefetch" href="${other.url}/prefetch">
    <img src="http://localhost:${port}/image"><iframe src="${other.url}/frame"></iframe><script src="${other.url}/js"></script>
    <script>
      navigator.sendBeacon('${other.url}/beacon')
      const socket = new Promise(done => { new WebSocket('ws://${host}').onclose = done })
      const worker = new Promise(done => {
        new Worker(URL.createObjectURL(new Blob([\`${get}.then(postMessage)\`]))).onmessage = done
      })
      const peer = new RTCPeerConnection({ iceServers: [
        { urls: 'stun:127.0.0.1:${datagrams.address().port}' },
        { urls: 'turn:${host}?transport=tcp', username: 'a', credential: 'b' },
      ] })
      const gathered = new Promise(done => { peer.onicecandidate = ({ candidate }) => candidate || done(); setTimeout(done, 1000) })
      peer.createDataChannel('a'); peer.setLocalDescription()
    </script>${finding(`Promise.all([socket, worker, gathered]).then(() => ${get})`)}`
  const user = project({ 'index.html': page, 'check.js': REPORTS })
  const run = async (...args) =>
    (await markIn(user, ['check.js', '--page', 'index.html', '--wait', '9', ...args])).report.submissions[0].checks[0]

  const closed = await run()
  expect([outcomeOf(closed), connections]).toEqual(['passed: refused', 0])
  expect(closed.blocked).toEqual(expect.arrayContaining([host, `localhost:${port}`]))
  const open = await run('--allow', other.url)
  expect(outcomeOf(open)).toBe('passed: reached')
  expect(open.blocked).toContain(`localhost:${port}`)
})

test('a page at an address is marked there, and one that is not there fails', async () => {
  const site = await serve({ '/work': withScript('') })
  onTestFinished(() => site.close())
  const { report } = await markIn(project({ 'check.js': EXPECTS_YES }), [
    'check.js',
    '--page',
    `${site.url}/work`,
    `${site.url}/none`,
  ])
  expect(report.submissions.map(({ checks }) => outcomeOf(checks[0]))).toEqual([
    'passed',
    'failed: We could not open your page: the answer was 404.',
  ])
})
