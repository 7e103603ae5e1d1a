// Input as W3C actions, which classic WebDriver and BiDi share.

import type { InputEvent, Point } from '../driver.js'
import { PUNCTUATION_CODES, unknownKey } from './keyboard.js'

const run = (first: number, names: string) =>
  names.split(' ').map((name, index) => [name, String.fromCharCode(first + index)])
const numbered = (prefix: string, from: number, to: number) =>
  Array.from({ length: to - from + 1 }, (_, index) => prefix + (from + index)).join(' ')

/** The protocol represents each named key by a private-use code point. */
const KEYS = new Map([
  ...run(0xe001, 'Cancel Help Backspace Tab Clear Enter NumpadEnter Shift Control Alt Pause Escape'),
  ...run(0xe008, 'ShiftLeft ControlLeft AltLeft'),
  ...run(0xe00e, 'PageUp PageDown End Home ArrowLeft ArrowUp ArrowRight ArrowDown Insert Delete'),
  ...run(
    0xe01a,
    `${numbered('Numpad', 0, 9)} NumpadMultiply NumpadAdd NumpadComma NumpadSubtract NumpadDecimal NumpadDivide`,
  ),
  ...run(0xe031, `${numbered('F', 1, 12)} Meta`),
  ...run(0xe03d, 'MetaLeft'),
  ...run(0xe050, 'ShiftRight ControlRight AltRight MetaRight'),
  ...Object.entries(PUNCTUATION_CODES).map(([char, code]) => [code, char]),
  ['Space', ' '],
  ['\n', '\ue006'],
] as [string, string][])

function valueOfKey(key: string): string {
  const value = KEYS.get(key) ?? /^(?:Key|Digit)(\w)$/.exec(key)?.[1]?.toLowerCase() ?? key
  if (Array.from(value).length !== 1) throw unknownKey(key)
  return value
}

const shifted = (char: string) => '~!@#$%^&*()_+{}|:"<>?'["`1234567890-=[]\\;',./".indexOf(char)] ?? char.toUpperCase()

export interface ActionSource {
  type: 'key' | 'pointer' | 'wheel'
  id: string
  actions: object[]
}

interface InputChannel {
  perform(source: ActionSource): Promise<unknown>
  /** Evaluates an expression in the frame that has the focus. */
  evaluate(expression: string): Promise<unknown>
}

const BUTTONS = { left: 0, middle: 1, right: 2 }

const isNear = (a: Point, b: Point | undefined): boolean => !!b && Math.hypot(a.x - b.x, a.y - b.y) <= 8

/** The keyboard and the mouse of one tab. */
export class InputDevices {
  #mouse = 0
  #isPressed = false
  #at: Point | undefined
  #pressedAt: Point | undefined
  /** What each key that is down was sent as, which its release has to repeat. */
  #held = new Map<string, string>()

  /** Not every browser lets a held Shift change the character. */
  #valueOf(key: string, isDown: boolean): string {
    const plain = valueOfKey(key)
    const hasShift = this.#held.has('\ue008') || this.#held.has('\ue050')
    const value = this.#held.get(plain) ?? (hasShift && key.length > 1 ? shifted(plain) : plain)
    if (isDown) this.#held.set(plain, value)
    else this.#held.delete(plain)
    return value
  }

  async send(events: InputEvent[], channel: InputChannel): Promise<void> {
    // A wrong key in a combination must not leave the others held.
    for (const event of events) if ('key' in event) valueOfKey(event.key)
    const batches: (ActionSource | string)[] = []
    const add = (type: ActionSource['type'], ...actions: object[]) => {
      const last = batches.at(-1)
      const id = type === 'pointer' ? `mouse-${this.#mouse}` : type
      if (typeof last === 'object' && last.id === id) last.actions.push(...actions)
      else batches.push({ type, id, actions })
    }
    for (const event of events) {
      switch (event.type) {
        case 'move': {
          const move = { type: 'pointerMove', x: Math.round(event.x), y: Math.round(event.y), duration: 0 }
          // A browser counts quick clicks of one mouse on one spot as a double click, so a gesture there gets a new mouse.
          // Elsewhere the mouse stays the same, or Firefox would not tell an element that the pointer has left it.
          if (event === events[0] && !this.#isPressed && isNear(move, this.#pressedAt)) {
            if (!isNear(move, this.#at)) add('pointer', move)
            this.#mouse++
            this.#pressedAt = undefined
          }
          // A move to where the pointer is sends nothing, but a drop needs a second move over its target.
          if (this.#isPressed && move.x === this.#at?.x && move.y === this.#at.y)
            add('pointer', { ...move, x: Math.abs(move.x - 1) })
          add('pointer', move)
          this.#at = move
          break
        }
        case 'wheel': {
          const [x, y, deltaX, deltaY] = [event.x, event.y, event.deltaX, event.deltaY].map(Math.round)
          add('wheel', { type: 'scroll', x, y, deltaX, deltaY })
          break
        }
        case 'down':
        case 'up':
          this.#isPressed = event.type === 'down'
          this.#pressedAt = this.#at
          add('pointer', { type: this.#isPressed ? 'pointerDown' : 'pointerUp', button: BUTTONS[event.button] })
          break
        case 'keyDown':
        case 'keyUp':
          add('key', { type: event.type, value: this.#valueOf(event.key, event.type === 'keyDown') })
          break
        case 'insert':
          batches.push(event.text)
          break
        case 'type':
          for (const char of event.text) {
            // A Tab key would leave the field, and the protocol would take the others for keys such as Enter.
            if (/[\t\ue000-\ue05d]/.test(char)) batches.push(char)
            else add('key', { type: 'keyDown', value: valueOfKey(char) }, { type: 'keyUp', value: valueOfKey(char) })
          }
      }
    }
    for (const batch of batches) {
      if (typeof batch === 'object') await channel.perform(batch)
      else await channel.evaluate(`void document.execCommand('insertText', false, ${JSON.stringify(batch)})`)
    }
  }
}
