import { inspect } from 'node:util'
import { ambient, findKernel } from './ambient.js'
import { deepCopy, type PlainObject } from './objects.js'
import { SecretIndex } from './secret-index.js'

/** What output shows in place of a secret. */
export const MASK = '*****'
const MIN_LINE_LENGTH = 12

/** The strings that one kernel keeps out of its output. */
export class Secrets {
  readonly #values = new Set<string>()
  readonly #index = new SecretIndex()
  /** Further rewrites, applied to every string after the known values are masked. */
  readonly filters: ((text: string) => string)[] = []

  /** Fields of plain data with such a name are masked whole. */
  fieldNames: RegExp | undefined

  /** Also hides the spellings that the value takes in JSON, in a URL and in inspected output. */
  add(value: string): void {
    if (!value.trim() || this.#values.has(value)) return
    const encoded = new URLSearchParams({ v: value }).toString().slice(2)
    const spellings = [value, value.trim(), JSON.stringify(value).slice(1, -1), inspect(value).slice(1, -1), encoded]
    for (const spelling of [...spellings, encodeURIComponent(Buffer.from(value).toString())]) {
      this.#values.add(spelling)
      this.#index.add(spelling)
    }
    // Diffs and inspected output put marks between the lines of a key. A short line, such as a brace, is no secret.
    for (const line of value.split(/\r?\n/)) if (line.trim().length >= MIN_LINE_LENGTH) this.add(line.trim())
  }

  get isEmpty(): boolean {
    return this.#values.size === 0 && this.filters.length === 0
  }

  /** Replaces each secret in a string with `*****`. */
  mask(text: string): string {
    if (this.isEmpty) return text
    const masked = this.#values.size > 0 ? this.#index.replace(text, MASK) : text
    return this.filters.reduce((filtered, filter) => filter(filtered), masked)
  }
}

/** For helpers that are driven with no kernel. */
const standalone = new Secrets()

/** A value that steps use as it is and that output never shows. */
export class Secret {
  readonly #value: unknown

  constructor(value: unknown) {
    this.#value = value instanceof Secret ? value.#value : value
    ambient()?.kernel.secrets.add(String(this.#value ?? ''))
  }

  static readonly secret = secret

  /** The real value, with its type. */
  unwrap(): unknown {
    // A secret may be older than the kernel that uses it, so each use makes it known.
    const known = findKernel()?.secrets ?? standalone
    known.add(String(this.#value ?? ''))
    return this.#value
  }

  /** The real value. */
  toString(): string {
    return String(this.unwrap())
  }

  getMasked(): string {
    return MASK
  }

  toJSON(): string {
    return MASK
  }

  [inspect.custom](): string {
    return MASK
  }
}

/** Marks a value as secret. Given an object, it returns a copy whose named fields (or all, if none is named) are. */
export function secret(value: string | number | undefined | Secret): Secret
export function secret<T extends object>(value: T, ...fields: (keyof T & string)[]): T
export function secret(value: unknown, ...fields: string[]): unknown {
  if (typeof value !== 'object' || value === null || value instanceof Secret) return new Secret(value)
  const copy = (Array.isArray(value) ? [...value] : { ...value }) as PlainObject
  for (const field of fields.length > 0 ? fields : Object.keys(copy)) {
    if (field in copy) copy[field] = secret(copy[field] as string)
  }
  return Object.defineProperty(copy, 'toString', { value: () => JSON.stringify(copy) })
}

/** A copy of `value` in which each secret, at any depth, is replaced by its real value. */
export function reveal<T>(value: T): T {
  return deepCopy(value, leaf => (leaf instanceof Secret ? leaf.unwrap() : leaf))
}

/** Replaces every known secret in `text`. Mask a string before truncating it, or half a secret may remain. */
export function maskSecrets(text: string): string {
  return (findKernel()?.secrets ?? standalone).mask(text)
}
