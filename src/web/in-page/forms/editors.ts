// Finding, reading and pasting into the element that takes a field's keys.
import { controlOf, deepAll, innerText, selfAndAncestors } from '../dom.js'
import { isLaidOut, isVisible } from '../visibility.js'
import { surfaceOf } from './surface.js'

export const EDITABLE = '[contenteditable]:not([contenteditable=false]), textarea, input:not([type=hidden]), iframe'

/**
 * `line` and `lines` hold their text in `value`, and `rich` in the DOM. A `code` editor takes keys through a stand-in,
 * and keeps the text and the selection to itself. An `other` element has the focus and makes of keys what it likes.
 */
export type FieldKind = 'line' | 'lines' | 'rich' | 'code' | 'other'

const hasEditContext = (element: Element) => Boolean(Reflect.get(element, 'editContext'))

export function kindOf(field: Element): FieldKind {
  if (field.localName === 'input') return 'line'
  if (field.localName === 'textarea') return surfaceOf(field) ? 'code' : 'lines'
  if ((field as HTMLElement).isContentEditable) return 'rich'
  return hasEditContext(field) ? 'code' : 'other'
}

function editorIn(element: Element): Element | undefined {
  const parts = deepAll(element, `${EDITABLE}, [role=textbox], [role=slider]`)
  return (
    parts.find(part => part.matches('[contenteditable]:not([contenteditable=false]), iframe') && isVisible(part)) ??
    parts.find(hasEditContext) ??
    parts.find(part => part.matches(`${EDITABLE}, [role=slider]`) && isLaidOut(part)) ??
    // A stand-in may have no size at all.
    parts.find(part => kindOf(part) === 'code')
  )
}

/** The part of an editor or of a web component that takes the keys. An editor may hide the textarea that it replaces. */
export function editorOf(found: Element): HTMLElement {
  const element = controlOf(found) as HTMLElement
  if (element.localName === 'textarea' && !element.checkVisibility()) {
    const beside = element.nextElementSibling && editorIn(element.nextElementSibling)
    if (beside && (beside.localName === 'iframe' || ['rich', 'code'].includes(kindOf(beside))))
      return beside as HTMLElement
  }
  if (element.matches(`${EDITABLE}, input, select`) || element.isContentEditable) return element
  return (editorIn(element) as HTMLElement | undefined) ?? element
}

/** The text of an editable element, without the placeholder that some editors draw inside it. */
export function richText(field: Element): string {
  let text = innerText(field)
  const hints = '[aria-hidden=true], [contenteditable=false]:is([class*=placeholder], [data-slate-placeholder])'
  for (const hint of field.querySelectorAll(hints)) text = text.replace(innerText(hint), '')
  return text
}

/** The lines that a code editor has drawn, with whatever else it shows, such as their numbers. */
export function drawnText(field: Element): string {
  const around = selfAndAncestors(surfaceOf(field) ?? field).slice(0, 2)
  return around.map(innerText).find(text => text.trim()) ?? ''
}

/** Returns the data if the page handled the event. The system's clipboard is left alone. */
function clipboardEvent(field: Element, type: 'copy' | 'paste', text?: string): DataTransfer | undefined {
  const event = new ClipboardEvent(type, {
    clipboardData: new DataTransfer(),
    bubbles: true,
    cancelable: true,
    composed: true,
  })
  // Firefox gives the event data of its own.
  if (text !== undefined) event.clipboardData?.setData('text/plain', text)
  return field.dispatchEvent(event) ? undefined : (event.clipboardData ?? undefined)
}

/** What an editor has selected, which it tells only to the clipboard. */
export function copyFrom(field: Element): string | undefined {
  return clipboardEvent(field, 'copy')?.getData('text/plain') || (field as HTMLTextAreaElement).value || undefined
}

/** Editors add nothing of their own to pasted text. Returns false if the page left the event to the browser. */
export const pasteInto = (field: Element, text: string): boolean => clipboardEvent(field, 'paste', text) !== undefined
