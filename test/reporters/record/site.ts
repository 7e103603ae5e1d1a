import { readdirSync, readFileSync, statSync } from 'node:fs'
import { join } from 'node:path'
import { PNG } from 'pngjs'
import { serve } from '../../support/server'

export const COOKIE = 'cookie-8841-zebra'
export const TOKEN = 'token-7730-otter'

const send =
  (type, body, status = 200, headers = {}) =>
  (_, response) =>
    response.writeHead(status, { 'content-type': type, ...headers }).end(body)

function square(shade) {
  const png = new PNG({ width: 4, height: 4 })
  png.data.fill(shade)
  return PNG.sync.write(png)
}
export const LOGO = square(200)
export const FONT = Buffer.from('wOF2 not a real font')

/** A shop on one origin, with a frame and a style sheet from another. */
export async function startSite() {
  const other = await serve({
    '/card': '<label>Card <input id="card"></label>',
    '/other.css': send('text/css', 'h1 { color: teal; background: url(tile.png) }'),
    '/tile.png': send('image/png', square(100)),
  })
  const otherUrl = other.url.replace('127.0.0.1', 'localhost')
  let stockCalls = 0
  const site = await serve({
    '/': `<!doctype html><title>Pay</title><h1>Checkout</h1>
      <label>Password <input type="password" id="pw"></label> <label>Key <input id="key" style="position:fixed;left:0;top:0;width:300px;height:40px"></label>
      <button id="pay">Pay</button><p role="status" id="said"></p><a href="/help" target="_blank">Help</a>
      <script>pay.onclick = async () => {
        const body = JSON.stringify({ pw: pw.value, key: key.value })
        const answer = await fetch('/api/pay?key=' + encodeURIComponent(key.value), { method: 'POST', body, headers: { authorization: 'Bearer ' + atob('${btoa(TOKEN)}') } })
        console.error('payment failed', await answer.json())
        console.log(document.cookie, body)
        said.textContent = 'Try again later'
      }</script>`,
    '/login': send('text/html', '<h1>In</h1>', 200, { 'set-cookie': `sid=${COOKIE}; Path=/` }),
    '/api/pay': (request, response) => {
      const key = new URL(request.url, 'http://x').searchParams.get('key')
      // As Go and PHP write JSON.
      const echo = JSON.stringify(key)
        .replace(/[&é]/g, char => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`)
        .replaceAll('/', '\\/')
      send(
        'application/json',
        `{"message":"ledger is locked","key":${echo},"as":"${request.headers.authorization}"}`,
        500,
      )(request, response)
    },
    '/help': `<h1>Help</h1><script>console.log('loading help', { id: 7 }); fetch('/api/topics'); setTimeout(() => null.length)</script>`,
    '/api/topics': send('application/json', '[]'),
    '/bob': '<h1>Inbox of Bob</h1>',
    '/stock': `<h1>Stock</h1><button onclick="fetch('/api/stock?t=' + Math.random()).then(it => it.text()).then(text => this.after(text))">Check</button>`,
    '/api/stock': (request, response) =>
      (stockCalls++ % 2
        ? send('text/plain', 'In stock')
        : send('text/html', '<head><title>x</title></head><p>warming up</p>', 503))(request, response),
    '/rich': `<!doctype html><link rel="stylesheet" href="/css/main.css"><link rel="stylesheet" href="${otherUrl}/other.css">
      <style id="rules"></style><h1>Rich</h1><img src="/logo.png" alt="Logo"><div id="host"></div><noscript>No scripts</noscript>
      <iframe id="own" src="/bob"></iframe><iframe id="foreign" src="${otherUrl}/card"></iframe><canvas width="8" height="8"></canvas>
      <label><input type="checkbox" checked> Gift</label><button onclick="this.replaceWith('Gone'); fetch('/api/long', { method: 'POST', body: 'a=1&password=x1' }).then(it => it.text())">Go</button>
      <textarea id="note">Old</textarea><select id="size"><option selected>S<option>M</select><dialog id="tip">Tip</dialog>
      <script>
        note.value = 'New', size.value = 'M', tip.show()
        new MutationObserver(all => all.some(it => it.addedNodes[0]?.localName === 'iframe') && console.log('A frame came'))
          .observe(document, { childList: true, subtree: true })
        rules.sheet.insertRule('.inserted { top: 1px }')
        const root = host.attachShadow({ mode: 'open' }), sheet = new CSSStyleSheet()
        sheet.replaceSync('.adopted { top: 2px }')
        root.adoptedStyleSheets = [sheet]
        root.innerHTML = '<b>In the shadow</b>'
        document.querySelector('canvas').getContext('2d').fillRect(0, 0, 4, 4)
      </script>`,
    '/css/main.css': send(
      'text/css',
      '@font-face { font-family: Own; src: url(../own.woff2) } h1 { font-family: Own }',
    ),
    '/own.woff2': send('font/woff2', FONT),
    '/logo.png': send('image/png', LOGO),
    '/api/long': send('application/json', JSON.stringify({ text: 'y'.repeat(9000) })),
    '/favicon.ico': send('image/png', square(1)),
  })
  return { url: site.url, otherUrl, close: () => Promise.all([site.close(), other.close()]) }
}

/** Each file under a folder, as its name and its text. */
export function textsIn(folder) {
  const names = readdirSync(folder, { recursive: true }).filter(name => statSync(join(folder, name)).isFile())
  return names.map(name => [name, readFileSync(join(folder, name), 'utf8')])
}

export const stepsIn = (steps = []) => steps.flatMap(step => [step, ...stepsIn(step.steps)])

export const nodesIn = node => [
  node,
  ...[...(node.childNodes ?? []), node.contentDocument ?? []].flat().flatMap(nodesIn),
]
