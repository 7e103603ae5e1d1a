// One text on its way into one field: where its keys may go, and whether the field took it.
import type { NoEffect } from '../../protocol/messages.js'
import { elementAt } from '../actionability.js'
import { deepAll, focused, innerText } from '../dom.js'
import { isVisible } from '../visibility.js'
import { copyFrom, drawnText, EDITABLE, type FieldKind, kindOf, richText } from './editors.js'
import { noEffect } from './effect.js'
import { guardKeys, type Keys, type Typist } from './key-guard.js'
import { faultIn, isDecoration, tidy } from './typed-text.js'

export interface FillArgs {
  value: string
  append: boolean
  /** `paste` and `insert` put the text in at once. `search` types over the old text, which is never deleted first. */
  by: 'keys' | 'paced keys' | 'search' | 'paste' | 'insert'
  isSecret: boolean
}

const NARROW = 100

const squeeze = (text: string) => text.replace(/\s/g, '')

/** Code boxes, and the parts of a date or a card number, pass the focus on once they are full. */
function isNextBox(from: Element, to: Element): boolean {
  if (from.role === 'spinbutton' && to.role === 'spinbutton') return !!from.closest('[role=group]')?.contains(to)
  if (!(from instanceof HTMLInputElement && to instanceof HTMLInputElement) || !from.value) return false
  const inputs = deepAll(document, 'input:not([type=hidden])').filter(it => it === from || isVisible(it))
  if (inputs[inputs.indexOf(from) + 1] !== to) return false
  const isFull = from.maxLength > 0 && from.value.length >= from.maxLength
  return isFull || to.maxLength === 1 || Math.max(from.offsetWidth, to.offsetWidth) <= NARROW
}

function isReplacement(old: Element, next: Element): boolean {
  const isSame = (name: string) => old.getAttribute(name) === next.getAttribute(name)
  return !old.isConnected && old.localName === next.localName && ['name', 'type', 'placeholder'].every(isSame)
}

/** A search box may open a larger one over itself when it gets the focus. */
function hasGivenWay(field: Element): boolean {
  const { x, y, width, height } = field.getBoundingClientRect()
  return !isVisible(field) || !field.contains(elementAt({ x: x + width / 2, y: y + height / 2 }) ?? null)
}

/** The element that keys would go to, if that is the field or acts for it. */
export function receiverFor(field: HTMLElement): HTMLElement | undefined {
  const active = focused() as HTMLElement | null
  if (!active || active === field) return field
  if (field.isContentEditable && (active.contains(field) || field.contains(active))) return field
  const isHandedOn = kindOf(field) === 'other' || hasGivenWay(field)
  return isHandedOn && active.matches(EDITABLE) ? active : kindOf(field) === 'other' ? field : undefined
}

export class Filling implements Typist {
  readonly kind: FieldKind
  readonly keys: Keys
  #before: string
  #hasChanged = false
  #wasWhole = false
  /** The keys have moved on by the page's design: to the next box, or past an Enter. */
  #hasMovedOn = false
  /** What a code editor gave to the clipboard while all was selected. */
  #copied: string | undefined
  readonly #drawnBefore: string

  constructor(
    public field: HTMLElement,
    readonly args: FillArgs,
  ) {
    this.kind = kindOf(field)
    this.#before = this.#text()
    this.#drawnBefore = this.kind === 'code' ? squeeze(drawnText(field)) : ''
    this.keys = guardKeys(args.value, args.by === 'paced keys', this)
  }

  /** The whole text that the field should hold. */
  get wanted(): string {
    return (this.args.append ? this.#before : '') + this.args.value
  }

  get isEmpty(): boolean {
    if (this.kind === 'rich') return !this.field.textContent && !this.field.querySelector('img, hr, li, table')
    return this.kind !== 'code' && !this.#before && !(this.field as HTMLInputElement).validity?.badInput
  }

  #text(): string {
    if (this.kind === 'code') return this.#copied ?? ''
    if (this.kind === 'rich') return richText(this.field)
    const { value = innerText(this.field) + this.field.ariaValueNow } = this.field as HTMLInputElement
    return value
  }

  /** Reads a code editor, in which all is selected. */
  copy(isStart: boolean): void {
    this.#copied = copyFrom(this.field)
    if (!isStart) return
    this.#before = this.#text()
    this.#copied = undefined
  }

  accepts(element: Element): boolean {
    const { field, kind } = this
    if (element === field || kind === 'other') return true
    if (kind === 'rich' && element.matches(EDITABLE) && (element.contains(field) || field.contains(element)))
      return true
    if (this.keys.chars[this.keys.taken - 1] === '\n' || isNextBox(field, element)) this.#hasMovedOn = true
    else if (!isReplacement(field, element)) return false
    this.field = element as HTMLElement
    return true
  }

  beforeKey(index: number, key: string): void {
    this.afterKey()
    if (key === '\n' && this.kind === 'line') this.#hasMovedOn = true
    if (index > 0 || this.args.append || (this.kind !== 'line' && this.kind !== 'lines')) return
    // A field may answer its emptying with a default, which the text has to replace too.
    const input = this.field as HTMLInputElement
    if (input.value === '0' || !isDecoration(input.value)) input.select()
  }

  afterKey(): void {
    // Reading the text of an editor forces a layout.
    if (this.kind === 'code' || (this.kind === 'rich' && this.#hasChanged)) return
    const text = this.#text()
    this.#hasChanged ||= text !== this.#before
    this.#wasWhole ||= text === this.wanted
  }

  refocus(): void {
    this.field.focus({ preventScroll: true })
  }

  /** Whether the field may act on the text and empty itself, with no Enter. */
  #isComplete(): boolean {
    const { maxLength, autocomplete } = this.field as HTMLInputElement
    return autocomplete === 'one-time-code' || (maxLength > 0 && this.wanted.length >= maxLength)
  }

  judge(): NoEffect | undefined {
    const { field, keys, kind, args } = this
    if (keys.lostTo) return noEffect(field, `the focus moved to ${keys.lostTo}, so the rest was not typed`, 'again')
    if (keys.isHeld) return noEffect(field, 'the rest was not typed', 'resume')
    if (this.#hasMovedOn || !field.isConnected || args.by === 'search') return undefined
    const now = this.#text()
    const hasChanged = this.#hasChanged || now !== this.#before || (kind === 'code' && args.value.includes('\n'))
    if (kind === 'other')
      return hasChanged || isShown(field, args.value) ? undefined : noEffect(field, 'it took no key')
    if (kind === 'code' && this.#copied === undefined) return this.#judgeDrawn()
    // An Enter at the end may do anything: send a message, take a suggestion or run a command.
    if (/^[^\n]+\n$/.test(args.value) && hasChanged && !now.includes(args.value)) return undefined
    if (!now && hasChanged && this.#isComplete()) return undefined
    // Starting again would cost a document its formatting.
    const isAddition = kind === 'rich' && args.append
    const fault = faultIn({
      kind,
      wanted: this.wanted,
      before: this.#before,
      now,
      hasChanged,
      wasWhole: this.#wasWhole,
      isInserted: isAddition || args.by === 'paste' || args.by === 'insert',
    })
    if (!fault) return undefined
    const isHidden = args.isSecret || (field as HTMLInputElement).type === 'password'
    const why = !tidy(now)
      ? 'it is empty'
      : isHidden
        ? 'it holds another text'
        : `it holds ${JSON.stringify(tidy(now))}`
    return noEffect(field, why, isAddition ? undefined : fault === 'lost' ? 'again' : 'insert')
  }

  /** For an editor that copies nothing: because it is empty, or because it has no clipboard. */
  #judgeDrawn(): NoEffect | undefined {
    const { field, args } = this
    const [drawn, value, before] = [squeeze(drawnText(field)), squeeze(args.value), this.#drawnBefore]
    // A terminal takes a line away, and may paint its text.
    if (args.value.endsWith('\n') || (!drawn && field.parentElement?.parentElement?.querySelector('canvas')))
      return undefined
    const at = drawn.indexOf(value)
    if (at < 0) return noEffect(field, 'it does not show the text', drawn === before ? undefined : 'insert')
    if (!value) return undefined
    if (/^[)\]}"']+$/.test(drawn.slice(at + value.length))) return noEffect(field, 'it adds to the text', 'insert')
    const keepsOld = !args.append && /\p{L}/u.test(before) && drawn.replace(value, '').includes(before)
    return keepsOld ? noEffect(field, 'it keeps its old text') : undefined
  }
}

const isShown = (element: Element, text: string) => innerText(element).toLowerCase().includes(text.toLowerCase())
