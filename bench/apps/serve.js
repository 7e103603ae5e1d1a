import { createHash } from 'node:crypto'
import { createServer } from 'node:http'
import { extname } from 'node:path'
import { text } from 'node:stream/consumers'

/**
 * Counts the keys that reach the page, and notes whether an earlier test left anything behind. Each app sends both
 * along with every change, which is how the server knows.
 */
export const WITNESS = `
window.witness = { keys: 0, untrusted: 0, stale: localStorage.tab !== sessionStorage.tab }
localStorage.tab = sessionStorage.tab ??= String(Math.random())
addEventListener('keydown', event => event.isTrusted && event.key.length === 1 && witness.keys++, true)
addEventListener('click', event => event.isTrusted || witness.untrusted++, true)`

const TYPES = { '.html': 'text/html', '.js': 'text/javascript', '.css': 'text/css', '.png': 'image/png' }

/** A route for a file, with the caching that `express.static` has by default. */
export function staticFile(name, body) {
  const etag = `"${createHash('sha1').update(body).digest('hex')}"`
  const answer = { type: TYPES[extname(name)], headers: { etag, 'cache-control': 'public, max-age=0' } }
  return ({ headers }) => (headers['if-none-match'] === etag ? { ...answer, status: 304 } : { ...answer, body })
}

/** Serves `routes`, keyed by method and path, on loopback. A route gets `note()` to record work as done. */
export async function serve(routes) {
  let work = []
  const server = createServer(async (request, response) => {
    const url = new URL(request.url, 'http://localhost')
    const route = routes[`${request.method} ${url.pathname}`]
    if (!route) return response.writeHead(404).end()
    const form = Object.fromEntries(new URLSearchParams(await text(request)))
    const user = decodeURIComponent(/user=([^;]+)/.exec(request.headers.cookie)?.[1] ?? '')
    const note = what => work.push({ what, ...JSON.parse(form.witness ?? '{}') })
    const asked = { url, method: request.method, headers: request.headers, form, user, note }
    const { status = 200, type = 'text/html', body = '', headers } = await route(asked)
    response.writeHead(status, { 'content-type': `${type}; charset=utf-8`, ...headers }).end(body)
  })
  await new Promise(resolve => server.listen(0, '127.0.0.1', resolve))
  return {
    url: `http://127.0.0.1:${server.address().port}`,
    workSoFar: () => work.length,
    takeWork() {
      const taken = work
      work = []
      return taken
    },
    close() {
      server.closeAllConnections()
      server.close()
    },
  }
}
