// Looks for one text. To judge every element of a large page takes ten times as long as to find the few that matter.
import { innerText, isInside, normalizeText, shadowRoots, textIn } from './dom.js'
import { shownText } from './shown-text.js'
import { isRendered } from './visibility.js'

const MAX_HOLDERS = 50

const patternOf = (words: string[]) =>
  new RegExp(words.map(word => word.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&')).join('\\s*'), 'gi')

/** The innermost node that holds the part of a node's `textContent` from `start` to `end`. */
function innermost(node: Node, start: number, end: number): Node {
  let offset = 0
  for (let child = node.firstChild; child && offset <= start; child = child.nextSibling) {
    const length = child instanceof Comment ? 0 : (child.textContent?.length ?? 0)
    if (child instanceof Element && end <= offset + length) return innermost(child, start - offset, end - offset)
    offset += length
  }
  return node
}

function* treesIn(root: Element): Generator<Node> {
  yield root
  yield* shadowRoots(document).filter(({ host }) => host === root || isInside(host, root))
}

/** For each place where the source has the pattern, the smallest element around it. */
function* holdersOf(pattern: RegExp, root: Element): Generator<Element> {
  for (const tree of treesIn(root)) {
    for (const { index, 0: match } of (tree.textContent ?? '').matchAll(pattern)) {
      const holder = innermost(tree, index, index + match.length)
      yield holder instanceof ShadowRoot ? holder.host : (holder as Element)
    }
  }
}

function hasInOrder(text: string, words: string[]): boolean {
  const folded = text
    .replace(/[\u00ad\u200b]/g, '')
    .normalize()
    .toUpperCase()
  let from = 0
  return words.every(word => {
    from = folded.indexOf(word.toUpperCase(), from)
    return from >= 0
  })
}

/** The first of the smallest elements that show a text, in any case. */
export function elementsShowing(root: Element, text: string): Element[] {
  const words = normalizeText(text).split(' ')
  const found = []
  for (const holder of text.trim() ? holdersOf(patternOf(words), root) : []) {
    if (hasInOrder(shownText(holder), words) && found.push(holder) === MAX_HOLDERS) break
  }
  return found
}

/** As much of an element's shown text as decides whether it includes `wanted`. */
export function shownTextAround(element: Element, wanted: string): string {
  const words = wanted.trim().split(' ')
  if (!wanted.trim()) return shownText(element)
  const pattern = patternOf(words)
  const hidden: Element[] = []
  for (const holder of holdersOf(pattern, element)) {
    const text = shownText(holder)
    // Only the whole text tells whether a word ends where a space in `wanted` says.
    if (holder === element || (wanted === wanted.trim() && normalizeText(text).includes(wanted))) return text
    if (hasInOrder(text, words) || hidden.push(holder) > MAX_HOLDERS) return shownText(element)
  }
  // The words may still be shown in a row, across a shadow root's edge or around something hidden.
  const mayBeThere = [textIn, innerText].some(read => {
    const rest = read(element).split(pattern)
    const ruledOut = hidden.filter(
      holder => read(holder).search(pattern) >= 0 && (read === textIn || isRendered(holder)),
    )
    return rest.length - 1 > ruledOut.length || hasInOrder(rest.join(' '), words)
  })
  return mayBeThere ? shownText(element) : ''
}
