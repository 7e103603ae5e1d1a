// Reads and writes HTTP Archives (HAR 1.2).
import { readFileSync } from 'node:fs'
import { dirname, resolve } from 'node:path'
import { isInside, isPlainObject, RunthroughError, readJsonFile, realClock, saveFile } from '../../../kernel/public.js'
import type { PageRequest, RouteAnswer } from '../../../web/api/types.js'

interface Header {
  name: string
  value: string
}

interface Content {
  text?: string | undefined
  encoding?: string
  mimeType?: string
  /** Playwright can keep a body in a file beside the archive. */
  _file?: string
}

export interface HarEntry {
  request: { method: string; url: string; headers?: Header[]; postData?: Content }
  response: { status: number; headers?: Header[]; content?: Content }
}

/** These describe the bytes as they travelled, and an archive holds them decoded. */
const OF_TRANSFER = /^(:|(content-encoding|content-length|transfer-encoding)$)/i
const CREDENTIALS = /^(cookie|(proxy-)?authorization)$/

const keyOf = ({ method, url }: { method: string; url: string }): string =>
  `${method.toUpperCase()} ${url.split('#')[0]}`

/** The boundary of a form's parts is new for each request. */
function withoutBoundary(body: string, contentType = ''): string {
  const [, boundary] = /boundary="?([^";\s]+)/.exec(contentType) ?? []
  return boundary ? body.replaceAll(boundary, '') : body
}

export class HarFile {
  readonly #entries = new Map<string, HarEntry[]>()

  constructor(private readonly path: string) {
    const har = readJsonFile(path) as { log?: { entries?: HarEntry[] } } | undefined
    if (har === undefined) {
      const hint = 'The path is relative to the folder of the config file.'
      throw new RunthroughError(`There is no HAR file at ${path}.`, { code: 'FILE_NOT_FOUND', hint })
    }
    const entries = har?.log?.entries
    if (!Array.isArray(entries)) throw this.#invalid('It has no list "log.entries".')
    for (const [index, entry] of entries.entries()) {
      const { method, url } = entry?.request ?? {}
      if (typeof method !== 'string' || typeof url !== 'string' || !isPlainObject(entry.response as unknown))
        throw this.#invalid(`Its entry ${index + 1} lacks a method, a URL or a response.`)
      this.#entries.get(keyOf(entry.request))?.push(entry) ?? this.#entries.set(keyOf(entry.request), [entry])
    }
  }

  #invalid(reason: string): Error {
    const hint = 'Record it again with { update: true }, or export it from the Network panel of a browser.'
    return new RunthroughError(`${this.path} is not a HAR file that can be replayed. ${reason}`, {
      code: 'INVALID_HAR',
      hint,
    })
  }

  /** Of the entries with the request's method, URL and body, the first that shares the most headers with it. */
  async find(request: PageRequest): Promise<HarEntry | undefined> {
    const candidates = this.#entries.get(keyOf(request)) ?? []
    const { headers } = request
    const sent = candidates.some(each => each.request.postData) ? await request.text() : undefined
    const hasBody = ({ request: { postData } }: HarEntry) =>
      !sent ||
      !postData ||
      withoutBoundary(String(this.#bytesOf(postData)), postData.mimeType) ===
        withoutBoundary(sent, headers['content-type'])
    const scoreOf = (entry: HarEntry) =>
      entry.request.headers?.filter(({ name, value }) => headers[name.toLowerCase()] === value).length ?? 0
    return candidates.filter(hasBody).sort((a, b) => scoreOf(b) - scoreOf(a))[0]
  }

  /** `undefined` for a request that had failed. */
  answerOf({ response: { status, headers: list = [], content = {} } }: HarEntry): RouteAnswer | undefined {
    if (!(status >= 200)) return undefined
    const headers = new Map<string, string>()
    for (const { name, value } of list.filter(header => !OF_TRANSFER.test(header.name))) {
      const key = name.toLowerCase()
      headers.set(key, headers.has(key) ? `${headers.get(key)}${key === 'set-cookie' ? '\n' : ', '}${value}` : value)
    }
    if (content.mimeType && !headers.has('content-type')) headers.set('content-type', content.mimeType)
    const body = this.#bytesOf(content)
    // A browser's own export has the cached body under "not modified", which a fresh context could not use.
    return { status: status === 304 && body.length > 0 ? 200 : status, headers: Object.fromEntries(headers), body }
  }

  #bytesOf({ text = '', encoding, _file: name }: Content): Buffer {
    if (!name) return Buffer.from(text, encoding === 'base64' ? 'base64' : 'utf8')
    const file = resolve(dirname(this.path), name)
    if (!isInside(dirname(this.path), file)) throw this.#invalid(`It names a body outside its folder: ${name}`)
    return readFileSync(file)
  }
}

const listOf = (headers: Record<string, string>): Header[] =>
  Object.entries(headers).flatMap(([name, lines]) => lines.split('\n').map(value => ({ name, value })))

/** A request that has ended, without the credentials that it sent. */
export async function entryOf(request: PageRequest): Promise<HarEntry> {
  const { method, url, headers, response, time } = request
  const isRedirect = response?.headers.location !== undefined
  // A redirect has no body. An entry that has lost its body must not be replayed as an empty answer.
  const [sent, bytes] = await Promise.all([
    request.text().catch(() => undefined),
    isRedirect || response?.status === 204 ? new Uint8Array() : response?.body().catch(() => undefined),
  ])
  const body = Buffer.from(bytes ?? [])
  const isText = Buffer.from(String(body)).equals(body)
  const unknown = { httpVersion: 'HTTP/1.1', cookies: [], headersSize: -1, bodySize: -1 }
  const content = { size: body.length, mimeType: response?.headers['content-type'] ?? '' }
  const entry = {
    startedDateTime: new realClock.Date(time).toISOString(),
    ...{ time: 0, cache: {}, timings: { send: 0, wait: 0, receive: 0 } },
    request: {
      ...{ method, url, ...unknown, queryString: [] },
      headers: listOf(headers).filter(({ name }) => !CREDENTIALS.test(name)),
      ...(sent && { postData: { mimeType: headers['content-type'] ?? '', text: sent } }),
    },
    response: {
      ...{ status: bytes && response ? response.status : 0, statusText: response?.statusText ?? '', ...unknown },
      ...{ headers: listOf(response?.headers ?? {}), redirectURL: response?.headers.location ?? '' },
      content: isText
        ? { ...content, text: String(body) }
        : { ...content, text: body.toString('base64'), encoding: 'base64' },
    },
  }
  return entry
}

export function saveHar(path: string, entries: HarEntry[]): void {
  const log = { version: '1.2', creator: { name: 'Runthrough', version: '1' }, entries }
  saveFile(path, `${JSON.stringify({ log }, null, 2)}\n`)
}
