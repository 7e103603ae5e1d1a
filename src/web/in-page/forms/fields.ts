// The page's half of filling a field.
import type { Outcome } from '../../protocol/messages.js'
import { beginAction } from '../actions.js'
import { describe, focused } from '../dom.js'
import { byRef, refOf } from '../refs.js'
import { type ActionArgs, unsuitable, withTarget } from '../target.js'
import { editorOf, kindOf, pasteInto } from './editors.js'
import { dispatchChange, expectEffect, noEffect } from './effect.js'
import { type FillArgs, Filling, receiverFor } from './filling.js'
import { afterQuickTimers, guardKeys, hasQuickTimers, releaseKeys } from './key-guard.js'
import { checkControl } from './surface.js'

const SET_NATIVELY = ['date', 'time', 'datetime-local', 'month', 'week', 'color', 'range']
const NOT_TEXT = ['checkbox', 'radio', 'file', 'submit', 'button', 'image', 'reset', 'hidden']

/** Returns false, and leaves the input as it was, if the browser does not take the value. */
function setNatively(input: HTMLInputElement, value: string): boolean {
  // In the page's own world, a framework may have put a setter on the element that would hide the change from it.
  const set = (text: string) => Reflect.set(HTMLInputElement.prototype, 'value', text, input)
  const before = input.value
  set(value)
  const isKept = { color: input.value === value.toLowerCase(), range: Number(input.value) === Number(value) }
  if (value && !(isKept[input.type as keyof typeof isKept] ?? input.value !== '')) return !set(before)
  const isChange = input.value !== before
  dispatchChange(input)
  const isPutBack = () => isChange && input.isConnected && input.value === before
  expectEffect(() => (isPutBack() ? noEffect(input, before ? `it still holds "${before}"` : 'it is empty') : undefined))
  return true
}

function placeCaret(field: HTMLElement, append: boolean): void {
  if (!(field instanceof HTMLInputElement || field instanceof HTMLTextAreaElement)) {
    getSelection()?.selectAllChildren(field)
    if (append) getSelection()?.collapseToEnd()
  } else if (!append) field.select()
  else if (field.selectionStart !== null) field.setSelectionRange(field.value.length, field.value.length)
}

export interface Typing {
  /** `type` and `slide`: the field has the focus and waits for keys. `frame`: the editor is in a frame. */
  next: 'type' | 'slide' | 'frame' | 'done'
  id: string
  /** Combinations to press first: to delete the old text, or to reach its end where a script cannot. */
  firstKeys?: string[][]
  /** For an editor that can be read only while all is selected. */
  code?: { selectAll: string[]; toEnd: string[] } | undefined
  /** An addition to a document is pasted where keys could set off the editor's help. */
  paste?: boolean
}

let filling: Filling | undefined
/** Lets the keys that the guard held back through. */
let resume: (() => string) | undefined

function prepareKeys(field: HTMLElement, args: FillArgs): Omit<Typing, 'id'> {
  const current = new Filling(field, args)
  const { kind, keys } = current
  const { append, by, value } = args
  filling = current
  resume = () => {
    expectEffect(() => current.judge())
    return releaseKeys(keys, current)
  }
  expectEffect(() => current.judge())
  if (kind === 'other') return { next: 'type' }
  const isApple = /Mac|iPhone|iPad/.test(navigator.platform)
  const selectAll = [isApple ? 'Meta' : 'Control', 'KeyA']
  const toEnd = isApple ? ['Meta', 'ArrowDown'] : ['Control', 'End']
  if (kind === 'code') return { next: 'type', code: { selectAll, toEnd }, firstKeys: [append ? toEnd : ['Backspace']] }
  placeCaret(field, append)
  // An editor keeps a selection of its own, and may draw only a part of its document.
  const isEditor = kind === 'rich' && field.childElementCount > 0
  if (append) {
    const firstKeys = isEditor ? [toEnd] : (field as HTMLInputElement).selectionStart === null ? [['End']] : []
    return { next: 'type', firstKeys, paste: isEditor && /[([{]|\n./s.test(value) }
  }
  if (current.isEmpty || (value && kind !== 'rich' && !by.endsWith('keys'))) return { next: 'type' }
  return { next: 'type', firstKeys: [...(isEditor ? [selectAll] : []), ['Backspace']] }
}

export function startTyping(args: ActionArgs & FillArgs): Promise<Outcome<Typing>> {
  const { value } = args
  return withTarget<Typing>(args, async found => {
    const field = editorOf(found) as HTMLInputElement
    const id = refOf(field)
    if (field.localName === 'iframe') return { state: 'ready', next: 'frame', id }
    const isInput = field.localName === 'input'
    if (isInput && NOT_TEXT.includes(field.type)) return unsuitable(field, 'it takes no text')
    if (kindOf(field) === 'other' && field.tabIndex < 0) return unsuitable(field, 'it is not editable')

    const outcome = await checkControl(field)
    // The cover may be the last field's suggestions or calendar, which a user closes by moving on with Tab.
    if (outcome.state === 'covered' && focused()?.matches('input, textarea')) field.focus({ preventScroll: true })
    if (outcome.state !== 'ready') return outcome

    beginAction()
    field.focus({ preventScroll: true })
    // In answer to the focus, a page may unlock the field, move the caret or redraw it.
    if (hasQuickTimers()) await afterQuickTimers()
    if (!field.isConnected) return { state: 'missing' }
    if (field.readOnly || field.ariaReadOnly === 'true') return { state: 'readonly', element: describe(field) }
    if (isInput && SET_NATIVELY.includes(field.type)) {
      if (setNatively(field, value)) return { state: 'ready', next: 'done', id }
      // Older suites type a date in the order that the browser shows it.
      const isTyped = !['color', 'range'].includes(field.type) && /^(?!\d{4}-)[\d\s/.:apm-]+$/i.test(value)
      if (!isTyped) return unsuitable(field, `it does not accept that value as a ${field.type}`)
      return { state: 'ready', next: 'type', id }
    }
    if (field.role === 'slider' && !isInput) {
      const isInRange =
        Number(value) >= Number(field.ariaValueMin ?? 0) && Number(value) <= Number(field.ariaValueMax ?? 100)
      return value.trim() && isInRange
        ? { state: 'ready', next: 'slide', id }
        : unsuitable(field, 'it does not accept that value as a slider')
    }
    const receiver = receiverFor(field)
    if (!receiver) return { state: 'disabled', element: describe(field), why: 'it does not keep the focus' }
    return { state: 'ready', id, ...prepareKeys(receiver, args) }
  })
}

/** Begins an action that types into whatever has the focus. */
export function beginKeys({ text, isPaced }: { text: string; isPaced: boolean }): null {
  beginAction()
  const keys = guardKeys(text, isPaced)
  resume = () => releaseKeys(keys)
  expectEffect(() => (keys.isHeld ? noEffect(document.documentElement, 'the rest was not typed', 'resume') : undefined))
  return null
}

/** Begins an action for the keys that the guard held back, and returns them. */
export function resumeKeys(): string {
  beginAction()
  return resume?.() ?? ''
}

/** The whole text that the field should hold, for a second try at an addition. */
export const wantedText = (): string | null => filling?.wanted ?? null

export const keepsFocus = (): boolean => !!filling && focused() === filling.field

export function readSelection({ isStart }: { isStart: boolean }): null {
  filling?.copy(isStart)
  return null
}

/** Returns false if the page leaves pasting to the browser. */
export function pasteText(): boolean {
  return !filling || filling.keys.lostTo !== undefined || pasteInto(filling.field, filling.args.value)
}

export function sliderValue({ id }: { id: string }): { value: number; hasFocus: boolean; element: string } | null {
  const slider = byRef(id)
  return slider
    ? { value: Number(slider.ariaValueNow), hasFocus: focused() === slider, element: describe(slider) }
    : null
}
