import { PUNCTUATION_CODES } from '../drivers/keyboard.js'

const MODIFIER = /^(Alt|AltGraph|Control|Meta|Shift)(Left|Right)?$/

/** Names without case, spaces or underscores. */
const ALIASES: Record<string, string> = {
  ctrl: 'Control',
  cmd: 'Meta',
  command: 'Meta',
  os: 'Meta',
  super: 'Meta',
  option: 'Alt',
  altgr: 'AltGraph',
  esc: 'Escape',
  return: 'Enter',
  del: 'Delete',
  spacebar: 'Space',
  separator: 'Comma',
  numpadcomma: 'Comma',
  up: 'ArrowUp',
  down: 'ArrowDown',
  left: 'ArrowLeft',
  right: 'ArrowRight',
  ...Object.fromEntries(
    ['Add', 'Divide', 'Decimal', 'Multiply', 'Subtract'].map(it => [it.toLowerCase(), `Numpad${it}`]),
  ),
}

const NAMES = [
  ...['Alt', 'AltGraph', 'Control', 'Meta', 'Shift'],
  ...['Enter', 'Tab', 'Escape', 'Backspace', 'Delete', 'Insert', 'Space'],
  ...['Home', 'End', 'PageUp', 'PageDown', 'ArrowUp', 'ArrowDown', 'ArrowLeft', 'ArrowRight', 'CapsLock', 'Pause'],
]

function standardName(name: string): string | undefined {
  return Object.hasOwn(ALIASES, name) ? ALIASES[name] : NAMES.find(known => known.toLowerCase() === name)
}

/** The standard name of a key, from any of the spellings that CodeceptJS takes: `Ctrl`, `LEFT ALT`, `Down arrow`. */
export function keyName(key: string): string {
  // A key is pressed by its code, so that Shift changes the character as it would for a user.
  if (/^[a-z]$/.test(key)) return `Key${key.toUpperCase()}`
  if (/^\d$/.test(key)) return `Digit${key}`
  if (Array.from(key).length === 1) return PUNCTUATION_CODES[key] ?? key
  const plain = key.replace(/[\s_]/g, '').toLowerCase()
  if (/^(ctrl|control|cmd|command)or(ctrl|control|cmd|command)$/.test(plain)) {
    return process.platform === 'darwin' ? 'Meta' : 'Control'
  }
  const whole = standardName(plain)
  if (whole) return whole
  const [, before, base = '', after] = /^(left|right|up|down)?(.+?)(left|right|up|down)?$/.exec(plain) ?? []
  const side = before ?? after ?? ''
  const modifier = standardName(base)
  if (modifier && MODIFIER.test(modifier) && /left|right/.test(side))
    return modifier + (side === 'left' ? 'Left' : 'Right')
  return standardName(base + side) ?? key
}

export function isModifier(name: string): boolean {
  return MODIFIER.test(name)
}
