import { createServer } from 'node:http'
import { text } from 'node:stream/consumers'
import { setTimeout as delay } from 'node:timers/promises'
import cases from './cases.cjs'

const HEAD = `<!doctype html><title>App</title><script>
const show = (id, text) => { document.getElementById(id).textContent = text }
async function api(path, data, init) {
  const write = data && { method: 'POST', headers: { 'content-type': 'application/json' }, body: JSON.stringify(data) }
  const answer = await fetch('api/' + path, { ...write, ...init })
  if (!answer.ok) throw new Error(answer.status)
  return answer.json()
}</script><body>`

/** Serves case N at /app-N/. Each answer of the API takes from 0 to `jitter` milliseconds. */
export async function startApps(jitter = 0) {
  const pages = Object.values(cases).map(({ page }) => HEAD + page)
  const notes = []
  const server = createServer(async (request, response) => {
    const { pathname, searchParams } = new URL(request.url, 'http://localhost')
    const [, index, name, id] = /^\/app-(\d+)\/(?:api\/(\w+)\/?(\d*))?$/.exec(pathname) ?? []
    if (!name) return response.writeHead(pages[index] ? 200 : 404, { 'content-type': 'text/html' }).end(pages[index])
    if (name === 'stream') return response.writeHead(200, { 'content-type': 'text/event-stream' }).write(':\n\n')
    const body = await text(request).catch(() => '')
    if (name === 'notes' && body) notes.push(JSON.parse(body).text)
    await delay(Math.random() * jitter)
    const answers = { items: ['tea', 'rice', 'salt'], orders: { id }, search: { q: searchParams.get('q') }, notes }
    response
      .writeHead(200, { 'content-type': 'application/json' })
      .end(JSON.stringify(answers[name] ?? { name: 'Kim' }))
  })
  await new Promise(resolve => server.listen(0, '127.0.0.1', resolve))
  const close = () => {
    server.closeAllConnections()
    return new Promise(resolve => server.close(resolve))
  }
  return { url: `http://127.0.0.1:${server.address().port}`, close }
}
