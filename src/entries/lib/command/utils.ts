// The functions of CodeceptJS's lib/command/utils, with which runner scripts read a config and report an error.
import { existsSync, mkdirSync, statSync } from 'node:fs'
import { dirname, extname, resolve } from 'node:path'
import { orUndefined, RunthroughError } from '../../../base/errors.js'
import { saveFile } from '../../../base/files.js'
import { patch } from '../../../base/lease.js'
import { readTextFile } from '../../../base/text-files.js'
import { config, output, type ResolvedConfig } from '../../../index.js'
import { findConfigFile as findOrThrow } from '../../../kernel/config-file.js'
import { deepMerge } from '../utils.js'

export { deepMerge }

/** Reads a config file, or the one in a folder. The result may be awaited, as in CodeceptJS 4. */
export const getConfig = (path?: string): ResolvedConfig => config.load(path || '.')

/** A config file's text. */
export const readConfig = (path: string): string => readTextFile(path)

/** The config file in a folder. */
export const findConfigFile = (folder: string): string | null => orUndefined(() => findOrThrow(folder)) ?? null

/** The project's folder, from the path of its config file or of the folder itself. */
export function getTestRoot(path?: string): string {
  const full = resolve(path || '.')
  return (statSync(full, { throwIfNoEntry: false })?.isDirectory() ?? !extname(full)) ? full : dirname(full)
}

export function createOutputDir({ output: folder = 'output' }: { output?: string }, root: string): void {
  mkdirSync(resolve(root, folder), { recursive: true })
}

/** Writes a file unless it exists, and says whether it did. */
export function safeFileWrite(path: string, text: string): boolean {
  const isNew = !existsSync(path)
  if (isNew) saveFile(path, text)
  else output.error(`${path} exists, and is left as it is.`)
  return isNew
}

export function printError(error: Error): void {
  output.error(error.message)
  output.print(error.stack?.replace(error.message, '') ?? '')
}

/** Throws where CodeceptJS ends the process, so that browsers are closed. The exit code is 1 even if it is caught. */
export function fail(message: string): never {
  process.exitCode = 1
  throw new RunthroughError(message, { code: 'SCRIPT_FAILED' })
}

/** Collects what is written to a stream between two calls, in place of writing it. */
export function captureStream(stream: NodeJS.WritableStream): {
  startCapture(): void
  stopCapture(): void
  getData(): string
} {
  let data = ''
  let restore: (() => void) | undefined
  const collect = (chunk: unknown): boolean => {
    data += chunk
    return true
  }
  return {
    startCapture() {
      data = ''
      restore ??= patch(stream, 'write', () => collect)
    },
    stopCapture() {
      restore?.()
      restore = undefined
    },
    getData: () => data,
  }
}

export default {
  captureStream,
  createOutputDir,
  deepMerge,
  fail,
  findConfigFile,
  getConfig,
  getTestRoot,
  printError,
  readConfig,
  safeFileWrite,
}
