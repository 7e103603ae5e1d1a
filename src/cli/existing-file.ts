import { statSync } from 'node:fs'
import { resolve } from 'node:path'
import { RunthroughError } from '../index.js'

/** The absolute path of a file that the command line names. */
export function existingFile(name: string, what: string): string {
  if (statSync(name, { throwIfNoEntry: false })?.isFile()) return resolve(name)
  throw new RunthroughError(`There is no ${what} file at ${resolve(name)}.`, {
    code: 'FILE_NOT_FOUND',
    hint: 'Give the path of one file, relative to the current folder.',
  })
}
