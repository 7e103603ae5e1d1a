import { createServer } from 'node:http'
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
    const { status = 200, type = 'text/html', body = '', headers } = await route({ url, form, user, note })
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
