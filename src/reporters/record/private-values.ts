// Passwords, cookies and credentials that no `secret()` marks. They are kept out of what is stored, and out of nothing
// else: a test must still get its own error messages and output as they are.
import { escapeRegExp, isPlainObject, MASK, orUndefined, Secrets, type Step } from '../../kernel/public.js'

declare module '../../model/test.js' {
  interface Test {
    /** @internal The values that its attempts have come upon. They travel from workers, and are in no plain data. */
    privateValues?: string[]
  }
}

/** Shorter values would hide parts of ordinary words. They are still masked in their own field or header. */
const MIN_LENGTH = { password: 4, token: 8 }
const MAX_VALUES = 500
/** A long value may have been cut before it was known, so it is also recognised by its start. */
const START_LENGTH = 64

const PRIVATE_HEADER = /cookie|authorization|token|secret|api-?key|session/i
const PASSWORD = String.raw`[\w.-]{0,30}(?:passw(?:or)?d|passphrase|pwd)[\w-]{0,20}`
const PASSWORD_IN_JSON = new RegExp(String.raw`("${PASSWORD}"\s*:\s*")((?:\\.|[^"\\])+)`, 'gi')
const PASSWORD_IN_FORM = new RegExp(String.raw`((?:^|[?&])${PASSWORD}(?:%5D|\])?=)([^&#\s]+)`, 'gi')
const PASSWORD_IN_PARTS = new RegExp(String.raw`(name="${PASSWORD}"\r\n\r\n)(.+)`, 'gi')
const STRING = String.raw`(['"\x60])(?:\\.|(?!\2)[^\\\n])+\2`
const PASSWORD_IN_CODE = [
  new RegExp(String.raw`((?:fill|append)Field\([^,\n]{0,80}(?:passw|pwd)[^,\n]{0,80},\s*)${STRING}`, 'gi'),
  new RegExp(String.raw`(\b(?:${PASSWORD}|authorization|cookie)['"]?\s*[:=]\s*)${STRING}`, 'gi'),
]
/** Fields of the record that hold names and paths of our own, which a password such as "pass" must not damage. */
const NOT_TEXT = new Set(['status', 'type', 'kind', 'method', 'path', 'contentType', 'location', 'sources'])

/** Collects the private values of one test. */
export class PrivateValues {
  constructor(readonly values: string[]) {}

  add(kind: keyof typeof MIN_LENGTH, value: unknown): void {
    const text = typeof value === 'string' || typeof value === 'number' ? String(value).trim() : ''
    if (text.length < MIN_LENGTH[kind] || this.values.length >= MAX_VALUES || this.values.includes(text)) return
    this.values.push(text)
    // A cookie is often a URL-encoded form of what the page and the server see.
    if (kind === 'token' && text.includes('%'))
      this.add(
        kind,
        orUndefined(() => decodeURIComponent(text)),
      )
  }

  addFromHeaders(headers: Record<string, unknown>): void {
    for (const [name, value] of Object.entries(headers)) {
      if (typeof value !== 'string' || !PRIVATE_HEADER.test(name)) continue
      if (/cookie/i.test(name)) {
        const pair = /^set/i.test(name) ? /^[^=\n]*=([^;\n]*)/gm : /=([^;]*)/g
        for (const [, each] of value.matchAll(pair)) this.add('token', each)
        continue
      }
      const [, scheme, token = value] = /^(\w+) +(.+)/.exec(value) ?? []
      this.add('token', token)
      if (/^basic$/i.test(scheme ?? ''))
        this.add(
          'password',
          Buffer.from(token, 'base64')
            .toString()
            .replace(/^[^:]*:?/, ''),
        )
    }
  }

  /** From a URL or the body of a request. */
  addFromSent(text: string): void {
    for (const [, , value] of text.matchAll(PASSWORD_IN_JSON))
      this.add(
        'password',
        orUndefined(() => JSON.parse(`"${value}"`)),
      )
    for (const [, , value] of text.matchAll(PASSWORD_IN_FORM))
      this.add('password', new URLSearchParams(`v=${value}`).get('v'))
    for (const [, , value] of text.matchAll(PASSWORD_IN_PARTS)) this.add('password', value)
  }

  /** `target` describes the step's element, or for `type` the last one that a step has used. */
  addFromStep({ name, args }: Step, target = ''): void {
    const [first, second] = args
    if (/^(fill|append|seeIn)Field$/.test(name) && /^<input[^>]*passw/i.test(target || `<input ${first}`))
      this.add('password', second)
    if (name === 'type' && /^<input[^>]*passw/i.test(target))
      this.add('password', Array.isArray(first) ? first.join('') : first)
    if (name === 'amBearerAuthenticated') this.add('token', first)
    for (const arg of args.flat().filter(isPlainObject)) {
      if (name === 'setCookie') this.add('token', arg.value)
      else if (/Headers?$|^send/.test(name)) this.addFromHeaders(arg)
    }
  }
}

export function privateSecrets(values: readonly string[] = []): Secrets {
  const secrets = new Secrets()
  for (const value of values) secrets.add(value)
  const starts = values
    .filter(value => value.length > 2 * START_LENGTH)
    .map(value => escapeRegExp(value.slice(0, START_LENGTH)))
  const cut = new RegExp(String.raw`(?:${starts.join('|')})[^\s"'\\…]*`, 'g')
  if (starts.length > 0) secrets.filters.push(text => text.replace(cut, MASK))
  return secrets
}

/** A copy of a part of the record, with each text masked. */
export function maskTexts<T>(data: T, mask: (text: string) => string): T {
  if (typeof data === 'string') return mask(data) as T
  if (Array.isArray(data)) return data.map(item => maskTexts(item, mask)) as T
  if (!isPlainObject(data)) return data
  const entries = Object.entries(data).map(([key, value]) => [key, NOT_TEXT.has(key) ? value : maskTexts(value, mask)])
  return Object.fromEntries(entries) as T
}

export function maskHeaders(headers: Record<string, string>): Record<string, string> {
  return Object.fromEntries(
    Object.entries(headers).map(([name, value]) => [name, PRIVATE_HEADER.test(name) ? MASK : value]),
  )
}

/** Masks the fields that are named like a password in a URL or the body of a request, however short their values are. */
export function maskSentPasswords(text: string): string {
  return [PASSWORD_IN_JSON, PASSWORD_IN_FORM, PASSWORD_IN_PARTS].reduce(
    (masked, field) => masked.replace(field, `$1${MASK}`),
    text,
  )
}

/** Code may hold the passwords of tests that have not run. */
export function maskPasswordLiterals(code: string): string {
  return PASSWORD_IN_CODE.reduce((masked, pattern) => masked.replace(pattern, `$1$2${MASK}$2`), code)
}
