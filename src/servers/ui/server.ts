import type { ChildProcess } from 'node:child_process'
import { randomBytes } from 'node:crypto'
import { once } from 'node:events'
import { readFileSync } from 'node:fs'
import { createServer, type IncomingMessage, type Server, type ServerResponse } from 'node:http'
import type { AddressInfo } from 'node:net'
import { z } from 'zod'
import { codeOf, orUndefined, RunthroughError, toError } from '../../entries/plugin.js'
import { Controller } from './controller.js'
import { COMMON_HEADERS, checkSender, checkToken, HttpError, pagePolicy } from './guard.js'
import { type Command, commandSchema } from './protocol.js'

const MAX_BODY_BYTES = 8 * 2 ** 20

const newToken = (): string => randomBytes(24).toString('hex')

/** The web server of `runthrough ui`. */
export class UiServer {
  readonly #http: Server
  readonly #port: number
  readonly #controller: Controller
  readonly #token = newToken()
  /** The paths of the links that have not been used yet. */
  readonly #oneTimeLinks = new Set<string>()
  readonly #script = readFileSync(new URL('./in-page/ui.bundle.js', import.meta.url), 'utf8')

  /** Port 0 is any free one. `spawn` starts a process with an IPC channel, which calls `serveProject`. */
  static async start(port: number, spawn: () => ChildProcess): Promise<UiServer> {
    const http = createServer().listen(port, '127.0.0.1')
    await once(http, 'listening').catch(cause => {
      const why = codeOf(cause) === 'EADDRINUSE' ? 'it is in use' : toError(cause).message
      throw new RunthroughError(`The UI cannot listen on port ${port}: ${why}.`, {
        code: 'INVALID_FLAG',
        hint: 'Name another with --port, or leave the flag out to get a free one.',
      })
    })
    return new UiServer(http, spawn)
  }

  private constructor(http: Server, spawn: () => ChildProcess) {
    this.#http = http
    this.#port = (http.address() as AddressInfo).port
    this.#controller = new Controller(spawn)
    http.on('request', (request, response) => {
      response.setHeaders(new Map(Object.entries(COMMON_HEADERS)))
      this.#respond(request, response).catch(error => {
        if (response.headersSent) return response.destroy()
        response.writeHead(error instanceof HttpError ? error.status : 409, {
          'content-type': 'text/plain; charset=utf-8',
        })
        return response.end(toError(error).message)
      })
    })
  }

  /** The page's URL, with the token. */
  get url(): string {
    return `http://127.0.0.1:${this.#port}/?token=${this.#token}`
  }

  /** A URL that leads to the page once. It may go on a command line, which other users of the machine can read. */
  oneTimeUrl(): string {
    const path = `/open/${newToken()}`
    this.#oneTimeLinks.add(path)
    return new URL(path, this.url).href
  }

  async close(): Promise<void> {
    this.#http.close().closeAllConnections()
    await this.#controller.close()
  }

  async #respond(request: IncomingMessage, response: ServerResponse): Promise<unknown> {
    checkSender(request, this.#port)
    const url = orUndefined(() => new URL(request.url ?? '', this.url))
    if (!url) throw new HttpError(400, 'That is not a URL.')
    const { files, state } = this.#controller
    if (request.method === 'GET' && files.has(url.pathname)) return files.send(url.pathname, response)
    if (request.method === 'GET' && this.#oneTimeLinks.delete(url.pathname))
      return response.writeHead(302, { location: this.url }).end()
    checkToken(request, url, this.#token)
    switch (`${request.method} ${url.pathname}`) {
      case 'GET /':
        return this.#sendPage(response)
      case 'GET /events':
        return state.follow(response)
      case 'POST /command': {
        const answer = await this.#controller.handle(await readCommand(request))
        return response.writeHead(200, { 'content-type': 'application/json' }).end(answer)
      }
      default:
        throw new HttpError(404, 'There is no such page.')
    }
  }

  #sendPage(response: ServerResponse): void {
    response.writeHead(200, {
      'content-type': 'text/html; charset=utf-8',
      'content-security-policy': pagePolicy(this.#script),
    })
    response.end(`<!doctype html>
<html lang="en">
<head><meta charset="utf-8"><meta name="viewport" content="width=device-width"><title>Runthrough</title></head>
<body><script>${this.#script}</script></body>
</html>`)
  }
}

async function readCommand(request: IncomingMessage): Promise<Command> {
  const chunks: Buffer[] = []
  let size = 0
  // What is past the limit is read and dropped, so that the sender gets the answer.
  for await (const chunk of request as AsyncIterable<Buffer>) {
    size += chunk.length
    if (size <= MAX_BODY_BYTES) chunks.push(chunk)
  }
  if (size > MAX_BODY_BYTES) throw new HttpError(413, 'A command can have at most 8 MB.')
  const parsed = commandSchema.safeParse(orUndefined(() => JSON.parse(Buffer.concat(chunks).toString())))
  if (parsed.success) return parsed.data
  throw new HttpError(400, `That is not a command.\n${z.prettifyError(parsed.error)}`)
}
