// PNG pictures: decoding, masking and comparing.
import pixelmatch from 'pixelmatch'
import { PNG } from 'pngjs'
import type { ScreenshotTolerance } from './types.js'

export interface Picture {
  width: number
  height: number
  /** Four bytes for each pixel. */
  data: Buffer
}

/** In pixels of the picture. */
export interface Box {
  left: number
  top: number
  right: number
  bottom: number
}

/** A comparison holds several copies, at four bytes a pixel. */
const MAX_PIXELS = 50_000_000
const SIGNATURE = '89504e470d0a1a0a'
const MAGENTA = Buffer.from([255, 0, 255, 255])

export const sizeOf = ({ width, height }: Omit<Picture, 'data'>): string => `${width}×${height}`

export function decode(png: Uint8Array): Picture {
  const bytes = Buffer.from(png.buffer, png.byteOffset, png.byteLength)
  if (bytes.length < 24 || bytes.toString('hex', 0, 8) !== SIGNATURE) throw new Error('It is not a PNG file.')
  const size = { width: bytes.readUInt32BE(16), height: bytes.readUInt32BE(20) }
  if (size.width * size.height > MAX_PIXELS)
    throw new Error(`The picture is ${sizeOf(size)}, and at most ${MAX_PIXELS / 1e6} million pixels can be compared.`)
  try {
    return PNG.sync.read(bytes)
  } catch (cause) {
    throw new Error('The PNG file is damaged or cut short.', { cause })
  }
}

/** One filter, where the library would try five on each row. */
export const encode = ({ width, height, data }: Picture): Buffer =>
  PNG.sync.write({ width, height, data } as PNG, { filterType: 2, deflateStrategy: 0, deflateLevel: 6 })

export function paintOver({ width, height, data }: Picture, box: Box): void {
  const [left, right] = [Math.max(box.left, 0), Math.min(box.right, width)]
  for (let y = Math.max(box.top, 0); left < right && y < Math.min(box.bottom, height); y++)
    data.fill(MAGENTA, (y * width + left) * 4, (y * width + right) * 4)
}

/** The pixels on a larger, transparent canvas. */
function padded(picture: Picture, width: number, height: number): Buffer {
  if (picture.width === width && picture.height === height) return picture.data
  const data = Buffer.alloc(width * height * 4)
  const row = picture.width * 4
  for (let y = 0; y < picture.height; y++) picture.data.copy(data, y * width * 4, y * row, (y + 1) * row)
  return data
}

/** A picture of the pixels that differ, in red. */
export function differenceOf(expected: Picture, actual: Picture, { threshold }: ScreenshotTolerance): Picture {
  const [width, height] = [Math.max(expected.width, actual.width), Math.max(expected.height, actual.height)]
  if (width * height > MAX_PIXELS) return actual
  const data = Buffer.alloc(width * height * 4)
  pixelmatch(padded(expected, width, height), padded(actual, width, height), data, width, height, { threshold })
  return { width, height, data }
}

/** How two pictures differ, as a clause, or undefined if they are within the tolerance. */
export function compare(expected: Picture, actual: Picture, tolerance: ScreenshotTolerance): string | undefined {
  const { width, height } = actual
  if (sizeOf(expected) !== sizeOf(actual)) return `its size is ${sizeOf(actual)}, not ${sizeOf(expected)}`
  if (expected.data.equals(actual.data)) return undefined
  const { threshold, maxDiffPixels, maxDiffPixelRatio } = tolerance
  const limits = [maxDiffPixels ?? [], maxDiffPixelRatio === undefined ? [] : maxDiffPixelRatio * width * height].flat()
  const allowed = limits.length ? Math.floor(Math.min(...limits)) : 0
  const count = pixelmatch(expected.data, actual.data, undefined, width, height, { threshold })
  if (count <= allowed) return undefined
  const share = Number(((100 * count) / (width * height)).toPrecision(2))
  return `${count} of its ${width * height} pixels (${share}%) differ${allowed ? `, and ${allowed} may` : ''}`
}
