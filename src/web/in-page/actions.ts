// The page's half of each action. Each either returns `NotReady` and changes nothing, or does its part.

import type { Point } from '../driver.js'
import type { FileData, Outcome, Target } from '../protocol/messages.js'
import {
  approachOf,
  checkActionability,
  elementAt,
  isProxyControl,
  middleOf,
  throughFrame,
  whyHidden,
} from './actionability.js'
import { twoAnimationFrames } from './animation-frames.js'
import { noteActionStart } from './before-actions.js'
import { callTracker } from './channel.js'
import { controlOf, deepAll, describe, focused, isChecked, isDisabled, labelsOf, normalizeText } from './dom.js'
import { findOne } from './find.js'
import { startHitTargetCheck, stopHitTargetCheck } from './hit-target.js'
import { scrollToShow } from './motion.js'
import { byRef, refOf } from './refs.js'
import { roleOf } from './selectors.js'
import { isLaidOut, isVisible } from './visibility.js'

export interface ActionArgs {
  target: Target
  highlight?: boolean
}

/** What the engine knows of the call in progress. */
export const current = { settleMs: 0, actionBeganAt: 0, knownUrl: '' }

/** From here on, work that the page starts is attributed to the action. */
export function beginAction(): null {
  stopHitTargetCheck()
  noteActionStart()
  current.actionBeganAt = performance.now()
  current.knownUrl = location.href
  callTracker('beginAction', current.settleMs)
  return null
}

type Act<Ready> = (element: Element) => Outcome<Ready> | Promise<Outcome<Ready>>

async function withTarget<Ready>({ target, highlight }: ActionArgs, act: Act<Ready>): Promise<Outcome<Ready>> {
  const element = findOne(target)
  if (!(element instanceof Element)) return element
  const outcome = await act(element)
  if (highlight && outcome.state === 'ready') element.animate({ outline: ['3px solid red', '3px solid red'] }, 500)
  return outcome
}

const unsuitable = (element: Element, why: string) =>
  ({ state: 'unsuitable', element: describe(element), why }) as const
const isBox = (element: Element) => element.matches('input[type=checkbox], input[type=radio]')

function dispatchChange(element: Element): void {
  element.dispatchEvent(new Event('input', { bubbles: true, composed: true }))
  element.dispatchEvent(new Event('change', { bubbles: true }))
}

export interface PointArgs extends ActionArgs {
  /** `click` needs an enabled target and checks the hit. `drop` belongs to an action that has begun. `check` is no action. */
  purpose: 'click' | 'hover' | 'drop' | 'check'
  /** The state that a checkbox should have. If it has, there is no point to click. */
  checked?: boolean
  /** The point's offset from the element's top left corner. */
  offset?: Point
  /** Lets the answer be an `approach`. */
  mayApproach?: boolean
}

export interface PointFound {
  point?: Point
  /** The target is not ready, but may become so once the pointer is here. */
  approach?: Point
}

export function clickablePoint(args: PointArgs): Promise<Outcome<PointFound>> {
  const { purpose, checked, offset } = args
  return withTarget<PointFound>(args, async element => {
    if (checked !== undefined && isChecked(element) === checked) return { state: 'ready' }
    const enabled = purpose === 'click' || purpose === 'check'
    const outcome = await checkActionability(element, { enabled, viaLabel: isBox(element) })
    if (outcome.state !== 'ready') {
      // During a drag, libraries lay what is dragged over the page, or turn its pointer events off.
      const point = purpose === 'drop' && ['covered', 'disabled'].includes(outcome.state) && middleOf(element)
      if (point) return { state: 'ready', point }
      const approach = args.mayApproach && approachOf(element, outcome)
      return approach ? { state: 'ready', approach } : outcome
    }
    if (purpose === 'check' || purpose === 'drop') return outcome
    beginAction()
    if (!offset) {
      startHitTargetCheck(element)
      return outcome
    }
    const { left, top } = element.getBoundingClientRect()
    return { state: 'ready', point: { x: left + offset.x, y: top + offset.y } }
  })
}

/** Converts a point of a child frame to this document, and checks that nothing here covers it. */
export function pointInParentFrame({ id, point: inner }: { id: string; point: Point }): Outcome<{ point: Point }> {
  const frame = byRef(id)
  if (!frame) return { state: 'missing' }
  if (!isVisible(frame)) return whyHidden(frame)
  if (elementAt(throughFrame(frame, inner)) !== frame) {
    scrollToShow(frame)
    const { y } = throughFrame(frame, inner)
    if (y < 0 || y > innerHeight) scrollBy({ top: y - innerHeight / 2, behavior: 'instant' })
  }
  const point = throughFrame(frame, inner)
  const hit = elementAt(point)
  if (hit === frame) return { state: 'ready', point }
  return hit ? { state: 'covered', element: describe(frame), by: describe(hit) } : whyHidden(frame)
}

/** A lazy frame stays blank until a person scrolls near it. */
export function revealFrame({ id }: { id: string }): null {
  const frame = byRef(id)
  const inner = frame instanceof HTMLIFrameElement && frame.contentDocument
  const isBlank = inner ? inner.URL === 'about:blank' && !inner.body?.firstChild : frame?.matches('[loading=lazy]')
  if (frame && isBlank) scrollToShow(frame, 'nearest')
  return null
}

export function frameOrigin({ id }: { id: string }): Point {
  const frame = byRef(id)
  return frame ? throughFrame(frame, { x: 0, y: 0 }) : { x: 0, y: 0 }
}

export { pointerArrived } from './hit-target.js'

const SET_NATIVELY = ['date', 'time', 'datetime-local', 'month', 'week', 'color', 'range']
const NOT_TEXT = ['checkbox', 'radio', 'file', 'submit', 'button', 'image', 'reset', 'hidden']
const EDITABLE = '[contenteditable]:not([contenteditable=false]), textarea, input:not([type=hidden]), iframe'

/** The part of a rich editor, or of a web component, that takes the keys. */
function editorOf(element: Element): Element {
  if (element.matches(`${EDITABLE}, input, select`) || (element as HTMLElement).isContentEditable) return element
  const parts = deepAll(element, EDITABLE)
  return (
    parts.find(part => part.matches('[contenteditable], iframe') && isVisible(part)) ?? parts.find(isLaidOut) ?? element
  )
}

/** Returns false, and leaves the input as it was, if the browser does not take the value. */
function setNatively(input: HTMLInputElement, value: string): boolean {
  // In the page's own world, a framework may have put a setter on the element that would hide the change from it.
  const set = (text: string) => Reflect.set(HTMLInputElement.prototype, 'value', text, input)
  const before = input.value
  set(value)
  const isKept = { color: input.value === value.toLowerCase(), range: Number(input.value) === Number(value) }
  if (value && !(isKept[input.type as keyof typeof isKept] ?? input.value !== '')) return !set(before)
  dispatchChange(input)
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
  /** `type`: the field has the focus and waits for keys. `done`: the value is set. `frame`: the editor is in a frame. */
  next: 'type' | 'done' | 'frame'
  id: string
  /** A key to press first: to delete the selected text, or to reach the end where a script cannot. */
  firstKey?: string | undefined
}

export function startTyping(args: ActionArgs & { value: string; append: boolean }): Promise<Outcome<Typing>> {
  const { value, append } = args
  return withTarget<Typing>(args, async found => {
    const field = editorOf(controlOf(found)) as HTMLInputElement
    const id = refOf(field)
    if (field.localName === 'iframe') return { state: 'ready', next: 'frame', id }
    const isInput = field.localName === 'input'
    const isPlain = isInput || field.localName === 'textarea'
    if (isInput && NOT_TEXT.includes(field.type)) return unsuitable(field, 'it takes no text')
    if (!isPlain && !field.isContentEditable && field.tabIndex < 0) return unsuitable(field, 'it is not editable')

    const outcome = await checkActionability(field, { enabled: true })
    // The cover may be the last field's suggestions or calendar, which a user closes by moving on with Tab.
    if (outcome.state === 'covered' && focused()?.matches('input, textarea')) field.focus({ preventScroll: true })
    if (outcome.state !== 'ready' && !(outcome.state === 'covered' && isProxyControl(field))) return outcome

    beginAction()
    field.focus({ preventScroll: true })
    // In answer to the focus, a page may unlock the field, move the caret or redraw it.
    if (hasQuickTimers()) await afterQuickTimers()
    if (!field.isConnected) return { state: 'missing' }
    if (field.readOnly) return { state: 'readonly', element: describe(field) }
    if (isInput && SET_NATIVELY.includes(field.type)) {
      if (setNatively(field, value)) return { state: 'ready', next: 'done', id }
      // Older suites type a date in the order that the browser shows it.
      const isTyped = !['color', 'range'].includes(field.type) && /^(?!\d{4}-)[\d\s/.:apm-]+$/i.test(value)
      if (!isTyped) return unsuitable(field, `it does not accept that value as a ${field.type}`)
      return { state: 'ready', next: 'type', id }
    }
    if (isPlain && !focused()?.matches(EDITABLE))
      return { state: 'disabled', element: describe(field), why: 'it does not keep the focus' }
    if (field.localName === 'select') return { state: 'ready', next: 'type', id }
    placeCaret(field, append)
    const isEmpty = isPlain ? field.value === '' && !field.validity.badInput : !field.textContent
    const firstKey = append ? (field.selectionStart === null ? 'End' : undefined) : isEmpty ? undefined : 'Backspace'
    return { state: 'ready', next: 'type', id, firstKey }
  })
}

export const hasQuickTimers = (): boolean => callTracker('hasQuickTimers') ?? false

/** Lets the timers and the frame that the last key set off run. */
export const afterQuickTimers = (): Promise<null> => new Promise(resolve => setTimeout(resolve, 16, null))

/** `widget` is the role of a list that is not a `<select>`, whose options have to be clicked. */
export function select(args: ActionArgs & { options: string[] }): Promise<Outcome<{ id: string; widget?: string }>> {
  return withTarget<{ id: string; widget?: string }>(args, async found => {
    const list = controlOf(found)
    const id = refOf(list)
    if (!(list instanceof HTMLSelectElement)) {
      const widget = roleOf(list) ?? ''
      if (['combobox', 'listbox', 'radiogroup'].includes(widget)) return { state: 'ready', id, widget }
      return unsuitable(list, 'it is not a <select>, combobox, listbox or radio group')
    }
    if (!list.multiple && args.options.length > 1) return unsuitable(list, 'it takes only one option')
    const outcome = await checkActionability(list, { enabled: true, viaLabel: true })
    if (outcome.state !== 'ready' && !(outcome.state === 'covered' && isProxyControl(list))) return outcome
    const all = Array.from(list.options)
    const chosen = []
    for (const wanted of args.options) {
      const option =
        all.find(it => normalizeText(it.label) === normalizeText(wanted)) ??
        all.find(it => normalizeText(it.value) === normalizeText(wanted))
      if (!option) return { state: 'no-option', option: wanted, options: all.map(it => it.label) }
      if (isDisabled(option)) return { state: 'disabled', element: describe(option) }
      chosen.push(option)
    }
    beginAction()
    for (const option of chosen) option.selected = true
    dispatchChange(list)
    return { state: 'ready', id }
  })
}

/** The list that an open combobox controls. */
export function popupOf({ id }: { id: string }): string | null {
  const box = byRef(id)
  const tree = (box?.getRootNode() ?? document) as Document
  const named = tree.getElementById(box?.getAttribute('aria-controls') ?? box?.getAttribute('aria-owns') ?? '')
  const list = [named ?? [], deepAll(document, '[role=listbox]')].flat().find(isVisible)
  return list ? refOf(list) : null
}

/** A file input is usually hidden behind a button, so it need not be visible. Anything else is a drop zone. */
export function fileTarget(args: ActionArgs): Promise<Outcome<{ id: string; isInput: boolean }>> {
  return withTarget<{ id: string; isInput: boolean }>(args, found => {
    const element = controlOf(found)
    const isInput = element.matches('input[type=file]')
    if (isDisabled(element)) return { state: 'disabled', element: describe(element) }
    if (!isInput && !isVisible(element)) return whyHidden(element)
    beginAction()
    return { state: 'ready', id: refOf(element), isInput }
  })
}

export function dropFiles({ id, files }: { id: string; files: FileData[] }): null {
  const dataTransfer = new DataTransfer()
  for (const { name, type, base64 } of files) {
    dataTransfer.items.add(new File([Uint8Array.from(atob(base64), char => char.charCodeAt(0))], name, { type }))
  }
  for (const type of ['dragenter', 'dragover', 'drop']) {
    byRef(id)?.dispatchEvent(new DragEvent(type, { dataTransfer, bubbles: true, cancelable: true, composed: true }))
  }
  return null
}

export function actByScript(
  args: ActionArgs & { how: 'click' | 'contextmenu' | 'focus' | 'blur' | 'show' },
): Promise<Outcome> {
  return withTarget<object>(args, found => {
    const element = found as HTMLElement
    if (args.how === 'focus' || args.how === 'show') {
      if (![element, ...labelsOf(element)].some(isLaidOut)) return whyHidden(element)
      if (args.how === 'focus' && isDisabled(element)) return { state: 'disabled', element: describe(element) }
    }
    beginAction()
    if (args.how === 'show') scrollToShow(element)
    else if (args.how === 'focus' || args.how === 'blur') element[args.how]()
    else {
      ;(focused() as HTMLElement | null)?.blur()
      const button = args.how === 'click' ? 0 : 2
      if (args.how === 'click' && element.click) element.click()
      else element.dispatchEvent(new MouseEvent(args.how, { button, bubbles: true, cancelable: true, composed: true }))
    }
    return { state: 'ready' }
  })
}

export function scrollToElement(args: ActionArgs & { offset: Point }): Promise<Outcome> {
  return withTarget<object>(args, element => {
    if (!element.getClientRects().length && !isVisible(element)) return whyHidden(element)
    beginAction()
    element.scrollIntoView({ behavior: 'instant' })
    const { left, top } = element.getBoundingClientRect()
    const { x, y } = args.offset
    // An element near the end cannot reach the corner, and the offset counts from the element all the same.
    if (x || y) scrollBy({ left: x && left + x, top: y && top + y, behavior: 'instant' })
    return afterScroll({ state: 'ready' } as const)
  })
}

export function scrollPage({ x, y }: { x: number; y: number | 'bottom' }): Promise<null> {
  beginAction()
  const top = y === 'bottom' ? Math.max(document.documentElement.scrollHeight, document.body?.scrollHeight ?? 0) : y
  scrollTo({ left: x, top, behavior: 'instant' })
  return afterScroll(null)
}

/** Scroll listeners and intersection observers are notified of a scroll only with the next animation frame. */
async function afterScroll<T>(result: T): Promise<T> {
  if (callTracker('fastLoopDelay') !== undefined) await twoAnimationFrames()
  return result
}

export const afterPaint = (): Promise<null> => afterScroll(null)

/** The last call of an action. It returns what a click hit in place of its target. */
export function endAction({ arrived }: { arrived: boolean }): string | null {
  if (arrived) current.knownUrl = location.href
  return stopHitTargetCheck() ?? null
}

/** Whether the document or URL has changed since the last action began, or since a step last ended with `arrived`. */
export const hasNavigated = (): boolean => current.knownUrl !== location.href
