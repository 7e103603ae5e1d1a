// Takes DOM snapshots of one document. It runs in the isolated world, and changes nothing in the page.
import { Mirror } from 'rrweb-snapshot'
import { pictureOf } from './assets.js'
import { idOf, invalidate, type Pass, serializeDocument } from './serialize.js'

export interface SnapshotRequest {
  /** The names of the style sheets and canvas pictures that Node has. */
  known: string[]
  firstId: number
  /** Sends the JSON even if it has been sent before. */
  force: boolean
  target?: Element | undefined
}

/** Where a frame is: its index in its parent's `frames`, which is -1 inside a shadow root, and its URL. */
export interface FramePlace {
  index: number
  url: string
}

export interface DocumentSnapshot extends FramePlace {
  /** The same for as long as the JSON is. */
  version: string
  /** Left out if the last call has sent it. Each frame's document is `["frame",N]`, for the Nth of `frames`. */
  json: string | undefined
  frames: FramePlace[]
  viewport: { width: number; height: number }
  colorScheme: 'dark' | undefined
  assets: Record<string, string>
  images: string[]
  passwords: string[]
  target: number | undefined
}

const documentId = Math.random().toString(36).slice(2)
let last = { json: '', count: 0 }
let images = new Map<string, HTMLImageElement>()

function indexIn(parent: Window, child: Window | null): number {
  for (let index = 0; index < parent.length; index++) if (parent[index] === child) return index
  return -1
}

export function take({ known, firstId, force, target }: SnapshotRequest): DocumentSnapshot {
  images = new Map()
  const pass: Pass = {
    known: new Set(known),
    assets: {},
    images,
    frames: [],
    passwords: new Set(),
    mirror: new Mirror(),
  }
  // The step may have just scrolled to its target, and the scroll event comes only with the next frame.
  if (target) invalidate(target)
  const json = serializeDocument(pass, firstId)
  const isNew = json !== last.json
  if (isNew) last = { json, count: last.count + 1 }
  return {
    url: location.href,
    index: indexIn(parent, window),
    version: `${documentId}-${last.count}`,
    json: isNew || force ? json : undefined,
    frames: pass.frames.map(frame => ({ index: indexIn(window, frame.contentWindow), url: frame.src })),
    viewport: { width: innerWidth, height: innerHeight },
    colorScheme: matchMedia('(prefers-color-scheme: dark)').matches ? 'dark' : undefined,
    assets: pass.assets,
    images: [...images.keys()],
    passwords: [...pass.passwords],
    target: target && idOf(target),
  }
}

export { idOf }

/** Pictures of the last snapshot's images, for those whose response cannot be read. */
export function pictures(urls: string[]): (string | undefined)[] {
  return urls.map(url => {
    const image = images.get(url)
    return image && pictureOf(image, image.naturalWidth, image.naturalHeight)
  })
}
