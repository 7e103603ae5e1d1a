import { SourceMap, type SourceMapping } from 'node:module'
import { patch } from '../base/lease.js'
import { innermostUserFrame, parseFrame } from '../base/stack.js'
import { readTextLossy } from '../base/text-files.js'

const maps = new Map<string, string | SourceMap>()

export function setSourceMap(file: string, map: string | undefined): void {
  if (map) maps.set(file, map)
  else maps.delete(file)
}

const FALSY = 'The expression evaluated to a falsy value:'

/** `assert.ok` quotes the code at its call site, which for a compiled file is not the code that the user wrote. */
export function requoteAssertion(error: Error): void {
  const site = String(error.message).startsWith(FALSY) ? innermostUserFrame(error.stack) : undefined
  const line = site && maps.has(site.file) && readTextLossy(site.file)?.split('\n')[site.line - 1]
  if (!line) return
  const message = `${FALSY}\n\n  ${line.trim()}\n`
  Object.assign(error, { stack: error.stack?.replace(error.message, () => message), message })
}

function mapFrame(frame: string): string {
  const location = parseFrame(frame)
  let map = location && maps.get(location.file)
  // A URL means that Node loaded the file itself, as it is on disk.
  if (!location || !map || frame.includes('file://')) return frame
  if (typeof map === 'string') {
    map = new SourceMap(JSON.parse(map))
    maps.set(location.file, map)
  }
  const { originalLine, originalColumn = 0 } = map.findEntry(
    location.line - 1,
    location.column - 1,
  ) as Partial<SourceMapping>
  if (originalLine === undefined) return frame
  return frame.replace(/:\d+:\d+(\)?)$/, `:${originalLine + 1}:${originalColumn + 1}$1`)
}

/**
 * Makes stack traces name the lines that the user wrote. Node's own source-map support would do it too,
 * but it reads the map of every package that is loaded, and changes the host's traces as well.
 */
export function mapStackTraces(): () => void {
  return patch(Error, 'prepareStackTrace', original => (error, frames) => {
    const stack: unknown = original
      ? original(error, frames)
      : [Error.prototype.toString.call(error), ...frames].join('\n    at ')
    return typeof stack === 'string' && maps.size > 0 ? stack.split('\n').map(mapFrame).join('\n') : stack
  })
}
