import { type FSWatcher, readdirSync, statSync, watch } from 'node:fs'
import { join } from 'node:path'
import { realClock } from '../../base/clock.js'
import { codeOf, orUndefined } from '../../base/errors.js'

/** An editor saves in several steps, and a checkout touches many files. */
const DEBOUNCE_MS = 80

/** Reports the files that change in a tree, and in single folders besides. */
export class FolderWatcher {
  readonly #watchers = new Map<string, FSWatcher>()
  readonly #changed = new Set<string>()
  readonly #fingerprints = new Map<string, string>()
  #timer: NodeJS.Timeout | undefined

  constructor(private readonly onChange: (paths: string[]) => void) {}

  /** Node's own recursive watch would walk `node_modules`, which can use up the system's watches. */
  addTree(folder: string, skipped?: string): void {
    if (!this.add(folder)) return
    for (const entry of entriesOf(folder)) {
      const path = join(folder, entry.name)
      if (entry.isDirectory() && !/^(node_modules$|\.)/.test(entry.name) && path !== skipped)
        this.addTree(path, skipped)
    }
  }

  /** Returns whether the folder is watched now. */
  add(folder: string): boolean {
    if (this.#watchers.has(folder)) return true
    try {
      const watcher = watch(folder, (event, name) => this.#onEvent(join(folder, name ?? ''), event))
      watcher.on('error', () => this.#drop(folder))
      this.#watchers.set(folder, watcher)
      return true
    } catch (error) {
      if (['ENOENT', 'EACCES', 'EPERM'].includes(codeOf(error) ?? '')) return false
      throw error
    }
  }

  close(): void {
    realClock.clearTimeout(this.#timer)
    for (const folder of this.#watchers.keys()) this.#drop(folder)
  }

  #onEvent(path: string, event: string): void {
    // A folder that is made again under the same name needs a new watch.
    if (event === 'rename') this.#drop(path)
    this.#changed.add(path)
    this.#timer ??= realClock.setTimeout(() => {
      const paths = [...this.#changed].filter(path => this.#hasChanged(path))
      this.#changed.clear()
      this.#timer = undefined
      if (paths.length > 0) this.onChange(paths)
    }, DEBOUNCE_MS)
  }

  /** One save can cause several events, and a late one must not start a second run. */
  #hasChanged(path: string): boolean {
    const fingerprint = fingerprintOf(path)
    if (this.#fingerprints.get(path) === fingerprint) return false
    this.#fingerprints.set(path, fingerprint)
    return true
  }

  #drop(folder: string): void {
    this.#watchers.get(folder)?.close()
    this.#watchers.delete(folder)
  }
}

function fingerprintOf(path: string): string {
  try {
    const { ino, size, mtimeMs } = statSync(path)
    return `${ino} ${size} ${mtimeMs}`
  } catch {
    return 'gone'
  }
}

function entriesOf(folder: string) {
  return orUndefined(() => readdirSync(folder, { withFileTypes: true })) ?? []
}
