// What is slow to install is kept in the user's cache folder, so that a fresh clone finds it there.
import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync, symlinkSync } from 'node:fs'
import { homedir } from 'node:os'
import { dirname, join } from 'node:path'

const CACHE = join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'runthrough-tests')

/** The path of a cache entry. `name` has to cover all that the content depends on, apart from the platform. */
export const cachePath = name => join(CACHE, `${name}-${process.platform}-${process.arch}`)

/** Makes a missing entry with `fill(folder)`. It appears whole or not at all, also when two clones make it at once. */
export function fillOnce(entry, fill) {
  if (existsSync(entry)) return
  mkdirSync(CACHE, { recursive: true })
  const draft = mkdtempSync(`${entry}.draft-`)
  process.once('exit', () => rmSync(draft, { recursive: true, force: true }))
  fill(draft)
  try {
    renameSync(draft, entry)
  } catch (error) {
    if (!existsSync(entry)) throw error
  }
}

/** Replaces whatever is at `path` with a link to the folder `target`. */
export function link(target, path) {
  rmSync(path, { recursive: true, force: true })
  mkdirSync(dirname(path), { recursive: true })
  symlinkSync(target, path, 'junction')
}
