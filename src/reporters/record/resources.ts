// The style sheets, images and fonts of an attempt's snapshots. They come from the page's own responses: the record
// never makes a request.
import { orUndefined } from '../../kernel/public.js'
import type { PageResponse } from '../../web/api/types.js'
import { contentTypeOf } from '../files.js'
import type { Content, Contents } from './contents.js'

const TYPES = ['stylesheet', 'image', 'font']
const MAX_RESOURCE_BYTES = 10_000_000
const MAX_CACHED_BYTES = 50_000_000
const MAX_UNREAD = 1000
const CSS_URL = /url\(\s*(?:"([^"]*)"|'([^']*)'|([^)\s]*))\s*\)/g

type Body = Pick<Content, 'data' | 'contentType'>

/** Bodies that earlier tests have read, by URL and validator. Reading one again costs a transfer from the browser. */
export class BodyCache {
  readonly #bodies = new Map<string, Body>()
  #size = 0

  async read(response: PageResponse): Promise<Body> {
    const { etag, 'last-modified': modified, 'content-length': length } = response.headers
    const key = (etag || modified) && [response.request.url, etag, modified, length].join('\n')
    const known = key && this.#bodies.get(key)
    if (known) return known
    const body = toBody(response, await response.body())
    if (!key || !body.data) return body
    this.#size += body.data.length
    if (this.#size > MAX_CACHED_BYTES) {
      this.#bodies.clear()
      this.#size = body.data.length
    }
    this.#bodies.set(key, body)
    return body
  }
}

function toBody({ request: { url, type }, headers }: PageResponse, bytes: Uint8Array): Body {
  const given = headers['content-type']?.replace(/\s*;.*/, '').toLowerCase() ?? ''
  const known = /^(image|font)\/[\w.+-]+$/.test(given) ? given : contentTypeOf(url.replace(/[?#].*/, ''))
  const contentType = type === 'stylesheet' ? 'text/css' : known
  if (bytes.length === 0 || bytes.length > MAX_RESOURCE_BYTES) return { data: undefined, contentType }
  if (contentType === 'text/css') return { data: withAbsoluteUrls(new TextDecoder().decode(bytes), url), contentType }
  return { data: contentType === 'image/svg+xml' ? new TextDecoder().decode(bytes) : bytes, contentType }
}

function withAbsoluteUrls(css: string, base: string): string {
  return css.replace(CSS_URL, (whole, double, single, bare) => {
    const url: string = double ?? single ?? bare
    return /^(data:|#|$)/.test(url) ? whole : `url("${orUndefined(() => new URL(url, base).href) ?? ''}")`
  })
}

/** One attempt's resources, by the name that snapshots use. */
export class Resources {
  readonly all = new Map<string, Content>()
  /** The names of the sheets and canvas pictures that the page need not send. */
  readonly known: string[] = []
  readonly #unread = new Map<string, PageResponse>()
  readonly #reading = new Set<Promise<unknown>>()

  constructor(
    private readonly contents: Contents,
    private readonly cache: BodyCache,
  ) {}

  /** Notes a response that has ended. Its body is read only by `read()`. */
  note(response: PageResponse): void {
    const { url, type } = response.request
    const hasBody = response.status < 300 || response.status === 304
    if (!TYPES.includes(type) || !hasBody || this.all.has(url)) return
    if (type !== 'stylesheet' && url.startsWith('data:')) return
    this.#unread.set(url, response)
    if (this.#unread.size > MAX_UNREAD) this.#unread.delete(this.#unread.keys().next().value as string)
  }

  /** Reads the bodies that the browser still has. */
  read(): Promise<unknown> {
    for (const [url, response] of this.#unread) {
      const reading: Promise<unknown> = this.cache
        .read(response)
        .then(
          body => this.#add(url, body),
          () => {},
        )
        .then(() => this.#reading.delete(reading))
      this.#reading.add(reading)
    }
    this.#unread.clear()
    return Promise.all(this.#reading)
  }

  /** Adds what the page has sent: CSS, or a PNG as a data URL. */
  addFromPage(name: string, text: string): void {
    if (name.startsWith('sheet:')) this.#add(name, { data: text, contentType: 'text/css' })
    else this.#add(name, { data: Buffer.from(text.slice(text.indexOf(',')), 'base64'), contentType: 'image/png' })
  }

  #add(name: string, body: Body): void {
    if (body.data === undefined || this.all.has(name)) return
    this.all.set(name, this.contents.add({ ...body }, { shared: true }))
    // The page can put in what a sheet imports.
    const isWholeSheet = body.contentType === 'text/css' && !String(body.data).includes('@import')
    if (isWholeSheet || /^(sheet|canvas):/.test(name)) this.known.push(name)
  }
}
