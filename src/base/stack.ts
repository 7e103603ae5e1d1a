import { dirname, isAbsolute, sep } from 'node:path'
import { fileURLToPath } from 'node:url'

/** A place in a file. Lines and columns count from 1. */
export interface SourceLocation {
  file: string
  line: number
  column: number
}

const OWN_FOLDER = dirname(import.meta.dirname) + sep
const FRAME = /^\s*at (?:async )?(?:.*? \((.+):(\d+):(\d+)\)|(.+):(\d+):(\d+))$/

/** Whether a file is one of Runthrough's own. */
export function isOwnFile(file: string): boolean {
  return file.startsWith(OWN_FOLDER)
}

/** Whether a file is the project's own code, and not Runthrough's, Node's or a package's. */
export function isUserFile(file: string): boolean {
  return isAbsolute(file) && !isOwnFile(file) && !file.includes(`${sep}node_modules${sep}`)
}

/** The location in one line of a stack trace, if it has one. */
export function parseFrame(frame: string): SourceLocation | undefined {
  const [where, line, column] = FRAME.exec(frame)?.slice(1).filter(Boolean) ?? []
  if (where === undefined) return undefined
  try {
    const file = where.startsWith('file://') ? fileURLToPath(where) : where
    return { file, line: Number(line), column: Number(column) }
  } catch {
    // A message may quote a frame from a page or from another system.
    return undefined
  }
}

/** The places in the project's own code that a stack trace passes through, innermost first. */
export function userFrames(stack: string | undefined): SourceLocation[] {
  return (stack ?? '').split('\n').flatMap(frame => {
    const location = parseFrame(frame)
    return location && isUserFile(location.file) ? [location] : []
  })
}

/** The first of `userFrames`, without reading the frames below it. */
export function innermostUserFrame(stack: string | undefined): SourceLocation | undefined {
  for (const frame of stack?.split('\n') ?? []) {
    const location = parseFrame(frame)
    if (location && isUserFile(location.file)) return location
  }
  return undefined
}

/** Appends to an error's stack the frames of `stack` that are in the project's own code. */
export function addUserFrames(error: Error, stack: string | undefined): Error {
  const frames = new Set(stack?.split('\n').filter(frame => isUserFile(parseFrame(frame)?.file ?? '')))
  Reflect.set(error, 'stack', [error.stack, ...frames].join('\n'))
  return error
}

/** Records the stack above the call of `below`. It is cheap until `stack` is read. */
export function captureStack(below: (...args: never[]) => unknown, frames: number): { stack?: string } {
  const trace = {}
  const limit = Error.stackTraceLimit
  Error.stackTraceLimit = frames
  Error.captureStackTrace(trace, below)
  Error.stackTraceLimit = limit
  return trace
}
