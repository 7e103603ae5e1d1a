import { RunthroughError } from '../../kernel/public.js'

/** The `KeyboardEvent.code` of each punctuation key on a US keyboard. */
export const PUNCTUATION_CODES: Record<string, string> = {
  ';': 'Semicolon',
  '=': 'Equal',
  ',': 'Comma',
  '-': 'Minus',
  '.': 'Period',
  '/': 'Slash',
  '`': 'Backquote',
  '[': 'BracketLeft',
  '\\': 'Backslash',
  ']': 'BracketRight',
  "'": 'Quote',
}

export function unknownKey(key: string, cause?: unknown): RunthroughError {
  const hint = 'Use a name such as Enter, Tab, Escape or ArrowDown. To type text, use I.type().'
  return new RunthroughError(`There is no key "${key}".`, { code: 'UNKNOWN_KEY', hint, cause })
}
