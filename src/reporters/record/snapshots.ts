// DOM snapshots of a tab, with the frames inside it.
import { codeOf, valueWithin } from '../../kernel/public.js'
import type { Page, PageElement } from '../../web/api/types.js'
import type { ReportedSnapshot } from '../types.js'
import type { Content, Contents, Mask } from './contents.js'
import { type Chunk, type ChunkedDocument, joinChunks, sizeOf, toChunk } from './dom-chunks.js'
import type * as Bundle from './in-page/snapshot.bundle.js'
import { PAGE_LIMIT_MS, withBundle } from './libraries.js'
import type { PrivateValues } from './private-values.js'
import type { Resources } from './resources.js'

export interface Snapshot extends Omit<ReportedSnapshot, 'dom'> {
  dom: Content
}

interface Taken extends Pick<Bundle.DocumentSnapshot, 'index' | 'url' | 'viewport' | 'colorScheme' | 'target'> {
  document: ChunkedDocument
  /** The same for as long as the document and its frames are. */
  version: string
}

interface KnownDocument {
  call: string
  chunks: Map<number, Chunk>
  size: number
}

const SNAPSHOT = withBundle('snapshot')
const IDS_PER_FRAME = 10_000_000
const FRAME_LIMIT_MS = 1000
const RESOURCES_LIMIT_MS = 2000
const MAX_DOCUMENTS = 50
/** Past this many characters a document's chunks are let go, and it sends its current ones again. */
const MAX_KNOWN_SIZE = 30_000_000

/** Takes the snapshots of one attempt. A page that has not changed sends nothing, and shares the earlier content. */
export class Snapshots {
  readonly #documents = new Map<string, KnownDocument>()
  readonly #whole = new Map<string, Content>()
  readonly #askedImages = new Set<string>()
  #frames = 0

  constructor(
    private readonly contents: Contents,
    private readonly resources: Resources,
    private readonly privateValues: PrivateValues,
  ) {}

  /** With `isThorough`, even a canvas that is slow to read is up to date. */
  async take(page: Page, element: PageElement | undefined, isThorough = false): Promise<Snapshot> {
    await valueWithin(this.resources.read(), RESOURCES_LIMIT_MS)
    const isInFrame = element?.page.isFrame
    const taken = await this.#withFrames(page, isInFrame ? undefined : element, isThorough)
    const target = isInFrame
      ? await element
          .evaluate((node, _, bundle: typeof Bundle) => bundle.idOf(node), undefined, SNAPSHOT)
          .catch(() => undefined)
      : taken.target
    const { url, viewport, colorScheme, version, document } = taken
    const known = this.#whole.get(version)
    const data = { length: sizeOf(document), masked: (mask: Mask) => joinChunks(document, mask) }
    const dom = known?.data ? known : this.contents.add({ data, contentType: 'application/json' })
    this.#whole.set(version, dom)
    return { url, viewport, colorScheme, dom, target }
  }

  async #withFrames(page: Page, element: PageElement | undefined, isThorough: boolean): Promise<Taken> {
    const own = await this.#ask(page, element, isThorough)
    const root = this.#receive(own)
    await this.#addMissingImages(page, own.images)
    const ofChild = (child: Page) =>
      valueWithin(this.#withFrames(child, undefined, isThorough), FRAME_LIMIT_MS).catch(() => undefined)
    const taken = own.frames.length > 0 ? await Promise.all((await page.frames()).map(ofChild)) : []
    const children = new Set(taken.filter(child => child !== undefined))
    const inner = own.frames.flatMap(({ id, index, url }) => {
      const candidates = [...children].filter(child => child.index === index)
      const found = candidates.find(child => child.url === url) ?? candidates[0]
      if (found) children.delete(found)
      return found ? [{ id, ...found }] : []
    })
    const version = `${own.documentId}-${own.root}(${inner.map(child => child.version)})`
    return { ...own, version, document: { root, frames: new Map(inner.map(child => [child.id, child.document])) } }
  }

  #ask(page: Page, target: PageElement | undefined, isThorough: boolean): Promise<Bundle.DocumentSnapshot> {
    const firstId = page.isFrame ? ++this.#frames * IDS_PER_FRAME : 0
    const received = Array.from(this.#documents.values(), ({ call }) => call)
    const request = { known: this.resources.known, firstId, received, isThorough, target }
    return page
      .evaluate((given, bundle: typeof Bundle) => bundle.take(given), request, SNAPSHOT)
      .catch(error =>
        target && codeOf(error) === 'ELEMENT_DETACHED' ? this.#ask(page, undefined, isThorough) : Promise.reject(error),
      )
  }

  #receive({ documentId, call, chunks, root, passwords, assets }: Bundle.DocumentSnapshot): Chunk {
    for (const password of passwords) this.privateValues.add('password', password)
    for (const [name, text] of Object.entries(assets)) this.resources.addFromPage(name, text)
    const known = this.#documents.get(documentId) ?? { call, chunks: new Map<number, Chunk>(), size: 0 }
    for (const [id, json] of chunks) {
      known.chunks.set(id, toChunk(json, known.chunks))
      known.size += json.length
    }
    this.#documents.delete(documentId)
    if (known.size < MAX_KNOWN_SIZE) this.#documents.set(documentId, { ...known, call })
    if (this.#documents.size > MAX_DOCUMENTS) this.#documents.delete(this.#documents.keys().next().value as string)
    return known.chunks.get(root) as Chunk
  }

  /** An image has no response to read if it is a blob, was redirected, or the driver gives no bodies. */
  async #addMissingImages(page: Page, images: string[]): Promise<void> {
    const missing = () => images.filter(url => !this.resources.all.has(url) && !this.#askedImages.has(url))
    if (missing().length === 0) return
    await valueWithin(this.resources.read(), PAGE_LIMIT_MS)
    const urls = missing()
    for (const url of urls) this.#askedImages.add(url)
    const pictures = await page.evaluate((given, bundle: typeof Bundle) => bundle.pictures(given), urls, SNAPSHOT)
    for (const [index, picture] of pictures.entries())
      if (picture) this.resources.addFromPage(urls[index] as string, picture)
  }
}
