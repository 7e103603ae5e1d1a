import { serve } from '../../support/server'

/** What a document's first script can tell. */
const PROBE = `<script>
  const probe = () => ({
    language: navigator.language, number: (1234.5).toLocaleString(), zone: Intl.DateTimeFormat().resolvedOptions().timeZone,
    dark: matchMedia('(prefers-color-scheme: dark)').matches, calm: matchMedia('(prefers-reduced-motion)').matches,
    agent: navigator.userAgent, ratio: devicePixelRatio, touch: navigator.maxTouchPoints > 0, online: navigator.onLine,
    year: new Date().getUTCFullYear(),
  })
  window.first = probe()
  window.now = () => ({ ...probe(), width: innerWidth })
</script><meta name=viewport content="width=device-width"><p>Probe</p>`

const CLOCK = `<p id=day></p><p id=state>Signed in</p><p id=note></p>
  <button onclick="setTimeout(() => (note.textContent = 'Saved'), 50)">Save</button>
  <button onclick="setTimeout(() => (note.textContent = 'Invalid'), 600)">Check</button>
  <script>
    day.textContent = new Date().toISOString()
    window.log = []
    setInterval(() => log.push(Date.now()), 60_000)
    setTimeout(async () => (state.textContent = await (await fetch('/api/signed-out')).text()), 30 * 60_000)
  </script>`

const page = (body: string) => `<!doctype html><html lang=en><title>Page</title><main><h1>Page</h1>${body}</main>`

export async function startSite() {
  const received = []
  const pages = {
    '/probe': () => PROBE,
    '/tabs': () => `${PROBE}<a href=/probe target=_blank>Link</a><iframe id=other src="${other}/probe"></iframe>`,
    '/clock': () => CLOCK,
    '/clocks': () => `${CLOCK}<a href=/clock target=_blank>Link</a><iframe id=other src="${other}/clock"></iframe>
      <iframe sandbox src=/probe></iframe><div style="height: 20000px"></div><iframe loading=lazy src=/probe></iframe>`,
    '/good': () => page('<script>window.axe = "own"; JSON.stringify = null</script><p>Fine</p>'),
    '/bad': () =>
      page(`<div id=good><p>Fine</p></div><div id=ad><img src="data:,"></div><div id=hidden hidden></div>
        <iframe title=Other src="${other}/frame"></iframe><iframe title=Inert sandbox src=/inert></iframe>
        <div style="height: 20000px"></div><iframe title=Lazy loading=lazy src=/inert></iframe>`),
    '/frame': () => '<!doctype html><html lang=en><title>Frame</title><button class=icon></button>',
    '/inert': () => '<!doctype html><html lang=en><title>Inert</title><p>Text</p>',
    '/received': () => JSON.stringify(received.splice(0)),
  }
  const site = await serve(async (request, response) => {
    const { url, headers } = request
    const body = Buffer.concat(await request.toArray())
    if (url !== '/received' && url !== '/favicon.ico') received.push(url)
    if (url === '/api/moved') return response.writeHead(302, { location: '/api/here' }).end()
    if (url === '/api/bytes') return response.writeHead(200, { 'content-type': 'image/png' }).end(Buffer.from([0, 255]))
    const text = url === '/headers' ? `${headers['accept-language']} ${headers.cookie}` : `${url}${body}`
    response.writeHead(200, { 'content-type': 'text/html; charset=utf-8' }).end(pages[url]?.() ?? text)
  })
  const other = site.url.replace('127.0.0.1', 'localhost')
  return { ...site, other }
}
