// A select that is built of ARIA roles: which element it is, what is drawn for it, and what it shows.
import { composedChildren, controlOf, deepAll, labelsOf, normalizeText, selfAndAncestors, shownIn } from '../dom.js'
import { isVisible } from '../visibility.js'
import { surfaceOf } from './surface.js'

const OPENERS = '[role=combobox], [aria-haspopup=listbox], input[aria-autocomplete=list]'
const LISTS = '[role=listbox], [role=radiogroup]'
const FIELDS = `input:not([type=hidden], [aria-hidden=true]), textarea, select:not([tabindex="-1"]), ${OPENERS}`

export const isOpener = (element: Element): boolean => element.matches(OPENERS) && element.localName !== 'select'
export const isList = (element: Element): boolean => element.matches(LISTS)

export function isSearchBox(element: Element | null): boolean {
  if (!(element instanceof HTMLInputElement) || element.readOnly || element.ariaReadOnly === 'true') return false
  return ['text', 'search', 'email', 'tel', 'url'].includes(element.type) && element.inputMode !== 'none'
}

/** The outermost openers in an element, or else its lists. A button beside a combobox only opens the same list. */
function widgetsIn(element: Element): Element[] {
  const all = deepAll(element, OPENERS).filter(it => isOpener(it) && it.checkVisibility())
  const openers = all.some(it => it.role === 'combobox') ? all.filter(it => it.role === 'combobox') : all
  const found = openers.length ? openers : deepAll(element, LISTS).filter(isVisible)
  return found.filter(it => !found.some(outer => outer !== it && outer.contains(it)))
}

/** The widget for which a hidden `<select>` or `<input>` keeps the value in a form. */
export function widgetBeside(control: Element): Element | undefined {
  if (!control.matches('select, input')) return undefined
  if (isVisible(control) && !control.closest('[aria-hidden=true]') && !control.matches('[tabindex="-1"]'))
    return undefined
  for (const around of selfAndAncestors(control).slice(1, 5)) {
    const widgets = widgetsIn(around).filter(isOpener)
    if (!widgets.length) continue
    const isAlone = deepAll(around, 'select').every(it => it === control)
    if (widgets.length === 1 && isAlone && !around.matches('form, body')) return widgets[0]
    const next = control.nextElementSibling
    return next && control.localName === 'select' && !labelsOf(next).length
      ? ([next].find(isOpener) ?? widgetsIn(next)[0])
      : undefined
  }
  return undefined
}

/** The select or widget that a locator means, which may have matched its label, its wrapper or a part of it. */
export function selectOf(found: Element): Element {
  const element = controlOf(found)
  if (element.localName === 'select' || isOpener(element) || isList(element)) return element
  const [widget, other] = widgetsIn(element)
  if (widget) return other ? element : widget
  const [select, second] = deepAll(element, 'select')
  return (second ? undefined : select) ?? element.closest(OPENERS) ?? widgetBeside(element) ?? element
}

function hasFrame(element: Element): boolean {
  const { borderBottomWidth, boxShadow } = getComputedStyle(element)
  return Number.parseFloat(borderBottomWidth) > 0 || boxShadow !== 'none'
}

function labelsFor(widget: Element): Element[] {
  const tree = widget.getRootNode() as Document
  const named = (widget.getAttribute('aria-labelledby') ?? '').split(' ').flatMap(id => tree.getElementById(id) ?? [])
  return [...labelsOf(widget), ...named].filter(label => !widget.contains(label))
}

const ROW = 72

/** What a person takes for the control. A bare input is only its caret: the value and the tags are drawn around it. */
export function faceOf(widget: Element): Element {
  if (widget.localName !== 'input' || (hasFrame(widget) && !surfaceOf(widget))) return widget
  const labels = labelsFor(widget)
  let face = widget
  for (const around of selfAndAncestors(widget).slice(1, 6)) {
    const hasOthers = deepAll(around, FIELDS).some(
      it => it !== widget && !it.contains(widget) && it.localName !== 'button',
    )
    if (hasOthers || around.matches('form, body') || around.getBoundingClientRect().height > 200) break
    // A label may float inside the frame of one row. Anything taller that holds it is a part of the form.
    const [isRow, hasLabel] = [around.getBoundingClientRect().height <= ROW, labels.some(it => around.contains(it))]
    if (hasFrame(around) && (isRow || !hasLabel)) return around
    if (hasLabel || (!isRow && face !== widget)) break
    face = around
  }
  return face
}

/** The text of each block in an element, as each tag or line is one. */
export function textBlocks(element: Element, isSkipped: (part: Element) => boolean): Text[][] {
  const blocks = new Map<Element | null, Text[]>()
  const visit = (node: Node) => {
    if (node instanceof Element) {
      const { display, visibility } = getComputedStyle(node)
      const isLeftOut = node.matches('[aria-hidden=true], style, script, svg') || isSkipped(node)
      if (node !== element && (isLeftOut || display === 'none' || visibility === 'hidden')) return
      for (const child of composedChildren(node)) visit(child)
    } else if (node instanceof Text) {
      const line = selfAndAncestors(shownIn(node) ?? element)
      const block = line.find(it => it === element || !/^(inline|contents)$/.test(getComputedStyle(it).display)) ?? null
      blocks.set(block, [...(blocks.get(block) ?? []), node])
    }
  }
  visit(element)
  return [...blocks.values()].filter(nodes => textOfBlock(nodes))
}

export const textOfBlock = (nodes: Text[]): string =>
  normalizeText(
    nodes
      .map(node => node.data)
      .join('')
      .replaceAll('\u200b', ''),
  )

const NOT_A_VALUE = `label, legend, ${LISTS}, [role=option], [aria-live], kbd, [data-placeholder]`

/** A placeholder that is drawn has no standard mark. */
const isPlaceholder = ({ classList }: Element) =>
  /(^|[-_ ])placeholder( |$)/i.test(classList.value) && !classList.value.includes('selected')

/** The values that are drawn in a closed widget. What its search box holds is not among them. */
export function shownChoices(widget: Element): string[] {
  if (widget.hasAttribute('data-placeholder')) return []
  const hints = (widget.getAttribute('aria-describedby') ?? '').split(' ')
  const labels = labelsFor(widget)
  const isSkipped = (part: Element) =>
    part.matches(`${NOT_A_VALUE}, button[aria-haspopup]`) ||
    labels.includes(part) ||
    isPlaceholder(part) ||
    (!!part.id && hints.includes(part.id))
  const drawn = textBlocks(faceOf(widget), isSkipped).map(textOfBlock)
  const own = widget instanceof HTMLInputElement && !isSearchBox(widget) ? normalizeText(widget.value) : ''
  return drawn.length || !own ? drawn : [own]
}

/** All that a widget shows as its value, with the text of its search box. */
export function shownValues(widget: Element): string[] {
  const box = [widget, ...widget.querySelectorAll('input')].find(isSearchBox) as HTMLInputElement | undefined
  return [...new Set([...shownChoices(widget), ...(box?.value ? [box.value] : [])])]
}
