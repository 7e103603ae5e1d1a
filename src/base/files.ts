import { mkdirSync, readFileSync, statSync, writeFileSync } from 'node:fs'
import { dirname } from 'node:path'
import { orUndefined } from './errors.js'

/** A file's text to quote or compare, with U+FFFD for invalid bytes, or nothing. To act on it, use `readTextFile`. */
export function readText(file: string): string | undefined {
  return orUndefined(() => readFileSync(file, 'utf8').replace(/^\uFEFF/, ''))
}

/** Writes a file, after making its folder. */
export function saveFile(path: string, content: string | Uint8Array): void {
  mkdirSync(dirname(path), { recursive: true })
  writeFileSync(path, content)
}

/** Whether a path is a file or a link to one. */
export function isFile(path: string): boolean {
  return orUndefined(() => statSync(path).isFile()) ?? false
}
