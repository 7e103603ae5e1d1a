// Accessible names, by https://www.w3.org/TR/accname-1.2/. The numbers in the comments are its steps.
import { domCached, isElement, referencedBy } from '../dom.js'
import {
  childrenOf,
  fieldValue,
  gapAround,
  hasNoText,
  isHidden,
  showsOwnText,
  textAfter,
  textBefore,
} from './content.js'
import { ariaRole } from './role.js'

const UNNAMED =
  /^(caption|code|definition|deletion|emphasis|generic|insertion|mark|paragraph|strong|su(b|per)script|suggestion|term|time)$/
const NAMED_BY_CONTENT =
  /^(button|(grid)?cell|checkbox|(column|row)header|heading|link|menuitem\w*|option|radio|row|switch|tab|tooltip|treeitem)$/
/** Inside an element that is named by its content, these add their own. A nested `group` or `dialog` does not. */
const ADDS_CONTENT =
  /^(|caption|code|contentinfo|definition|deletion|emphasis|insertion|list|listitem|mark|none|paragraph|region|rowgroup|strong|su(b|per)script|table|term|time)$/
const CAPTION_OF: Record<string, string> = { fieldset: 'legend', figure: 'figcaption', table: 'caption' }

interface Walk {
  seen: Set<Element>
  /** How the element was reached. A `label` is a label, legend or caption, and a `reference` is by `aria-labelledby`. */
  from: 'start' | 'content' | 'label' | 'reference'
  /** A hidden label still names its control, with all that it holds. */
  withHidden: boolean
}

const attribute = (element: Element, name: string) =>
  (element.getAttribute(name)?.trim() && element.getAttribute(name)) || ''

const labelsIn = domCached((tree: ParentNode) => {
  const labels = new Map<Element, Element[]>()
  for (const label of tree.querySelectorAll('label')) {
    const { control } = label
    if (control) labels.set(control, [...(labels.get(control) ?? []), label])
  }
  return labels
})

/** A control's `labels` property walks the whole document, and a custom element that takes part in a form has none. */
function labelsOf(element: Element): Element[] {
  if (referencedBy(element, 'aria-labelledby').length) return []
  return labelsIn(element.getRootNode() as Document).get(element) ?? []
}

function joined(labels: Element[], from: Walk['from'], { seen }: Walk): string {
  return labels.map(label => textOf(label, { seen, from, withHidden: isHidden(label) })).join(' ')
}

/** 2C: a control inside another's name stands for its value. */
function embeddedValue(element: Element, role: string, walk: Walk): string | undefined {
  const isField = element.matches('input, textarea')
  if (role === 'textbox' || role === 'searchbox') return isField ? fieldValue(element) : (element.textContent ?? '')
  if (role === 'combobox' || role === 'listbox') {
    const chosen = [element, ...referencedBy(element, 'aria-owns')].flatMap(list =>
      Array.from(list.querySelectorAll('option:checked, [role=option][aria-selected=true]')),
    )
    return isField && !chosen.length ? fieldValue(element) : chosen.map(option => textOf(option, walk)).join(' ')
  }
  if (/^(meter|progressbar|scrollbar|slider|spinbutton)$/.test(role)) {
    const given = element.getAttribute('aria-valuetext') ?? element.getAttribute('aria-valuenow')
    return given ?? (isField ? fieldValue(element) : attribute(element, 'value'))
  }
  return role === 'menu' ? '' : undefined
}

function controlName(element: Element, walk: Walk): string {
  const type = element.localName === 'input' ? (element as HTMLInputElement).type : ''
  const own = (name: string) => attribute(element, name)
  if (/^(button|reset|submit)$/.test(type))
    return own('value') || (type === 'button' ? own('title') : type === 'reset' ? 'Reset' : 'Submit')
  if (labelsOf(element).length) return joined(labelsOf(element), 'label', walk)
  if (type === 'file') return 'Choose File'
  if (type === 'image') return own('alt') || own('title') || 'Submit'
  return own('title') || (/^(|email|number|password|search|tel|text|url)$/.test(type) ? own('placeholder') : '')
}

/** 2E: the name that HTML or SVG gives. */
function nativeName(element: Element, walk: Walk): string | undefined {
  const tag = element.localName
  const child = (name: string) => Array.from(element.children).find(it => it.localName === name)
  if (/^(input|meter|output|progress|select|textarea)$/.test(tag)) return controlName(element, walk)
  if ((tag === 'button' || tag.includes('-')) && labelsOf(element).length)
    return joined(labelsOf(element), 'label', walk)
  if (tag === 'img' || tag === 'area') return attribute(element, 'alt') || attribute(element, 'title')
  if (tag === 'option' || tag === 'optgroup') return attribute(element, 'label') || undefined
  if ('ownerSVGElement' in element) return child('title')?.textContent ?? undefined
  const caption = Object.hasOwn(CAPTION_OF, tag) && child(CAPTION_OF[tag] as string)
  if (caption) return joined([caption], 'label', walk)
  return (tag === 'table' && attribute(element, 'summary')) || undefined
}

/** 2F */
function contentOf(element: Element, walk: Walk): string {
  const hasText = walk.withHidden || showsOwnText(element)
  const parts = childrenOf(element).map(child => {
    if (isElement(child)) return gapAround(child) + textOf(child, walk) + gapAround(child)
    return hasText && child.nodeType === Node.TEXT_NODE ? child.nodeValue : ''
  })
  return textBefore(element) + parts.join('') + textAfter(element)
}

function textOf(element: Element, walk: Walk): string {
  const { seen, from } = walk
  if (seen.has(element) || hasNoText(element) || (!walk.withHidden && isHidden(element))) return ''
  // 2B comes before the element counts as seen, as it may name itself among its labels.
  const references = referencedBy(element, 'aria-labelledby')
  const referenced = from === 'reference' ? '' : joined(references, 'reference', walk)
  if (referenced.trim()) return referenced
  seen.add(element)

  const role = ariaRole(element) ?? ''
  const inner: Walk = from === 'start' ? { ...walk, from: 'content' } : walk
  const value = from === 'start' || references.includes(element) ? undefined : embeddedValue(element, role, inner)
  const given = value ?? (attribute(element, 'aria-label') || (role === 'none' ? undefined : nativeName(element, walk)))
  if (given !== undefined) return given

  const isLabel = from === 'label' || from === 'reference'
  const usesContent =
    isLabel ||
    NAMED_BY_CONTENT.test(role) ||
    element.localName === 'summary' ||
    (from === 'content' && ADDS_CONTENT.test(role))
  const content = usesContent ? contentOf(element, inner) : ''
  if (from === 'start' ? content.trim() : content) return content
  return role === 'none' ? '' : attribute(element, 'title')
}

/** The name, with its white space as the page has it. */
export function ariaName(element: Element): string {
  if (UNNAMED.test(ariaRole(element) ?? '')) return ''
  return textOf(element, { seen: new Set(), from: 'start', withHidden: isHidden(element) }).trim()
}
