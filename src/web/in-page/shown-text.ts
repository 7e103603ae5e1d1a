// The text that a person can read. `innerText` leaves out shadow roots and the sections that the browser has skipped,
// and includes what is concealed, so it is used only for the parts of a page that have none of those.
import { concealsText } from './concealment.js'
import { composedChildren, innerText, shadowRoots, shownIn, styleOf, withDomCache } from './dom.js'
import { isRendered, isVisible } from './visibility.js'

function* textNodesIn(tree: Node): Generator<Text> {
  const walker = document.createTreeWalker(tree, NodeFilter.SHOW_TEXT)
  while (walker.nextNode()) yield walker.currentNode as Text
}

/** The element, and the other trees from which it may show text. */
function treesOf(element: Element): ParentNode[] {
  const slots = element.getRootNode() === document ? [] : [element, ...element.querySelectorAll('slot')]
  const slotted = slots.flatMap(it => (it instanceof HTMLSlotElement ? it.assignedElements({ flatten: true }) : []))
  return [element, ...slotted].flatMap(it => [it, ...shadowRoots(it)])
}

const isSkipped = (element: Element) =>
  !element.checkVisibility({ contentVisibilityAuto: true }) && element.checkVisibility()

/** The elements for which `innerText` would be wrong. */
function irregularIn(root: Element): Set<Element> {
  const irregular = new Set<Element>()
  const add = (element: Element | null) => {
    for (let it = element; it && !irregular.has(it); it = shownIn(it)) irregular.add(it)
  }
  for (const tree of treesOf(root)) {
    if (tree instanceof ShadowRoot) add(tree.host)
    if (tree.getRootNode() !== document) for (const it of [tree, ...tree.querySelectorAll('slot')]) add(asSlot(it))
    for (const text of textNodesIn(tree)) {
      const parent = /\S/.test(text.data) && shownIn(text)
      const holder = parent && (parent.localName === 'option' ? parent.closest('select') : parent)
      if (!holder || !isRendered(holder)) continue
      if (concealsText(holder) || isSkipped(holder) || styleOf(holder).contentVisibility === 'auto') add(holder)
    }
  }
  return irregular
}

const asSlot = (node: Node) => (node instanceof HTMLSlotElement ? node : null)

/** These do not draw the text that they hold directly. */
const NO_OWN_TEXT = 'textarea, canvas, video, audio, iframe, object, progress, meter, details:not([open]), svg, g'

function asStyled(text: string, { whiteSpace, textTransform }: CSSStyleDeclaration): string {
  const spaced = /^(pre|break-spaces)/.test(whiteSpace) ? text : text.replace(/[ \t\r\n]+/g, ' ')
  if (textTransform === 'uppercase') return spaced.toUpperCase()
  if (textTransform === 'lowercase') return spaced.toLowerCase()
  return textTransform === 'capitalize' ? spaced.replace(/(?<![\p{L}\d'’])\p{L}/gu, it => it.toUpperCase()) : spaced
}

function read(element: Element, irregular: Set<Element>): string {
  if (element.localName === 'br') return '\n'
  if (element instanceof HTMLElement && !irregular.has(element)) return innerText(element)
  const style = styleOf(element)
  if (style.contentVisibility === 'hidden') return ''
  const showsText = style.visibility === 'visible' && !concealsText(element)
  if (element instanceof HTMLSelectElement)
    return showsText ? Array.from(element.options, it => it.text).join('\n') : ''
  const hasOwnText = showsText && !element.matches(NO_OWN_TEXT)
  const parts = composedChildren(element).map(child => {
    if (child instanceof Text) return hasOwnText ? asStyled(child.data, style) : /\s/.test(child.data) ? ' ' : ''
    if (!(child instanceof Element) || !isRendered(child)) return ''
    const isInline = /^(inline|contents|ruby)/.test(styleOf(child).display) && child.localName !== 'text'
    return isInline ? read(child, irregular) : `\n${read(child, irregular)}\n`
  })
  return parts.join('').replace(/ *\n\s*/g, '\n')
}

export function shownText(element: Element): string {
  if (element instanceof HTMLOptionElement) {
    const list = element.closest('select')
    return isVisible(element) && !(list && concealsText(list)) ? element.text : ''
  }
  return withDomCache(() => {
    if (!isRendered(element)) return ''
    const irregular = irregularIn(element)
    return irregular.size ? read(element, irregular).trim() : read(element, irregular)
  })
}
