import { basename, isAbsolute } from 'node:path'
import { RunthroughError } from '../base/errors.js'
import { maskSecrets } from '../base/secret.js'
import { innermostUserFrame, type SourceLocation } from '../base/stack.js'
import { escapeRegExp } from '../base/text.js'
import type { SuiteInfo } from '../model/plain-data.js'

/** What `list()` gives: the suites of the test files that load, and an error for each file that does not. */
export interface Listing {
  suites: SuiteInfo[]
  errors: ListingError[]
}

/** Why a test file did not load. The place may be in a file that it imports; if none is known, it is its first line. */
export interface ListingError extends SourceLocation {
  /** The test file whose tests are missing from the list. */
  testFile: string
  message: string
  hint: string | undefined
}

export function describeLoadError(testFile: string, error: Error): ListingError {
  const own = error instanceof RunthroughError ? error : undefined
  const place = placeOfSyntaxError(own) ?? placeOfThrow(error) ?? placeInMessage(testFile, error)
  return { ...place, testFile, message: maskSecrets(error.message), hint: own?.hint && maskSecrets(own.hint) }
}

/** A syntax error's report is titled with its place. V8 gives the column only as a mark under the line. */
function placeOfSyntaxError(error: RunthroughError | undefined): SourceLocation | undefined {
  const { title = '', lines = [] } = error?.details[0] ?? {}
  const [, file, line, column] = /^(.+?):(\d+)(?::(\d+))?$/.exec(title) ?? []
  if (!file || !isAbsolute(file)) return undefined
  return { file, line: Number(line), column: Number(column ?? (lines[1] ?? '').indexOf('^') + 1) || 1 }
}

/** The frames from the collector's outwards are those of whoever asked for the list. */
function placeOfThrow({ stack = '' }: Error): SourceLocation | undefined {
  return innermostUserFrame(stack.split(/\n\s+at (?:async )?#?(?:Collector\.|collect)/)[0])
}

/** A style that parses its own files names the line in its message. */
function placeInMessage(file: string, { message }: Error): SourceLocation {
  const [, line = 1, column = 1] = new RegExp(`${escapeRegExp(basename(file))}:(\\d+)(?::(\\d+))?`).exec(message) ?? []
  return { file, line: Number(line), column: Number(column) || 1 }
}
