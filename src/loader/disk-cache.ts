import { existsSync, readFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { dirname, join } from 'node:path'
import { saveFile } from '../base/files.js'
import { shortHash } from '../base/text.js'

/** Raise it when the compiler's options, or the form of an entry, change. */
const FORMAT_VERSION = 2

const hash = (text: string): string => shortHash(text, 32)

function cacheFolderFor(path: string): string | undefined {
  const folder = dirname(path)
  if (folder === path) return undefined
  return existsSync(join(folder, 'node_modules'))
    ? join(folder, 'node_modules/.cache/runthrough')
    : cacheFolderFor(folder)
}

/**
 * Keeps what `make` gives for a file in the nearest `node_modules/.cache`, so that a run in which no file has changed
 * does not start the compiler. There is one entry for each file. A cache that cannot be read or written only costs time.
 */
export function cachedOnDisk<T>(file: string, inputs: string[], make: () => T): T {
  const folder = cacheFolderFor(file)
  if (!folder) return make()
  const compiler = (createRequire(import.meta.url)('./esbuild/package.json') as { version: string }).version
  const key = hash([FORMAT_VERSION, compiler, process.version, ...inputs].join('\0'))
  const path = join(folder, `${hash(file)}.json`)
  try {
    const entry = JSON.parse(readFileSync(path, 'utf8')) as { key: string; value: T }
    if (entry.key === key) return entry.value
  } catch {}
  const value = make()
  try {
    saveFile(path, JSON.stringify({ key, value }), { mode: 0o600 })
  } catch {}
  return value
}
