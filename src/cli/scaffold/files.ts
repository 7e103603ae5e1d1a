import { existsSync, mkdirSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { RunthroughError } from '../../base/errors.js'
import { readTextLossy } from '../../base/text-files.js'
import { shortPath } from '../../reporters/format-failure.js'

/** A string as a JavaScript literal. */
export function literal(text: string): string {
  return `'${JSON.stringify(text).slice(1, -1).replaceAll('\\"', '"').replaceAll("'", "\\'")}'`
}

/** A name as the key of an object or an interface. */
export function keyOf(name: string): string {
  return /^[\p{L}_$][\p{L}\p{N}_$]*$/u.test(name) ? name : literal(name)
}

/** Writes a new file. One that exists is never overwritten. */
export function createFile(path: string, text: string): void {
  if (existsSync(path)) {
    throw new RunthroughError(`${path} exists already, and was left as it is.`, {
      code: 'FILE_EXISTS',
      hint: 'Choose another name, or move that file away.',
    })
  }
  mkdirSync(dirname(path), { recursive: true })
  writeFileSync(path, text, { flag: 'wx' })
  console.log(`Created ${shortPath(path, process.cwd())}`)
}

/** Whether Node reads a `.js` file in this folder as an ES module. */
export function isModuleFolder(folder: string): boolean {
  const manifest = join(folder, 'package.json')
  if (existsSync(manifest)) return /"type"\s*:\s*"module"/.test(readTextLossy(manifest) ?? '')
  return dirname(folder) !== folder && isModuleFolder(dirname(folder))
}
