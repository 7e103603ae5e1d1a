// A page sends its DOM in chunks, each only once. They are joined when a snapshot is written, which many never are.
import type { Mask } from './contents.js'

/** JSON in which `["chunk",N]` stands for another chunk, and `["frame",N]` for the document of a frame. */
export interface Chunk {
  json: string
  /** In the order in which `json` names them. */
  inner: Chunk[]
  /** With all that is inside it. */
  size: number
  /** The last masked form, split at its marks. An odd part is the id of a frame, or undefined for a chunk. */
  masked?: { by: Mask; parts: (string | undefined)[] }
}

/** A document, with that of each of its frames that could be read. */
export interface ChunkedDocument {
  root: Chunk
  /** By the id of the frame's element. */
  frames: Map<number, ChunkedDocument>
}

// Text cannot look like these, as its quotes are escaped.
const CHUNK_MARK = /\["chunk",(\d+)\]/g
const ANY_MARK = /\["chunk",\d+\]|,"contentDocument":\["frame",(\d+)\]/g

/** `known` has the document's earlier chunks, by id. */
export function toChunk(json: string, known: Map<number, Chunk>): Chunk {
  const inner = Array.from(json.matchAll(CHUNK_MARK), ([, id]) => known.get(Number(id)) as Chunk)
  return { json, inner, size: inner.reduce((sum, { size }) => sum + size, json.length) }
}

export function sizeOf({ root, frames }: ChunkedDocument): number {
  return [...frames.values()].reduce((sum, frame) => sum + sizeOf(frame), root.size)
}

/** The whole document as JSON, with its text masked. */
export function joinChunks({ root, frames }: ChunkedDocument, mask: Mask): string {
  const join = (chunk: Chunk): string => {
    if (chunk.masked?.by !== mask) chunk.masked = { by: mask, parts: maskChunk(chunk.json, mask).split(ANY_MARK) }
    let next = 0
    const fill = (id: string | undefined): string => {
      if (id === undefined) return join(chunk.inner[next++] as Chunk)
      const frame = frames.get(Number(id))
      return frame ? `,"contentDocument":${joinChunks(frame, mask)}` : ''
    }
    // Adding strings copies nothing, where `replace` would copy a chunk once for each one around it.
    return chunk.masked.parts.reduce<string>((json, part, index) => json + (index % 2 ? fill(part) : part), '')
  }
  return join(root)
}

/** Only the page's own text is masked, as a secret such as "1234" or "type" may also be a part of the format. */
function maskChunk(json: string, mask: Mask): string {
  if (mask(json) === json) return json
  return JSON.stringify(JSON.parse(json), function (this: unknown, key, value) {
    return typeof value === 'string' && key !== 'tagName' && key !== 'type' && !Array.isArray(this)
      ? mask(value)
      : value
  })
}
