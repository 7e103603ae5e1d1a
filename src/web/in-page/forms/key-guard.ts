// Keys are sent in one batch, and the page may change between two of them. The guard keeps the rest from the page if the
// focus has left the field, or if the page has set a quick timer that would run before a person's next key.
import { onNotice } from '../channel.js'
import { describe, focused } from '../dom.js'

/** What the guard tells the action that types into one field. */
export interface Typist {
  /** Whether keys may go to this element. */
  accepts(element: Element): boolean
  /** Runs before each key of the text. */
  beforeKey(index: number, key: string): void
  afterKey(): void
  refocus(): void
}

export interface Keys {
  chars: string[]
  /** How many have reached the page. */
  taken: number
  /** Each key is sent by itself, or they cannot be counted. */
  isPaced: boolean
  /** The rest was held back for a timer. */
  isHeld: boolean
  /** The element that took the focus. */
  lostTo?: string | undefined
}

const EVENTS = ['keydown', 'keypress', 'beforeinput', 'keyup']
const MODIFIERS = ['Shift', 'Control', 'Meta']

let guarded: { keys: Keys; typist: Typist | undefined; isDown: boolean } | undefined

let sawQuickTimer = false
onNotice('quickTimer', () => {
  sawQuickTimer = true
})

/** Whether the action has set off a timer or frame that would run between two keys of a typist. */
export const hasQuickTimers = (): boolean => sawQuickTimer

/** Lets the timers and the frame that the last key set off run. */
export function afterQuickTimers(): Promise<null> {
  if (guarded) guarded.keys.isPaced = true
  return new Promise(resolve => setTimeout(resolve, 16, null))
}

function onKeyDown({ key, ctrlKey, metaKey }: KeyboardEvent, keys: Keys, typist: Typist | undefined): void {
  const char = key === 'Enter' ? '\n' : key
  if (ctrlKey || metaKey || Array.from(char).length !== 1) return
  if (char !== keys.chars[keys.taken]) keys.isPaced = true
  keys.isHeld = keys.taken > 0 && !keys.isPaced && hasQuickTimers()
  if (keys.isHeld) return
  typist?.beforeKey(keys.taken, char)
  keys.taken++
}

function onEvent(event: Event): void {
  if (!guarded || !event.isTrusted || MODIFIERS.includes((event as KeyboardEvent).key)) return
  const { keys, typist } = guarded
  const isStopped = () => keys.isHeld || keys.lostTo !== undefined
  if (!isStopped()) {
    const receiver = focused() ?? document.documentElement
    if (event.type === 'keyup') typist?.afterKey()
    else if (typist && !typist.accepts(receiver)) keys.lostTo = describe(receiver).replace(/>.*/s, '>')
    else if (event.type === 'keydown') onKeyDown(event as KeyboardEvent, keys, typist)
    else if (event.type === 'beforeinput' && !guarded.isDown) {
      typist?.beforeKey(keys.taken, '')
      keys.taken += Array.from((event as InputEvent).data?.replaceAll('\t', '') ?? '').length
    }
    guarded.isDown = event.type !== 'keyup' && (guarded.isDown || event.type === 'keydown')
  }
  if (!isStopped()) return
  event.preventDefault()
  event.stopImmediatePropagation()
}

/** Keys that go to another frame cannot be stopped there, so the focus has to come back. */
function takeFocusFromFrame(): void {
  const { keys, typist } = guarded ?? {}
  const frame = focused()
  if (!keys || !typist || keys.taken >= keys.chars.length || frame?.localName !== 'iframe') return
  if (typist.accepts(frame)) return
  keys.lostTo ??= describe(frame)
  typist.refocus()
}

/** The focus is still on its way during this event, and for how long differs between browsers. */
function onWindowBlur(): void {
  queueMicrotask(takeFocusFromFrame)
  setTimeout(takeFocusFromFrame)
}

export function guardKeys(text: string, isPaced: boolean, typist?: Typist): Keys {
  // A tab is inserted with no key.
  const keys = {
    chars: Array.from(text.replaceAll('\t', '')),
    taken: 0,
    isPaced: isPaced || text.includes('\t'),
    isHeld: false,
  }
  guarded = { keys, typist, isDown: false }
  for (const type of EVENTS) addEventListener(type, onEvent, true)
  addEventListener('blur', onWindowBlur)
  addEventListener('input', takeFocusFromFrame)
  return keys
}

/** For when an action begins or ends. */
export function stopGuardingKeys(): void {
  sawQuickTimer = false
  guarded = undefined
}

/** Lets the keys that were held back through, and returns them. */
export function releaseKeys(keys: Keys, typist?: Typist): string {
  guarded = { keys: Object.assign(keys, { isHeld: false, isPaced: true }), typist, isDown: false }
  return keys.chars.slice(keys.taken).join('')
}
