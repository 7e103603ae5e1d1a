import { hash } from 'node:crypto'

/** `text` as a pattern that matches only itself. */
export function escapeRegExp(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&')
}

/** The first `length` hex digits of the SHA-256 of `data`, for names and ids. */
export function shortHash(data: string | Uint8Array, length: number): string {
  return hash('sha256', data).slice(0, length)
}
