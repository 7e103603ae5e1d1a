// The large parts of a record. They stay in memory until the attempt ends, when all that must be masked is known, and
// are then written under the hash of their content.
import { readdirSync, rmSync, statSync, utimesSync } from 'node:fs'
import { join } from 'node:path'
import { orUndefined, realClock, saveFile, shortHash } from '../../kernel/public.js'
import { extensionOf } from '../files.js'
import type { ReportedFile } from '../types.js'

export type Mask = (text: string) => string

/** Text that takes more to mask than the plain function. */
interface OwnText {
  length: number
  masked(mask: Mask): string
}

/** Something that becomes a file. `data` is unset once the size limit has dropped it. */
export interface Content {
  data: string | Uint8Array | OwnText | undefined
  contentType: string
  /** Where it has been written, and whether that was for the final record. */
  written?: { path: string; isFinal: boolean }
}

const HASH_LENGTH = 24
const OWN_FILE = new RegExp(`^[\\da-f]{${HASH_LENGTH}}(\\.\\w+)?$`)
const KEPT_MS = 24 * 60 * 60 * 1000

/** The contents of one attempt. */
export class Contents {
  /** How many the size limit has dropped. */
  dropped = 0
  readonly #droppable: Content[] = []
  #size = 0

  constructor(
    private readonly folder: string,
    private readonly maxSize: number,
  ) {}

  /** Past the size limit the oldest go first, as the newest are nearest to a failure. Later snapshots may need a `shared` one. */
  add(content: Content, { shared = false } = {}): Content {
    this.#size += content.data?.length ?? 0
    if (!shared) this.#droppable.push(content)
    while (this.#size > this.maxSize && content.data !== undefined) {
      const oldest = this.#droppable.shift() ?? content
      this.#size -= oldest.data?.length ?? 0
      oldest.data = undefined
      this.dropped++
    }
    return content
  }

  /** A record of a running test writes early. Its file is replaced if a secret in it has become known since. */
  write(content: Content | undefined, name: string, mask: Mask, isFinal: boolean): ReportedFile | undefined {
    if (content?.data === undefined) return undefined
    const { data, contentType, written } = content
    if (written && (written.isFinal || !isFinal)) return { name, path: written.path, contentType }
    const masked = typeof data === 'string' ? mask(data) : 'masked' in data ? data.masked(mask) : data
    const path = join(this.folder, `${shortHash(masked, HASH_LENGTH)}${extensionOf(contentType)}`)
    const now = realClock.dateNow() / 1000
    try {
      utimesSync(path, now, now)
    } catch {
      saveFile(path, masked)
    }
    if (written && written.path !== path) rmSync(written.path, { force: true })
    content.written = { path, isFinal }
    return { name, path, contentType }
  }
}

/** Removes the files that no record has used for a day. Other runs, such as shards, may share the folder. */
export function removeOldContents(folder: string): void {
  const limit = realClock.dateNow() - KEPT_MS
  for (const name of orUndefined(() => readdirSync(folder)) ?? []) {
    const path = join(folder, name)
    if (OWN_FILE.test(name)) orUndefined(() => statSync(path).mtimeMs < limit && rmSync(path))
  }
}
