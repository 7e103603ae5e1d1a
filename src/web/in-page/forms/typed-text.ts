// Tells what a page may make of typed text, as masks do, from text that went wrong.
import type { FieldKind } from './editors.js'

export interface Typed {
  kind: FieldKind
  /** The whole text that the field should hold. */
  wanted: string
  before: string
  now: string
  /** Whether the field held anything but `before` after some key. */
  hasChanged: boolean
  /** Whether it held `wanted` after some key. */
  wasWhole: boolean
  /** The text was put in at once, so that no key can be to blame. */
  isInserted: boolean
}

/** `lost`: the field is as it was. `garbled`: it holds something else, which putting the text in at once may mend. */
export type Fault = 'lost' | 'garbled'

const letters = (text: string) => text.toLowerCase().replace(/[^\p{L}\p{N}]/gu, '')
const marks = (text: string) => text.toLowerCase().replace(/\s/g, '')

/** Editors differ in how they write spaces and the gaps between paragraphs. */
export function tidy(text: string): string {
  const plain = text.replace(/[\u200b\ufeff\r]/g, '').replaceAll('\u00a0', ' ')
  return plain.replace(/[ \t]*\n(\s*\n)?/g, '\n').replace(/^\n|\s+$/g, '')
}

/** Whether `whole` gives `part` once some characters are left out. */
function isPartOf(part: string, whole: string): boolean {
  let at = 0
  return Array.from(part).every(char => {
    at = whole.indexOf(char, at) + 1
    return at > 0
  })
}

/** What a mask shows in an empty field: a zero, a pattern, or a fixed start such as `+44` or `https://`. */
export const isDecoration = (text: string): boolean =>
  /^[^\p{L}1-9]*$|^\+\d{1,4}[\W_]*$|^[dmyh]{2,4}([\W_]+[dmyhs]{2,4})+$|^\S{1,12}[:/_#@-] ?$/iu.test(text)

/** Whether the field took the text away because it was complete: a line to send, or a tag. */
function wasConsumed({ wanted, now }: Typed): boolean {
  const last = wanted.split(/[\n,;]/).at(-1) ?? ''
  return last !== wanted ? tidy(now).trim() === last.trim() : wanted.endsWith(' ') && !now
}

function faultInLine({ wanted, now, isInserted }: Typed): Fault | undefined {
  if (isInserted) return undefined
  if (now.startsWith(wanted) && /^[)\]}"'`]+$/.test(now.slice(wanted.length))) return 'garbled'
  if (isPartOf(letters(now), letters(wanted))) return undefined
  // A field that corrects each digit to its minimum makes another number of them.
  return /^\d+$/.test(now) || !letters(now).includes(letters(wanted)) ? 'garbled' : undefined
}

function faultInLines({ kind, wanted, now, isInserted }: Typed): Fault | undefined {
  const isRefusal = isPartOf(marks(now), marks(wanted))
  // An editor drops the characters that it takes for formatting, and adds its own indentation.
  if (!isInserted) return kind === 'lines' && isRefusal && now.length <= wanted.length ? undefined : 'garbled'
  const isReformatted = letters(now) === letters(wanted) && !isPartOf(marks(wanted), marks(now))
  return (isRefusal && now !== '') || isReformatted ? undefined : 'garbled'
}

export function faultIn(typed: Typed): Fault | undefined {
  const { kind, hasChanged, wasWhole } = typed
  const [wanted, before, now] = [typed.wanted, typed.before, typed.now].map(tidy) as [string, string, string]
  if (now === wanted) return undefined
  if (!wanted) return isDecoration(now) ? undefined : 'lost'
  if (hasChanged && wasConsumed(typed)) return undefined
  if (wasWhole && (now === before || !now) && letters(now) !== letters(wanted)) return 'lost'
  if (!hasChanged && now === before && letters(now) !== letters(wanted)) {
    // A mask may refuse all letters or all digits, but hardly both.
    const isEditor = kind === 'rich' || kind === 'code'
    if (isEditor || !isDecoration(now) || (/\p{L}/u.test(wanted) && /\d/.test(wanted))) return 'lost'
  }
  const isLine = kind === 'line' || (kind === 'lines' && !wanted.includes('\n'))
  return (isLine ? faultInLine : faultInLines)({ ...typed, wanted, now })
}
