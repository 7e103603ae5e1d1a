import { RunthroughError } from '../../kernel/public.js'

export function unknownKey(key: string, cause?: unknown): RunthroughError {
  const hint = 'Use a name such as Enter, Tab, Escape or ArrowDown. To type text, use I.type().'
  return new RunthroughError(`There is no key "${key}".`, { code: 'UNKNOWN_KEY', hint, cause })
}
