import { readFileSync, writeFileSync } from 'node:fs'
import { isDeepStrictEqual } from 'node:util'
import { orUndefined } from '../../base/errors.js'
import { readTextFile } from '../../base/text-files.js'
import { Codecept } from '../../index.js'
import { keyOf, literal } from './files.js'

type Section = 'include' | 'helpers'
type Entry = string | { require: string }

/** An entry as source code, for a JavaScript or TypeScript config. */
export function entryText(name: string, entry: Entry): string {
  return `${keyOf(name)}: ${typeof entry === 'string' ? literal(entry) : `{ require: ${literal(entry.require)} }`}`
}

/**
 * Adds an entry to a section of the config, and keeps its comments and code. A config is a program, so only reading
 * it back shows that an edit is right. Resolves to false, with the file as it was, if none is.
 */
export async function addToConfig(file: string, section: Section, name: string, entry: Entry): Promise<boolean> {
  const original = readFileSync(file)
  const read = () => new Codecept().loadConfig(file).catch(() => undefined)
  const before = Object.keys((await read())?.[section] ?? {})
  // Text that is not valid would be written back garbled.
  const source = orUndefined(() => readTextFile(file))
  if (source === undefined) return false
  for (const edited of file.endsWith('.json')
    ? inJson(source, section, name, entry)
    : inCode(source, section, entryText(name, entry))) {
    writeFileSync(file, edited)
    const after = (await read())?.[section]
    if (after && isDeepStrictEqual(after[name], entry) && before.every(key => key in after)) return true
  }
  writeFileSync(file, original)
  return false
}

function inJson(source: string, section: Section, name: string, entry: Entry): string[] {
  const config = JSON.parse(source.trim())
  config[section] = { ...config[section], [name]: entry }
  return [`${JSON.stringify(config, null, /^[ \t]+/m.exec(source)?.[0] ?? 2)}\n`]
}

function inCode(source: string, section: Section, entry: string): string[] {
  const newline = source.includes('\r\n') ? '\r\n' : '\n'
  const step = /^[ \t]+(?=\w)/m.exec(source)?.[0] ?? '  '
  const marginAt = (index: number): string =>
    /^[ \t]*/.exec(source.slice(source.lastIndexOf('\n', index) + 1))?.[0] ?? ''
  const intoSection = [...source.matchAll(new RegExp(`\\b${section}["']?\\s*:\\s*\\{`, 'g'))].map(
    ({ index, 0: found }) => {
      const end = index + found.length
      const line = newline + marginAt(index)
      const rest = source.slice(end)
      const gap = /^[ \t]*\}/.test(rest) ? line : /^[ \t]*\r?\n/.test(rest) ? '' : line + step
      return `${source.slice(0, end)}${line}${step}${entry},${gap}${gap ? rest.trimStart() : rest}`
    },
  )
  const asNewSection = [...source.matchAll(/["']?\b(tests|output|helpers|plugins)["']?\s*:/g)].map(({ index }) => {
    const line = newline + marginAt(index)
    return `${source.slice(0, index)}${section}: {${line}${step}${entry},${line}},${line}${source.slice(index)}`
  })
  return [...intoSection, ...asNewSection]
}
