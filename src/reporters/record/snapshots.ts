// DOM snapshots of a tab, with the frames inside it.
import { codeOf, valueWithin } from '../../kernel/public.js'
import type { Page, PageElement } from '../../web/api/types.js'
import type { ReportedSnapshot } from '../types.js'
import type { Content, Contents, Mask } from './contents.js'
import type * as Bundle from './in-page/snapshot.bundle.js'
import { PAGE_LIMIT_MS, withBundle } from './libraries.js'
import type { PrivateValues } from './private-values.js'
import type { Resources } from './resources.js'

export interface Snapshot extends Omit<ReportedSnapshot, 'dom'> {
  dom: Content
}

type Taken = Bundle.DocumentSnapshot & { json: string }

const SNAPSHOT = withBundle('snapshot')
const IDS_PER_FRAME = 10_000_000
const FRAME_LIMIT_MS = 1000
const RESOURCES_LIMIT_MS = 2000
const VERSIONS_KEPT = 50
const FRAME_MARK = /,"contentDocument":\["frame",(\d+)\]/g

/** Takes the snapshots of one attempt. A page that has not changed sends nothing, and shares the earlier content. */
export class Snapshots {
  readonly #documents = new Map<string, string>()
  readonly #whole = new Map<string, Content>()
  readonly #askedImages = new Set<string>()
  #frames = 0

  constructor(
    private readonly contents: Contents,
    private readonly resources: Resources,
    private readonly privateValues: PrivateValues,
  ) {}

  async take(page: Page, element?: PageElement): Promise<Snapshot> {
    await valueWithin(this.resources.read(), RESOURCES_LIMIT_MS)
    const isInFrame = element?.page.isFrame
    const taken = await this.#withFrames(page, isInFrame ? undefined : element)
    const target = isInFrame
      ? await element
          .evaluate((node, _, bundle: typeof Bundle) => bundle.idOf(node), undefined, SNAPSHOT)
          .catch(() => undefined)
      : taken.target
    const { url, viewport, colorScheme, version, json } = taken
    const known = this.#whole.get(version)
    const dom = known?.data ? known : this.contents.add({ data: json, contentType: 'application/json', mask: maskDom })
    this.#whole.set(version, dom)
    return { url, viewport, colorScheme, dom, target }
  }

  async #withFrames(page: Page, element?: PageElement): Promise<Taken> {
    const own = await this.#ofDocument(page, element)
    if (own.frames.length === 0) return own
    const ofChild = (child: Page) => valueWithin(this.#withFrames(child), FRAME_LIMIT_MS).catch(() => undefined)
    const children = new Set(
      (await Promise.all((await page.frames()).map(ofChild))).filter(child => child !== undefined),
    )
    const inner = own.frames.map(({ index, url }) => {
      const candidates = [...children].filter(child => child.index === index)
      const found = candidates.find(child => child.url === url) ?? candidates[0]
      if (found) children.delete(found)
      return found
    })
    const json = own.json.replace(FRAME_MARK, (_, index) =>
      inner[index] ? `,"contentDocument":${inner[index].json}` : '',
    )
    return { ...own, json, version: `${own.version}(${inner.map(child => child?.version)})` }
  }

  async #ofDocument(page: Page, target: PageElement | undefined, force = false): Promise<Taken> {
    const firstId = page.isFrame ? ++this.#frames * IDS_PER_FRAME : 0
    const request = { known: this.resources.known, firstId, force, target }
    const taken = await page
      .evaluate((given, bundle: typeof Bundle) => bundle.take(given), request, SNAPSHOT)
      .catch(error => (target && codeOf(error) === 'ELEMENT_DETACHED' ? undefined : Promise.reject(error)))
    if (!taken) return this.#ofDocument(page, undefined, force)
    for (const password of taken.passwords) this.privateValues.add('password', password)
    for (const [name, text] of Object.entries(taken.assets)) this.resources.addFromPage(name, text)
    const json = taken.json ?? this.#documents.get(taken.version)
    if (json === undefined) return this.#ofDocument(page, target, true)
    this.#documents.set(taken.version, json)
    if (this.#documents.size > VERSIONS_KEPT) this.#documents.delete(this.#documents.keys().next().value as string)
    await this.#addMissingImages(page, taken.images)
    return { ...taken, json }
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

/** Only the page's own text is masked, as a secret such as "1234" or "type" may also be a part of the format. */
function maskDom(json: string, mask: Mask): string {
  if (mask(json) === json) return json
  return JSON.stringify(JSON.parse(json), (key, value) =>
    typeof value === 'string' && key !== 'tagName' && key !== 'type' ? mask(value) : value,
  )
}
