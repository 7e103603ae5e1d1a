import { createServer } from 'node:http'

/**
 * Serves on a free loopback port. `routes` maps a path to its HTML or to a `(request, response)` handler,
 * or is one handler for every path.
 */
export async function serve(routes) {
  const server = createServer((request, response) => {
    const route = typeof routes === 'function' ? routes : routes[new URL(request.url, 'http://localhost').pathname]
    if (typeof route === 'function') return route(request, response)
    response.writeHead(route === undefined ? 404 : 200, { 'content-type': 'text/html; charset=utf-8' })
    response.end(route ?? 'not found')
  })
  await new Promise(resolve => server.listen(0, '127.0.0.1', resolve))
  const close = () => {
    server.closeAllConnections()
    return new Promise(resolve => server.close(resolve))
  }
  return { url: `http://127.0.0.1:${server.address().port}`, server, close }
}
