// Formatting has to survive a template literal, which makes a plain string of everything. So it travels inside the
// text, as Unicode noncharacters. They can only ever stand for a <code> or a <pre>, whoever wrote them.
const [INLINE, BLOCK, END] = ['\ufdd0', '\ufdd1', '\ufdd2']
const MARKS = /[\ufdd0-\ufdd2]/g
const FORMATTED = /([\ufdd0\ufdd1])([^\ufdd0-\ufdd2]*)\ufdd2/g
/** What could move a terminal's cursor, or turn the direction of the text around it. */
const CONTROLS = /[^\P{Cc}\n\t]|[\u202a-\u202e\u2066-\u2069]/gu
const ENTITIES: Record<string, string> = { amp: '&', lt: '<', gt: '>', quot: '"', nbsp: ' ', apos: "'" }

/** A string for a report, in both of the forms in which it is shown. */
export interface Wording {
  text: string
  html: string
}

export function escapeHtml(text: string): string {
  return text.replace(/[&<>"']/g, character => `&#${character.charCodeAt(0)};`)
}

/** The text with nothing in it that a terminal would act on. */
export function printable(text: string): string {
  return text.replace(MARKS, '').replace(CONTROLS, '\ufffd')
}

/** The text without its formatting. */
export function unformatted(text: string): string {
  return text.replace(FORMATTED, (_, kind, inner) => (kind === BLOCK ? `\n${inner}\n` : inner)).replace(MARKS, '')
}

/** A string that knows how to show itself in a report. */
export abstract class BaseString {
  constructor(protected readonly value: string) {}
  abstract toText(): string
  abstract toHtml(): string
}

/** A string that is always shown literally. Every plain string in a report is taken to be one. */
export class UnsafeString extends BaseString {
  toText(): string {
    return printable(unformatted(String(this.value)))
  }

  toHtml(): string {
    const tagged = escapeHtml(String(this.value)).replace(FORMATTED, (_, kind, inner) =>
      kind === BLOCK ? `<pre>${inner}</pre>` : `<code>${inner}</code>`,
    )
    return printable(tagged)
  }

  override toString(): string {
    return String(this.value)
  }
}

/** Trusted HTML. Inside a plain string it is just its text. */
export class SafeString extends BaseString {
  toText(): string {
    const text = this.toHtml()
      .replace(/<\/?(?:br|p|pre|li|div)\b[^>]*>/gi, '\n')
      .replace(/<[^>]*>/g, '')
      .replace(/&(?:#(\d{1,5})|(\w+));/g, (all, code, name) =>
        code ? String.fromCodePoint(Number(code)) : Object.hasOwn(ENTITIES, name) ? (ENTITIES[name] as string) : all,
      )
    return printable(text.trim())
  }

  toHtml(): string {
    return printable(String(this.value))
  }

  override toString(): string {
    return this.toText()
  }
}

/** A string, or formatted text for a report. */
export type Text = string | BaseString

function asBase(value: unknown): BaseString {
  return value instanceof BaseString ? value : new UnsafeString(String(value))
}

export function toWording(value: unknown): Wording {
  const text = asBase(value)
  return { text: text.toText().trimEnd(), html: text.toHtml() }
}

/** A template tag for HTML of your own. What is put into it is escaped, unless it is a `SafeString`. */
export function html(parts: TemplateStringsArray, ...values: unknown[]): SafeString {
  return new SafeString(String.raw({ raw: parts }, ...values.map(value => asBase(value).toHtml())))
}

const withoutMarks = (value: unknown): string => String(value).replace(MARKS, '')

export const code = (value: unknown): UnsafeString => new UnsafeString(`${INLINE}${withoutMarks(value)}${END}`)
export const block = (value: unknown): UnsafeString => new UnsafeString(`${BLOCK}${withoutMarks(value)}${END}`)

const MAX_VALUE_LENGTH = 500

/** A value from the page, or one that is expected of it, as a report shows it. */
export function formatValue(value: unknown): string {
  const text = String(value)
  if (text === '') return 'empty'
  return String(code(text.length > MAX_VALUE_LENGTH ? `${text.slice(0, MAX_VALUE_LENGTH)}…` : text))
}
