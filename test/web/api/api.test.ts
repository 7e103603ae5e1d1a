import { readFileSync } from 'node:fs'
import { expect, test } from 'vitest'
import { project } from '../../support/project'
import { serve } from '../../support/server'

const MARKS = `<p id=marks></p><script>document.querySelector('p').append('marks: ' + [].concat(window.marks) + '.')</script>`
const APP = `window.own = 'own'
function save() { console.warn('user', { id: 7, name: 'Ann' }, [1, 2])
  const send = () => fetch('/save', { method: 'POST', body: 'née', headers: { 'X-From': 'page' } })
  setTimeout(async () => document.body.append(await (await send()).text()), 400)
}
function fail() { throw new TypeError('boom') }`

async function startSite() {
  const received = []
  const pages = {
    '/marks': () => MARKS,
    '/': () => `<script src=/app.js></script>${MARKS.replace('<p id=marks>', '<p>')}
      <button onclick="save()">Save</button><button onclick="fail()">Throw</button>
      <button onclick="this.remove()">Go away</button>
      <button onclick="window.open('/popup')">Popup</button><a href=/popup target=_blank>Link</a>
      <div id=box style="height: 50px; overflow: hidden"><p>in</p></div>
      <iframe id=same src=/marks></iframe><iframe id=other src="${other}/marks"></iframe><div style="height: 2500px"></div>`,
    '/popup': () => `${MARKS}<script>console.log('early', { a: 1 })
      fetch('/api/early').then(async answer => document.body.append(await answer.text()))
      throw new Error('early')</script>`,
    '/app.js': () => APP,
    '/received': () => JSON.stringify(received.splice(0)),
  }
  const site = await serve(({ url, socket }, response) => {
    if (url === '/broken') return socket.destroy()
    if (url === '/redirect') return response.writeHead(302, { location: '/' }).end()
    if (url === '/save') return response.writeHead(201, { 'X-By': 'server', 'content-type': 'text/plain' }).end('saved')
    if (url === '/bytes')
      return response.writeHead(200, { 'content-type': 'image/png' }).end(Buffer.from([0, 255, 128]))
    if (url.startsWith('/api/')) received.push(url)
    const type = url.endsWith('.js') ? 'javascript' : 'html'
    response.writeHead(200, { 'content-type': `text/${type}; charset=utf-8` }).end(pages[url]?.() ?? url)
  })
  const other = site.url.replace('127.0.0.1', 'localhost')
  return { ...site, other }
}

const PLUGIN = `{
  name: 'marks',
  async setup(kernel) {
    const pages = require('runthrough/page').pagesOf(kernel)
    await pages.addInitScript(() => { window.marks = ['run'] }, { ifSupported: true })
    kernel.registerSteps({ name: 'marks', steps: ['onPage'], load: () => ({ onPage: async use => use(await pages.current()) }) })
  },
}`

const DRIVERS = [
  ['Puppeteer', { Puppeteer: {} }, []],
  ['Playwright', { Playwright: {} }, []],
  ['WebDriver', { WebDriver: {} }, ['--grep', '@mocks|@early', '--invert']],
  ['Firefox', { Puppeteer: { browser: 'firefox' } }, []],
  ['WebDriver without BiDi', { WebDriver: { bidiProtocol: false } }, ['--grep', '@classic']],
  ['a context that tests share', { Puppeteer: { restart: false, keepBrowserState: true } }, ['--grep', 'script']],
]

test.for(process.env.FULL_MATRIX ? DRIVERS : DRIVERS.slice(0, 1))(
  'the page API on %s',
  { timeout: 300_000 },
  async ([, helpers, flags], { onTestFinished }) => {
    const site = await startSite()
    onTestFinished(site.close)
    const [[name, options]] = Object.entries(helpers)
    const config = JSON.stringify({ tests: './*_test.js', helpers: { [name]: { ...options, url: site.url } } })
    const { cli } = project({
      'runthrough.config.js': `exports.config = { ...${config}, plugins: { marks: ${PLUGIN} } }`,
      'page_test.js': readFileSync(new URL('scenarios.cjs', import.meta.url), 'utf8'),
    })
    const { code, output } = await cli(['run', ...flags], { env: { OTHER_URL: site.other }, timeout: 290_000 })
    expect(code, output).toBe(0)
  },
)
