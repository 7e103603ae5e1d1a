// Makes a copy of a stored DOM that asks for nothing. The frame's sandbox and its content security policy would block
// scripts and requests anyway. This also covers what they do not, such as a link's speculative connection.
import type { SnapshotNode } from '../../../types.js'

/** The content of a snapshot's resources, by name. */
export interface Resources {
  /** Returns a `data:` URL. */
  urlOf(name: string): string | undefined
  cssOf(name: string): string | undefined
}

const ELEMENT = 2
const TEXT = 3
const CDATA = 4

/** They stay in place, without attributes or content, so that selectors that count siblings still match. */
const EMPTIED = /^(script|noscript|link|meta|base|param|track)$/
const DROPPED_ATTRIBUTES =
  /^(on.*|srcset|imagesrcset|srcdoc|data|action|formaction|ping|attributionsrc|manifest|autofocus|autoplay|allow|csp|rr_media.*|rr_dataurl|_csstext)$/
const URL_ATTRIBUTES = /^(src|poster|background|href|xlink:href)$/
const CSS_URL = /\burl\(\s*(?:"((?:[^"\\\n]|\\.)*)"|'((?:[^'\\\n]|\\.)*)'|([^\s"'()]*))\s*\)/gi
const CSS_IMPORT = /@import\s*(?:url\([^)]*\)|"[^"\n]*"|'[^'\n]*')[^;{}]*;?/gi

/** Calls `visit` for each node of one document, without those of its frames. */
export function walk(node: SnapshotNode, visit: (node: SnapshotNode) => void): void {
  visit(node)
  for (const child of node.childNodes ?? []) walk(child, visit)
}

/** The URLs in a style sheet or an attribute. */
export function urlsIn(css: string): string[] {
  return Array.from(css.matchAll(CSS_URL), ([, ...forms]) => urlOfMatch(forms))
}

function urlOfMatch([double, single, bare]: (string | undefined)[]): string {
  return (double ?? single ?? bare ?? '').replace(/\\(.)/g, '$1')
}

function localUrl(url: string, resources: Resources): string | undefined {
  if (/^data:/i.test(url)) return url
  const [address = '', fragment] = url.split('#')
  const whole = resources.urlOf(url) ?? resources.urlOf(address)
  return whole && (fragment ? `${whole}#${fragment}` : whole)
}

function inertCss(css: string, resources: Resources): string {
  return css.replace(CSS_IMPORT, '').replace(CSS_URL, (whole, ...forms) => {
    const url = urlOfMatch(forms)
    return /^(#|data:)/i.test(url) ? whole : `url(${JSON.stringify(localUrl(url, resources) ?? '')})`
  })
}

function inertAttributes(
  node: SnapshotNode,
  tag: string,
  resources: Resources,
): NonNullable<SnapshotNode['attributes']> {
  const kept = Object.entries(node.attributes ?? {}).flatMap(([name, value]) => {
    const key = name.toLowerCase()
    if (DROPPED_ATTRIBUTES.test(key)) return []
    if (!URL_ATTRIBUTES.test(key)) {
      const isCss = typeof value === 'string' && /^(style|fill|stroke|filter|mask|clip-path|cursor|marker.*)$/.test(key)
      return [[name, isCss ? inertCss(value, resources) : value]]
    }
    const url = String(value)
    if (key.endsWith('href') && /^(a|area)$/.test(tag)) return [[name, `about:blank#${url}`]]
    if (key.endsWith('href') && url.startsWith('#')) return [[name, url]]
    const isImage = /^(img|image|feimage|input)$/.test(tag) || key === 'poster' || key === 'background'
    const local = isImage && localUrl(url, resources)
    return local ? [[name, local]] : []
  })
  const attributes = Object.fromEntries(kept)
  // Without scripts, a canvas shows its children and not its pixels.
  const pixels = tag === 'canvas' && localUrl(String(node.attributes?.rr_dataURL), resources)
  if (tag === 'canvas')
    attributes.style = `${attributes.style ?? ''};content:url(${JSON.stringify(pixels || blankOf(node))})`
  if (tag === 'iframe') attributes.sandbox = 'allow-same-origin'
  return attributes
}

function blankOf({ attributes }: SnapshotNode): string {
  const size = `width='${Number(attributes?.width) || 300}' height='${Number(attributes?.height) || 150}'`
  return `data:image/svg+xml,<svg xmlns='http://www.w3.org/2000/svg' ${size}/>`
}

/** A copy for rrweb-snapshot to build. The documents of its frames are left as they are. */
export function inertCopy(node: SnapshotNode, resources: Resources): SnapshotNode {
  if (node.type !== ELEMENT) return node.type === CDATA ? { ...node, type: TEXT } : { ...node, childNodes: [] }
  const tag = (node.tagName ?? '').toLowerCase()
  if (tag === 'style' || node.sheet !== undefined) {
    const inline = node.attributes?._cssText ?? node.childNodes?.map(child => child.textContent ?? '').join('')
    const css = (node.sheet === undefined ? undefined : resources.cssOf(node.sheet)) ?? String(inline ?? '')
    const attributes = { media: node.attributes?.media ?? null, _cssText: inertCss(css, resources) }
    return { ...node, tagName: 'style', attributes, childNodes: [] }
  }
  if (tag === 'link' && node.attributes?._cssText) return inertCopy({ ...node, tagName: 'style' }, resources)
  // An SVG animation can set a link's URL.
  if (EMPTIED.test(tag) || /href/i.test(String(node.attributes?.attributeName)))
    return { ...node, attributes: { hidden: '' }, childNodes: [] }
  return {
    ...node,
    // The parser accepts names that `createElement` refuses.
    tagName: /^[a-z][\w.:\u00c0-\u1fff-]*$/.test(tag) ? node.tagName : 'span',
    attributes: inertAttributes(node, tag, resources),
    childNodes: (node.childNodes ?? []).map(child => inertCopy(child, resources)),
  }
}
