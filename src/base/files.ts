import { randomUUID } from 'node:crypto'
import { chmodSync, copyFileSync, mkdirSync, realpathSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { codeOf, orUndefined } from './errors.js'

/**
 * Writes a file atomically, after making its folder: a reader sees the old file or the new one, never a part.
 * `content` may be a function that writes to the temporary path it is given. Without `mode`, a file keeps its mode.
 */
export function saveFile(
  path: string,
  content: string | Uint8Array | ((temporary: string) => void),
  { mode }: { mode?: number } = {},
): void {
  const write = typeof content === 'function' ? content : (to: string) => writeFileSync(to, content, { mode })
  const old = orUndefined(() => statSync(path))
  // A device or a pipe, such as /dev/stdout, must not be replaced.
  if (old && !old.isFile()) return write(path)
  const target = (old && orUndefined(() => realpathSync(path))) ?? path
  const temporary = join(dirname(target), `.${randomUUID()}.tmp`)
  const finalMode = mode ?? old?.mode
  const save = (): void => {
    mkdirSync(dirname(target), { recursive: true })
    write(temporary)
    if (finalMode !== undefined) orUndefined(() => chmodSync(temporary, finalMode))
    replace(temporary, target)
  }
  try {
    save()
  } catch (error) {
    // Another run has just emptied the folder.
    if (codeOf(error) === 'ENOENT') save()
    // The file may be writable although its folder is not.
    else if (old && mode === undefined && ['EACCES', 'EROFS'].includes(String(codeOf(error)))) write(target)
    else throw error
  } finally {
    orUndefined(() => rmSync(temporary, { force: true }))
  }
}

function replace(temporary: string, target: string): void {
  try {
    renameSync(temporary, target)
  } catch (error) {
    // A file that is mounted into a container, or open on Windows, can only be overwritten.
    if (!['EBUSY', 'EPERM'].includes(String(codeOf(error)))) throw error
    copyFileSync(temporary, target)
  }
}

/** Whether a path is a file or a link to one. */
export function isFile(path: string): boolean {
  return orUndefined(() => statSync(path).isFile()) ?? false
}
