import { text } from 'node:stream/consumers'
import { WebSocketServer } from 'ws'
import { serve } from '../../support/server'

/** Pages that cases add, and a few fixed routes. `?delay=` holds back any answer. */
export async function startSite() {
  const pages = new Map()
  const routes = {
    '/echo': async (request, response) => {
      response.setHeader('content-type', 'application/json')
      response.end(JSON.stringify({ method: request.method, headers: request.headers, body: await text(request) }))
    },
    '/text': (_request, response, query) => response.end(query.get('say') ?? 'ok'),
    '/never': () => {},
    '/empty': (_request, response) => response.writeHead(204).end(),
    '/reset': request => request.socket.destroy(),
    '/file': (_request, response, query) => {
      response.setHeader('content-disposition', `attachment; filename="${query.get('name')}"`)
      response.end('bolts,12')
    },
    '/private': (request, response) => {
      const login = request.headers.authorization
      response.writeHead(login ? 200 : 401, { 'www-authenticate': 'Basic realm="test"', 'content-type': 'text/html' })
      response.end(login ? `Hello ${atob(login.slice(6))}` : 'Who are you?')
    },
  }
  const { url, server, close } = await serve(async (request, response) => {
    const { pathname, searchParams } = new URL(request.url, 'http://localhost')
    if (searchParams.has('delay')) await new Promise(done => setTimeout(done, Number(searchParams.get('delay'))))
    if (routes[pathname]) return routes[pathname](request, response, searchParams)
    const { body = 'not found', headers = {} } = pages.get(pathname) ?? {}
    response.writeHead(pages.has(pathname) ? 200 : 404, { 'content-type': 'text/html; charset=utf-8', ...headers })
    response.end(body)
  })
  const sockets = new WebSocketServer({ server })
  sockets.on('connection', socket => socket.on('message', message => socket.send(`echo ${message}`)))
  const put = (body, headers) => {
    const path = `/page/${pages.size}`
    pages.set(path, { body, headers })
    return path
  }
  return {
    url,
    /** The same server as another site, whose frames run in another process. */
    otherUrl: url.replace('127.0.0.1', 'localhost'),
    /** Serves a page, and returns its path. */
    add: (html, headers) => put(`<!doctype html>${html}`, headers),
    addScript: code => put(code, { 'content-type': 'text/javascript' }),
    close() {
      for (const socket of sockets.clients) socket.terminate()
      return close()
    },
  }
}

/** A script with `log(text)`, which adds a word to `#log`. */
export const LOG = `<p id="log"></p><script>const log = text => document.getElementById('log').append(text + ' ')</script>`

/** A script that runs `code` after a time that no step waits out by itself. */
export const later = (code, ms = 250) => `<script>setTimeout(() => { ${code} }, ${ms})</script>`
