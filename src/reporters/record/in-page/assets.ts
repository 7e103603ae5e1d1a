// The style sheets and pictures that only the page can give. Each is named after its content, and sent once.
import { absolutifyURLs, stringifyStylesheet } from 'rrweb-snapshot'
import type { Pass } from './serialize.js'

/** A longer `style` element is taken as it is written, which is quicker than writing out its rules. */
const LONG_STYLE = 20_000
const MAX_PIXELS = 4_000_000

/** A canvas is read again only after this many times as long as reading it took. */
const CANVAS_PAUSE = 50

const canvases = new WeakMap<Element, { picture: string | undefined; name: string | undefined; keptUntil: number }>()
const sheets = new WeakMap<CSSStyleSheet, { rules: number; name: string; text: string }>()

function nameOf(kind: string, text: string): string {
  let hash = 0x811c9dc5
  for (let index = 0; index < text.length; index++) hash = Math.imul(hash ^ text.charCodeAt(index), 0x01000193)
  return `${kind}:${(hash >>> 0).toString(36)}-${text.length}`
}

function add(name: string, content: string, { known, assets }: Pass): string {
  if (!known.has(name)) assets[name] = content
  return name
}

export function nameOfSheet(sheet: CSSStyleSheet, pass: Pass): string | undefined {
  if (sheet.disabled) return undefined
  if (sheet.href && pass.known.has(sheet.href)) return sheet.href
  let rules: number
  try {
    rules = sheet.cssRules.length
  } catch {
    // It comes from another origin, so only its response can be read.
    return sheet.href ?? undefined
  }
  let read = sheets.get(sheet)
  // `replace()` changes a constructed sheet, which has no node, in place.
  if (read?.rules !== rules || (!sheet.ownerNode && rules < 50)) {
    const written = read ? '' : (sheet.ownerNode?.textContent ?? '')
    const isUsable = written.length > LONG_STYLE && !written.includes('@import')
    const text = absolutifyURLs(isUsable ? written : stringifyStylesheet(sheet), document.baseURI)
    read = { rules, name: nameOf('sheet', text), text }
    sheets.set(sheet, read)
  }
  return add(read.name, read.text, pass)
}

export function nameOfCanvas(canvas: HTMLCanvasElement, pass: Pass): string | undefined {
  let read = canvases.get(canvas)
  const begun = performance.now()
  if (!read || pass.isThorough || begun >= read.keptUntil) {
    const picture = canvas.checkVisibility?.() === false ? undefined : pictureOf(canvas, canvas.width, canvas.height)
    const name = picture && nameOf('canvas', picture)
    read = { picture, name, keptUntil: begun + (performance.now() - begun) * CANVAS_PAUSE }
    canvases.set(canvas, read)
  }
  return read.name && read.picture && add(read.name, read.picture, pass)
}

/** A PNG as a data URL. It is drawn on a canvas of its own, which leaves the page's canvas and its context alone. */
export function pictureOf(source: CanvasImageSource, width: number, height: number): string | undefined {
  if (width * height === 0 || width * height > MAX_PIXELS) return undefined
  try {
    const copy = Object.assign(document.createElement('canvas'), { width, height })
    copy.getContext('2d', { willReadFrequently: true })?.drawImage(source, 0, 0, width, height)
    return copy.toDataURL()
  } catch {
    // It has pixels from another origin.
    return undefined
  }
}
