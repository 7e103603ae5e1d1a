// Takes DOM snapshots of one document. It runs in the isolated world, and changes nothing in the page.
import { pictureOf } from './assets.js'
import { forgetChunks, idOf, mayHaveScrolled, type Pass, serializeDocument } from './serialize.js'

export interface SnapshotRequest {
  /** The names of the style sheets and canvas pictures that Node has. */
  known: string[]
  firstId: number
  /** The `call` of each document whose chunks Node has. */
  received: string[]
  isThorough: boolean
  target?: Element | undefined
}

/** Where a frame is: its index in its parent's `frames`, which is -1 inside a shadow root, and its URL. */
export interface FramePlace {
  index: number
  url: string
}

export interface DocumentSnapshot extends FramePlace {
  documentId: string
  /** Names this call. */
  call: string
  /** The chunks that are new since the last call. Each frame's document is `["frame",N]`, with its element's id. */
  chunks: Pass['chunks']
  /** The id of the document's own chunk. */
  root: number
  frames: (FramePlace & { id: number })[]
  viewport: { width: number; height: number }
  colorScheme: 'dark' | undefined
  assets: Record<string, string>
  images: string[]
  passwords: string[]
  target: number | undefined
}

const documentId = Math.random().toString(36).slice(2)
let calls = 0
let images = new Map<string, HTMLImageElement>()

function indexIn(parent: Window, child: Window | null): number {
  for (let index = 0; index < parent.length; index++) if (parent[index] === child) return index
  return -1
}

export function take({ known, firstId, received, isThorough, target }: SnapshotRequest): DocumentSnapshot {
  images = new Map()
  const pass: Pass = {
    known: new Set(known),
    assets: {},
    images,
    frames: new Set(),
    passwords: new Set(),
    isThorough,
    chunks: [],
  }
  // The step may have just scrolled to its target, and the scroll event comes only with the next frame.
  if (target) mayHaveScrolled(target)
  if (!received.includes(`${documentId}-${calls++}`)) forgetChunks()
  const root = serializeDocument(pass, firstId)
  return {
    url: location.href,
    index: indexIn(parent, window),
    documentId,
    call: `${documentId}-${calls}`,
    chunks: pass.chunks,
    root,
    frames: Array.from(pass.frames, frame => ({
      id: idOf(frame),
      index: indexIn(window, frame.contentWindow),
      url: frame.src,
    })),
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
