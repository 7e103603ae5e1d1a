import { readFileSync } from 'node:fs'
import { codeOf, orUndefined, RunthroughError, toError } from './errors.js'

/** A file's text, without a byte order mark. Throws `INVALID_TEXT` if it is not valid in the encoding. */
export function readTextFile(file: string, encoding = 'utf-8'): string {
  const bytes = readFileSync(file)
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes)
  } catch (cause) {
    throw new RunthroughError(`${file} is not valid ${encoding.toUpperCase()} text.`, {
      code: 'INVALID_TEXT',
      hint: 'It may be in another encoding, such as Windows-1252 or UTF-16. Save it as UTF-8.',
      cause,
    })
  }
}

/** A file's text to quote or compare, with U+FFFD for invalid bytes, or `undefined` if it cannot be read. */
export function readTextLossy(file: string): string | undefined {
  return orUndefined(() => new TextDecoder().decode(readFileSync(file)))
}

/** A JSON file's value, or `undefined` if there is no such file. Throws `INVALID_TEXT` or `INVALID_JSON`. */
export function readJsonFile(file: string): unknown {
  try {
    return JSON.parse(readTextFile(file))
  } catch (cause) {
    if (codeOf(cause) === 'ENOENT') return undefined
    if (!(cause instanceof SyntaxError)) throw cause
    throw new RunthroughError(`${file} is not valid JSON: ${toError(cause).message}.`, {
      code: 'INVALID_JSON',
      hint: 'Correct it, or restore it. JSON has no comments and no trailing commas.',
      cause,
    })
  }
}
