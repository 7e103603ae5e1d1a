import { warn } from '../../kernel/public.js'

const MAX_ENTRIES = 10_000
const MAX_CHARACTERS = 100_000_000

/** A log that a test can start and stop. Past a limit it drops entries, so that a busy page cannot fill the memory. */
export class BoundedLog<Entry> {
  entries: Entry[] = []
  isEnabled: boolean
  wasStarted: boolean
  /** True once something was dropped, after which the absence of an entry proves nothing. */
  isTruncated = false
  readonly #what: string
  #characters = 0

  constructor(what: string, isEnabled = false) {
    this.#what = what
    this.isEnabled = this.wasStarted = isEnabled
  }

  start(): void {
    this.flush()
    this.isEnabled = this.wasStarted = true
  }

  add(entry: Entry, characters = 0): void {
    if (!this.isEnabled) return
    this.isTruncated ||= this.entries.length >= MAX_ENTRIES
    if (this.hasRoomFor(characters)) this.entries.push(entry)
  }

  /** Counts text that an entry holds, and returns whether it may be kept. */
  hasRoomFor(characters: number): boolean {
    this.#characters += characters
    this.isTruncated ||= this.#characters > MAX_CHARACTERS
    return !this.isTruncated
  }

  warnIfTruncated(): void {
    if (this.isTruncated) warn(`The recording is full: some of the ${this.#what} were left out or cut short.`)
  }

  read(): Entry[] {
    this.warnIfTruncated()
    return [...this.entries]
  }

  flush(): void {
    this.entries = []
    this.#characters = 0
    this.isTruncated = false
  }
}
