// The options of an open ARIA list.
import { boxOfText, composedChildren, isChecked, labelsOf, labelText, normalizeText, selfAndAncestors } from '../dom.js'
import { nameOf } from '../selectors.js'
import { isLaidOut, isRendered } from '../visibility.js'
import { textBlocks, textOfBlock } from './combobox.js'

/** From the most to the least telling. A list has the first kind that it holds any of. */
const KINDS = [
  '[role=option]',
  '[role=radio], input[type=radio]:not([aria-hidden=true])',
  '[role^=menuitem], [role=treeitem], [role=row]',
  '[aria-selected], [aria-disabled], [title]',
  'li',
]

/** Follows slots, since the options of a web component are not its list's descendants. */
export function drawnIn(root: Element, css: string, skip?: Element): Element[] {
  return composedChildren(root).flatMap(child =>
    child instanceof Element && child !== skip
      ? [...(child.matches(css) ? [child] : []), ...drawnIn(child, css, skip)]
      : [],
  )
}

/** A virtual list may keep an empty box with a few options for screen readers, and draw its rows beside that. */
export function isForScreenReaders(list: Element): boolean {
  const { width, height } = list.getBoundingClientRect()
  return isRendered(list) && width + height === 0 && getComputedStyle(list).overflow !== 'visible'
}

export function optionsIn(list: Element): Element[] {
  const [root, skip] = isForScreenReaders(list) && list.parentElement ? [list.parentElement, list] : [list]
  for (const css of KINDS) {
    const found = drawnIn(root, css, skip).filter(it => [it, ...labelsOf(it)].some(isLaidOut))
    if (found.length) return found
  }
  return []
}

const blocksOf = (option: Element) => textBlocks(option, () => false)

export function labelOf(option: Element): string {
  const text = blocksOf(option).map(textOfBlock).join(' ')
  return text || labelsOf(option).map(labelText)[0] || nameOf(option)
}

/** The name of an option that has a description below it. */
function headingOf(option: Element): string {
  const [first = [], second = []] = blocksOf(option)
  const boxes = (nodes: Text[]) => nodes.filter(node => node.data.trim()).map(boxOfText)
  const bottom = Math.max(...boxes(first).map(box => box.bottom))
  return second.length && boxes(second).every(box => box.top >= bottom - 4) ? textOfBlock(first) : ''
}

/** A flag or a tick is no part of a name. */
export const withoutSymbols = (text: string): string => normalizeText(text.replace(/\p{So}|\ufe0f|\u200d/gu, ''))

/** The option that has this whole name or value. A part of a name is another name. */
export function optionNamed(options: Element[], name: string): Element | undefined {
  const wanted = normalizeText(name)
  const attributes =
    (...names: string[]) =>
    (option: Element) =>
      names.map(it => normalizeText(option.getAttribute(it)))
  const tiers: ((option: Element) => string[])[] = [
    option => [labelOf(option), blocksOf(option).map(textOfBlock).join('')],
    attributes('aria-label', 'label', 'title'),
    option => [withoutSymbols(labelOf(option)), withoutSymbols(headingOf(option))],
    attributes('value', 'data-value', 'data-key'),
  ]
  for (const namesOf of wanted ? tiers : tiers.slice(0, 1)) {
    const found = options.find(option => namesOf(option).includes(wanted))
    if (found) return found
  }
  return undefined
}

/** Whether an option says that it is chosen, or undefined if it does not say. */
export function markOf(option: Element): boolean | undefined {
  if (option.matches('input, [aria-checked]')) return isChecked(option)
  return option.ariaSelected === null ? undefined : option.ariaSelected === 'true'
}

/** The box that the options scroll in. */
export function scrollerOf(list: Element, [first]: Element[]): Element | undefined {
  const line = first ? selfAndAncestors(first).slice(1) : []
  const inList = line.slice(0, Math.max(line.indexOf(list), line.indexOf(list.parentElement as Element)) + 3)
  return inList.find(
    it =>
      it.scrollHeight > it.clientHeight + 4 &&
      !/visible|clip/.test(getComputedStyle(it).overflowY) &&
      !it.contains(document.body),
  )
}
