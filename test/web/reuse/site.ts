import { execFileSync } from 'node:child_process'
import { createHash, X509Certificate } from 'node:crypto'
import { once } from 'node:events'
import { readFileSync } from 'node:fs'
import { createServer } from 'node:https'
import { join } from 'node:path'
import { tempFolder } from '../../support/project'
import { serve } from '../../support/server'

const page = body => `<!doctype html><title>State</title><link rel="icon" href="data:,">
<script>
  window.early = { activated: navigator.userActivation.hasBeenActive, focus: document.hasFocus(), init: window.init, events: [] }
  for (const type of ['mouseover', 'mousemove', 'keydown']) addEventListener(type, event => {
    const { clientX, movementX, buttons, key, repeat, shiftKey, ctrlKey, altKey } = event
    early.events.push([type, clientX, movementX, buttons, key, repeat, shiftKey, ctrlKey, altKey].join())
  })
</script>
<body style="margin: 0; height: 3000px"><input id="field" name="field"><button>Go</button><div id="editor" contenteditable>text</div>
<a href="/plain" target="_blank">New tab</a><input type="file" id="file"><select id="list"><option>a<option>b</select>
<div id="area" style="height: 200px">area</div>${body}`

const CACHED = { 'cache-control': 'max-age=600' }
const CORS = { 'access-control-allow-origin': '*', 'access-control-allow-headers': '*', 'access-control-max-age': 600 }
const TYPES = { js: 'text/javascript', css: 'text/css', svg: 'image/svg+xml' }
const BODIES = { svg: '<svg xmlns="http://www.w3.org/2000/svg"/>', js: '', css: '' }

function certificate() {
  const folder = tempFolder()
  const subject = '-subj /CN=strict.test -addext subjectAltName=DNS:strict.test'
  const command = `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout key -out cert ${subject}`
  execFileSync('openssl', command.split(' '), { cwd: folder, stdio: 'pipe' })
  const [key, cert] = ['key', 'cert'].map(name => readFileSync(join(folder, name)))
  const publicKey = new X509Certificate(cert).publicKey.export({ type: 'spki', format: 'der' })
  return { key, cert, pin: createHash('sha256').update(publicKey).digest('base64') }
}

/**
 * A site on two ports, and over TLS as `strict.test`. It notes each request to `/noted/…` with its headers, and holds
 * each to `/held` until `/release`. `crossSite` puts its frames on another site, and not only on another origin.
 */
export async function startSite({ crossSite }) {
  let noted = []
  const held = []
  let whenHeld = []
  const handle = (request, response) => {
    const { pathname, searchParams } = new URL(request.url, 'http://localhost')
    const { host, referer = '', origin, connection, ...headers } = request.headers
    const send = (status, more = {}, body = '') =>
      response.writeHead(status, { 'content-type': 'text/html', ...CORS, ...more }).end(body)
    if (pathname.startsWith('/noted/')) {
      noted.push(JSON.stringify([request.method, request.socket.encrypted, host, pathname, referer, headers]))
    }
    const extension = pathname.split('.')[1]
    if (pathname === '/noted/moved') return send(301, { ...CACHED, location: '/noted/cached' })
    if (pathname === '/noted/validated') return send(200, { etag: '"1"', 'cache-control': 'no-cache' })
    if (pathname === '/noted/page') return send(200, CACHED, page(frames))
    if (pathname === '/noted/private' && !headers.authorization) return send(200)
    if (pathname.startsWith('/noted/'))
      return send(200, { ...CACHED, 'content-type': TYPES[extension] ?? 'text/plain' }, BODIES[extension])
    if (pathname === '/worker.js') return send(200, { 'content-type': TYPES.js })
    if (pathname === '/nested') return send(200, {}, page(`<iframe src="${main.url}/plain"></iframe>`))
    if (pathname === '/header') return send(200, Object.fromEntries(searchParams), page(''))
    if (pathname === '/redirect') return send(302, { location: searchParams.get('to'), 'set-cookie': 'hop=1' })
    if (pathname === '/login' && !headers.authorization) return send(401, { 'www-authenticate': 'Basic realm="a"' })
    if (pathname === '/held') {
      held.push(() => send(200, { 'set-cookie': 'late=1' }))
      for (const answer of whenHeld.splice(0)) answer()
      return
    }
    if (pathname === '/when-held') return held.length ? send(200) : whenHeld.push(() => send(200))
    if (pathname === '/release') {
      for (const answer of held.splice(0)) answer()
      whenHeld = []
      return send(200)
    }
    if (pathname === '/take-noted') {
      send(200, {}, JSON.stringify(noted.sort()))
      noted = []
      return
    }
    send(200, {}, page(''))
  }
  const [main, second] = [await serve(handle), await serve(handle)]
  const otherSite = second.url.replace('127.0.0.1', 'localhost')
  const other = crossSite ? otherSite : second.url
  const frames = `<iframe id="other" src="${other}/nested"></iframe><script src="/noted/a.js"></script>
    <link rel="stylesheet" href="/noted/a.css"><img src="/noted/a.svg">`
  const { key, cert, pin } = certificate()
  const secure = createServer({ key, cert }, handle)
  await once(secure.listen(0, '127.0.0.1'), 'listening')
  const portOf = ({ server }) => server.address().port
  const hosts = `MAP strict.test:443 127.0.0.1:${portOf({ server: secure })},MAP strict.test:80 127.0.0.1:${portOf(main)}`
  return {
    urls: { main: main.url, other, otherSite },
    browserArgs: [`--host-resolver-rules=${hosts}`, `--ignore-certificate-errors-spki-list=${pin}`],
    async close() {
      secure.closeAllConnections()
      await Promise.all([main.close(), second.close(), once(secure.close(), 'close')])
    },
  }
}
