// What an element holds for assistive technology. The element may be of another window, so nothing here uses `instanceof`.
import { composedChildren, domCached, isElement, referencedBy, shownIn, styleOf } from '../dom.js'

/** As `MASK`, which code in the page cannot import. */
const MASK = '*****'

const displayOf = domCached((element: Element) => styleOf(element).display)

export const hasNoText = (element: Element): boolean => /^(script|style|noscript|template)$/.test(element.localName)

/** Whether the element is hidden with all that it holds. */
export const isExcluded = domCached((element: Element): boolean => {
  if (hasNoText(element) || element.getAttribute('aria-hidden')?.toLowerCase() === 'true') return true
  const display = displayOf(element)
  if (display === 'none' || display === '') return true
  const parent = shownIn(element)
  if (parent && isExcluded(parent)) return true
  // These have no box of their own.
  if (display === 'contents' || (element.localName === 'option' && element.closest('select'))) return false
  return !element.checkVisibility()
})

/** A descendant of an element with `visibility: hidden` may still show. */
export const isHidden = domCached(
  (element: Element) => isExcluded(element) || styleOf(element).visibility !== 'visible',
)

/** Whether the element's own text nodes are drawn. */
export const showsOwnText = (element: Element): boolean =>
  !isHidden(element) && !element.matches('details:not([open]), option[label]:not([label=""])')

/** The composed children, and then the elements that `aria-owns` adopts. */
export const childrenOf = domCached((element: Element): readonly Node[] =>
  composedChildren(element).concat(referencedBy(element, 'aria-owns')),
)

/** A space, if the node is set apart from the text around it. */
export const gapAround = (node: Node): string =>
  isElement(node) && (displayOf(node) !== 'inline' || node.localName === 'br') ? ' ' : ''

/** The options of the read that is under way. */
export const reading = { cssText: true }

const CSS_STRING = /"((?:\\.|[^"\\])*)"/gs

const unescapeCss = (text: string) =>
  text.replace(
    /\\(?:([\da-f]{1,6}) ?|(.))/gis,
    (_, hex, char) => char ?? String.fromCodePoint(Number.parseInt(hex, 16)),
  )

/** The text of CSS `content`, or its alternative text. A counter or an image has none, and SVG draws none. */
function generatedText(element: Element, pseudo: '::before' | '::after'): string {
  if (!reading.cssText || 'ownerSVGElement' in element) return ''
  const style = getComputedStyle(element, pseudo)
  const { content } = style
  if (/^(none|normal|)$/.test(content) || style.display === 'none' || style.visibility === 'hidden') return ''
  const all: string[] = content.match(/"(?:\\.|[^"\\])*"|[\w-]+\((?:"(?:\\.|[^"\\])*"|[^)])*\)|\S/gs) ?? []
  const parts = all.slice(all.indexOf('/') + 1)
  if (!parts.every(part => /^("|attr\()/.test(part))) return ''
  const texts = parts.map(part =>
    part.startsWith('"')
      ? unescapeCss(part.replace(CSS_STRING, '$1'))
      : (element.getAttribute(part.slice(5, -1)) ?? ''),
  )
  return style.display === 'inline' ? texts.join('') : ` ${texts.join('')} `
}

export const textBefore = domCached((element: Element) => generatedText(element, '::before'))
export const textAfter = domCached((element: Element) => generatedText(element, '::after'))

/** A "show password" button changes the type, and leaves `autocomplete`. */
const holdsPassword = (field: Element) =>
  field.matches('[type=password i], [autocomplete*=password i]') ||
  !/^(none|)$/.test(styleOf(field).getPropertyValue('-webkit-text-security'))

/** The value of an `input` or `textarea`. That of a password field never leaves the page. */
export function fieldValue(field: Element): string {
  const { value } = field as HTMLInputElement
  return value && holdsPassword(field) ? MASK : value
}
