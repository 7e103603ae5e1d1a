import { closeSync, copyFileSync, ftruncateSync, openSync, statSync, writeFileSync, writeSync } from 'node:fs'
import { orUndefined, saveFile } from '../kernel/public.js'

/** Items are compared by identity, and `render` is called only for those that the file does not hold yet. */
interface List {
  items: readonly unknown[]
  render(item: unknown, index: number): string
}

/** A part of a file. Spaces may follow it, so it must end where the format allows white space. */
export type Section = string | List

export const listSection = <T>(items: readonly T[], render: (item: T, index: number) => string): Section => ({
  items,
  render,
})

/** Where a section is in the file. `offsets` has the start of each item, and then the end of the last. */
interface Slot {
  items: unknown[]
  offsets: number[]
  isList: boolean
}

/** A file up to this size is changed in a copy, which then replaces it atomically. */
const MAX_COPIED_BYTES = 1 << 18
const WRITE_BYTES = 1 << 22
/** Enough for the numbers in a header to get more digits. */
const MIN_ROOM = 32

/**
 * A report that is saved after each run call, at a cost in proportion to what has changed. From the second save on,
 * each section before the last list is followed by spaces to grow into. When one outgrows them, or something else has
 * touched the file, the whole file is written again. The last list is the one to use for large items.
 */
export class GrowingFile {
  #slots: Slot[] = []
  #fingerprint: string | undefined

  constructor(readonly path: string) {}

  save(sections: Section[]): void {
    const { path } = this
    const isUntouched = this.#fingerprint !== undefined && this.#fingerprint === fingerprintOf(path)
    this.#fingerprint = undefined
    const firstOpen = this.#slots.findLastIndex(slot => slot.isList)
    const patches = isUntouched ? this.#patchesFor(sections, firstOpen) : undefined
    const hasRoom = this.#slots.length > 0
    const size = endOf(this.#slots.at(-1))
    const writeWhole = (target: string): void => {
      this.#slots = []
      withFile(target, 'w', file => this.#writeFrom(file, sections, 0, hasRoom))
    }
    // One-shot, because `saveFile` calls again if the folder has just been emptied.
    let write = (temporary: string): void => {
      write = writeWhole
      if (!patches) return writeWhole(temporary)
      if (temporary !== path) copyFileSync(path, temporary)
      withFile(temporary, 'r+', file => {
        const end = this.#writeFrom(file, sections, firstOpen, true)
        if (end < size) ftruncateSync(file, end)
        // Last to first, so that a header never counts what the file does not have yet.
        for (const { bytes, position } of patches.toReversed()) writeAt(file, bytes, position)
      })
    }
    if (patches && size > MAX_COPIED_BYTES) write(path)
    else saveFile(path, temporary => write(temporary))
    this.#fingerprint = fingerprintOf(path)
  }

  /** A write for each changed section among the first `count`, or `undefined` if one does not fit. */
  #patchesFor(sections: Section[], count: number): { bytes: Buffer; position: number }[] | undefined {
    const slots = this.#slots
    if (count < 0 || sections.length < slots.length) return undefined
    const patches = []
    for (let index = 0; index < count; index++) {
      const slot = slots[index] as Slot
      if (holds(slot, sections[index] as Section)) continue
      const oldEnd = endOf(slot)
      const { position, texts } = update(slot, sections[index] as Section)
      const text = [...texts].join('')
      if (endOf(slot) > ((slots[index + 1] as Slot).offsets[0] as number)) return undefined
      patches.push({ bytes: Buffer.from(text + ' '.repeat(Math.max(0, oldEnd - endOf(slot)))), position })
    }
    return patches
  }

  /** Writes what is new in section `first`, and all the sections after it. Returns the size of the file. */
  #writeFrom(file: number, sections: Section[], first: number, hasRoom: boolean): number {
    const lastList = sections.findLastIndex(section => typeof section !== 'string')
    const slots = this.#slots.slice(0, first + 1)
    // A whole file is written with no positions, as it may be a pipe such as /dev/stdout.
    const isWhole = slots.length === 0
    let position = 0
    let end = 0
    let pending = ''
    const flush = (): void => {
      const bytes = Buffer.from(pending)
      if (isWhole) writeFileSync(file, bytes)
      else writeAt(file, bytes, position)
      position += bytes.length
      pending = ''
    }
    for (let index = first; index < sections.length; index++) {
      const slot = slots[index] ?? { items: [], offsets: [end], isList: false }
      slots[index] = slot
      const change = update(slot, sections[index] as Section)
      if (index === first) position = change.position
      for (const text of change.texts) {
        pending += text
        if (pending.length > WRITE_BYTES) flush()
      }
      const size = endOf(slot) - (slot.offsets[0] as number)
      const room = hasRoom && index < lastList ? MIN_ROOM + (slot.isList ? size : 0) : 0
      pending += ' '.repeat(room)
      end = endOf(slot) + room
    }
    flush()
    this.#slots = slots
    return end
  }
}

const endOf = (slot: Slot | undefined): number => slot?.offsets.at(-1) ?? 0

/** The number of items at the start that two lists share. */
export function sharedLength(a: readonly unknown[], b: readonly unknown[]): number {
  let length = 0
  while (length < a.length && length < b.length && a[length] === b[length]) length++
  return length
}

function holds({ items }: Slot, section: Section): boolean {
  const wanted = typeof section === 'string' ? [section] : section.items
  return items.length === wanted.length && sharedLength(items, wanted) === items.length
}

/** The text of a section from its first changed item on. The slot is brought up to date as `texts` is read. */
function update(slot: Slot, section: Section): { position: number; texts: Iterable<string> } {
  const { items, render } = typeof section === 'string' ? { items: [section], render: String } : section
  const kept = sharedLength(slot.items, items)
  slot.isList = typeof section !== 'string'
  slot.items.length = kept
  slot.offsets.length = kept + 1
  function* texts(): Iterable<string> {
    for (let index = kept; index < items.length; index++) {
      const text = render(items[index], index)
      slot.items.push(items[index])
      slot.offsets.push(endOf(slot) + Buffer.byteLength(text))
      yield text
    }
  }
  return { position: endOf(slot), texts: texts() }
}

/** Changes when the file is replaced, moved, edited or linked to. */
function fingerprintOf(path: string): string | undefined {
  const stat = orUndefined(() => statSync(path, { bigint: true }))
  return stat?.isFile() && stat.nlink === 1n ? `${stat.ino} ${stat.size} ${stat.mtimeNs}` : undefined
}

function withFile(path: string, flags: string, use: (file: number) => void): void {
  const file = openSync(path, flags)
  try {
    use(file)
  } finally {
    closeSync(file)
  }
}

export function writeAt(file: number, bytes: Buffer, position: number): void {
  for (let done = 0; done < bytes.length; ) done += writeSync(file, bytes, done, bytes.length - done, position + done)
}
