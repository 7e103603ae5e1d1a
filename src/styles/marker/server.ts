import { createReadStream } from 'node:fs'
import { realpath, stat } from 'node:fs/promises'
import { createServer, type IncomingMessage, type Server, type ServerResponse } from 'node:http'
import type { AddressInfo } from 'node:net'
import { extname, join, relative, sep } from 'node:path'
import { type Duplex, pipeline } from 'node:stream'
import { isInside } from '../../kernel/public.js'
import { isBelow } from '../../web/files.js'

const TEXT = { html: 'html', htm: 'html', css: 'css', js: 'javascript', mjs: 'javascript', txt: 'plain', csv: 'csv' }
const TYPES: Record<string, string> = {
  ...Object.fromEntries(Object.entries(TEXT).map(([name, type]) => [name, `text/${type}; charset=utf-8`])),
  ...Object.fromEntries(['png', 'gif', 'webp', 'avif', 'jpeg'].map(name => [name, `image/${name}`])),
  jpg: 'image/jpeg',
  svg: 'image/svg+xml',
  json: 'application/json',
  xml: 'application/xml',
  xhtml: 'application/xhtml+xml',
  wasm: 'application/wasm',
}
const MAX_BLOCKED = 10

function notFound(response: ServerResponse): void {
  if (response.headersSent) response.destroy()
  else response.writeHead(404, { 'content-type': 'text/plain' }).end('Not found')
}

/**
 * A server on loopback for one check. It serves the submission's folder, and it is the browser's proxy for every
 * other origin, which it refuses.
 */
export class SubmissionServer {
  /** The first other hosts that the page requested. */
  readonly blocked = new Set<string>()
  readonly #server: Server

  /** `root` and `hidden`, the files and folders in it that are not served, are real paths. */
  private constructor(
    private readonly root: string | undefined,
    private readonly hidden: readonly string[],
  ) {
    this.#server = createServer((request, response) => {
      if (request.url?.startsWith('/')) this.#serve(request, response).catch(() => notFound(response))
      else this.#refuse(request.headers.host, request.socket)
    })
    this.#server.on('connect', (request, socket) => this.#refuse(request.url, socket)).unref()
  }

  static async start(root: string | undefined, hidden: readonly string[]): Promise<SubmissionServer> {
    // A hidden folder that contains the root, such as an output folder with submissions in it, is ignored.
    const server = new SubmissionServer(root, root ? hidden.filter(path => isBelow(root, path)) : [])
    await new Promise<void>((resolve, reject) => server.#server.on('error', reject).listen(0, '127.0.0.1', resolve))
    return server
  }

  get host(): string {
    return `127.0.0.1:${(this.#server.address() as AddressInfo).port}`
  }

  close(): void {
    this.#server.close()
    this.#server.closeAllConnections()
  }

  #refuse(host: string | undefined, socket: Duplex): void {
    if (host && this.blocked.size < MAX_BLOCKED) this.blocked.add(host.slice(0, 200))
    socket.destroy()
  }

  async #serve(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const path = decodeURIComponent((request.url ?? '').replace(/\?.*/s, ''))
    const file = request.headers.host === this.host && (await this.#find(path))
    if (!file) return notFound(response)
    // The browser may have disconnected meanwhile, and newer Node versions throw when piping to a closed stream.
    if (response.destroyed) return
    const type = TYPES[extname(file).slice(1).toLowerCase()] ?? 'application/octet-stream'
    pipeline(createReadStream(file), response.writeHead(200, { 'content-type': type }), () => {})
  }

  /** Symlinks are resolved first, so one that leads out of the folder, or to a hidden file, is not served. */
  async #find(path: string): Promise<string | undefined> {
    const { root, hidden } = this
    if (!root) return undefined
    let file = await realpath(join(root, path))
    if ((await stat(file)).isDirectory()) file = await realpath(join(file, 'index.html'))
    const parts = relative(root, file).split(sep)
    const isPrivate = parts.some(part => part.startsWith('.')) || hidden.some(each => isInside(each, file))
    return isBelow(root, file) && !isPrivate && (await stat(file)).isFile() ? file : undefined
  }
}
