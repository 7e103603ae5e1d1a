import { warn } from '../../kernel/public.js'

const MOST_ENTRIES = 10_000
const MOST_CHARACTERS = 100_000_000

/** What a test has asked to keep. A page that never stops cannot fill the memory: past a limit, entries are dropped. */
export class Recording<Entry> {
  entries: Entry[] = []
  isOn: boolean
  wasOn: boolean
  /** True once something was dropped, after which the absence of an entry proves nothing. */
  isCut = false
  readonly #what: string
  #characters = 0

  constructor(what: string, isOn = false) {
    this.#what = what
    this.isOn = this.wasOn = isOn
  }

  start(): void {
    this.flush()
    this.isOn = this.wasOn = true
  }

  add(entry: Entry, characters = 0): void {
    if (!this.isOn) return
    this.isCut ||= this.entries.length >= MOST_ENTRIES
    if (this.hasRoomFor(characters)) this.entries.push(entry)
  }

  /** Counts text that an entry holds, and says whether it may be kept. */
  hasRoomFor(characters: number): boolean {
    this.#characters += characters
    this.isCut ||= this.#characters > MOST_CHARACTERS
    return !this.isCut
  }

  warnIfCut(): void {
    if (this.isCut) warn(`The recording is full: some of the ${this.#what} were left out or cut short.`)
  }

  read(): Entry[] {
    this.warnIfCut()
    return [...this.entries]
  }

  flush(): void {
    this.entries = []
    this.#characters = 0
    this.isCut = false
  }
}
