import { type Kernel, readTextLossy, type SourceLocation, type Step, toError } from '../../../kernel/public.js'
import { DeferredWithin } from './deferred-within.js'
import type { Replay, ReplayControl, StepRow } from './replay.js'

/** A step that was performed, and its result. */
interface Entry {
  title: string
  /** The lines of code that called it and its parents, which stay the same when only computed arguments differ. */
  source: string | undefined
  value?: unknown
  error?: Error
}

/**
 * Runs a scenario or a hook. A function cannot be entered half way, so it is called again from the top, and the steps
 * before the position return their results from a journal instead of being performed.
 */
export class Journal implements Replay {
  failure: Error | undefined
  complete = false
  readonly #entries: Entry[] = []
  readonly #replayed = new WeakMap<Step, Entry>()
  readonly #performed = new WeakSet<Step>()
  readonly #blocks: DeferredWithin
  /** The lines of each file, as they were when its first step ran. An edit that is not loaded yet must not show in them. */
  readonly #lines = new Map<string, string[] | undefined>()
  readonly #stepsBefore: number
  /** The index of the first step that is performed, and not replayed. */
  #position = 0
  /** How many entries the running call of the function has consumed. */
  #cursor = 0
  /** The position that the function has to get past for its failure to be cleared. */
  #failedAt = 0
  /** The step at the position, while it waits at the gate. */
  #waiting: Entry | undefined
  /** The calls of `pause()` since the last performed step: in all, and by the running call of the function. */
  #pauses = { had: 0, seen: 0 }

  /** `call` calls the newest version of the function. `listed` is where its steps are listed for reports. */
  constructor(
    private readonly kernel: Kernel,
    private readonly call: () => unknown,
    private readonly listed: Step[],
    private readonly control: ReplayControl,
  ) {
    this.#blocks = new DeferredWithin(kernel, () => this.#isReplaying)
    this.#stepsBefore = listed.length
  }

  get #isReplaying(): boolean {
    return this.#cursor < this.#position && !this.kernel.recorder.settings.typed
  }

  get upcoming(): StepRow | undefined {
    if (this.complete) return undefined
    const entry = this.#waiting ?? this.#entries[this.#position]
    return { number: String(this.#position + 1), title: entry?.title ?? 'The rest of the scenario', outcome: undefined }
  }

  get state(): unknown {
    const values = this.#entries.map(({ title, value }, index) => [`${index + 1}. ${title}`, value] as const)
    return Object.fromEntries(values.filter(([, value]) => value !== undefined))
  }

  rows(): StepRow[] {
    const known = this.#entries.map((_, index) => this.#row(index))
    return this.upcoming && this.#position >= known.length ? [...known, this.upcoming] : known
  }

  async run(): Promise<void> {
    this.#cursor = this.#pauses.seen = 0
    // The report lists each step once, as the last call saw it.
    this.listed.length = this.#stepsBefore
    const restore = this.#blocks.install()
    const error = await this.kernel.recorder.scope('the scenario', () => this.call()).then(() => undefined, toError)
    restore()
    this.control.throwIfLeft()
    const failed = error ? this.#entries.findLastIndex(entry => entry.error === error) : -1
    this.#position = this.#failedAt = failed >= 0 ? failed : this.#cursor
    this.failure = error
    this.complete = !error
    if (error) throw error
  }

  async beforeStep(step: Step): Promise<void> {
    const entry = this.#entryOf(step)
    if (this.#isReplaying && this.#replay(step, entry)) return
    this.#waiting = entry
    try {
      await this.control.gate(step)
    } finally {
      this.#waiting = undefined
    }
    this.#performed.add(step)
  }

  async wrapStep(perform: () => Promise<unknown>, step: Step): Promise<unknown> {
    const known = this.#replayed.get(step)
    if (known) return known.error ? Promise.reject(known.error) : known.value
    if (!this.#performed.has(step)) return perform()
    const entry = this.#entryOf(step)
    const index = this.#cursor++
    this.#entries.splice(index, Number.POSITIVE_INFINITY, entry)
    this.#position = this.#cursor
    try {
      await this.#blocks.enter()
      entry.value = await perform()
      if (this.#position > this.#failedAt) this.failure = undefined
      this.#pauses = { had: 0, seen: 0 }
      return entry.value
    } catch (thrown) {
      entry.error = toError(thrown)
      throw entry.error
    } finally {
      this.control.onRan(this.#row(index))
    }
  }

  repeatsPause(): boolean {
    const pauses = this.#pauses
    if (this.#isReplaying || ++pauses.seen <= pauses.had) return true
    pauses.had = pauses.seen
    return false
  }

  isAhead(number: string): boolean {
    return /^\d+$/.test(number) && Number(number) > this.#position + 1
  }

  /** Only a step that has been reached has a number, and a failed one cannot be jumped over. */
  jump(number: string): boolean {
    const index = this.rows().findIndex(row => row.number === number)
    if (index < 0) return false
    if (index !== this.#position) this.#waiting = undefined
    this.#position = index
    this.complete = false
    return true
  }

  replace(): void {
    this.#lines.clear()
    this.complete = false
  }

  /** Finds the earlier result of a step. If there is none, the code has changed here, and the position moves back. */
  #replay(step: Step, { title, source }: Entry): boolean {
    const { output } = this.kernel
    const find = (matches: (entry: Entry) => boolean): number | undefined => {
      for (let index = this.#cursor; index < this.#position; index++)
        if (matches(this.#entries[index] as Entry)) return index - this.#cursor
      return undefined
    }
    const isSameLine = (entry?: Entry): boolean => Boolean(source) && entry?.source === source
    const offset = isSameLine(this.#entries[this.#cursor])
      ? 0
      : (find(each => each.title === title) ?? find(isSameLine))
    const entry = offset === undefined ? undefined : this.#entries[this.#cursor + offset]
    const number = this.#cursor + 1
    if (!entry || offset === undefined) {
      output.print(`Step ${number} has changed, so the scenario goes on from there.`)
      this.#position = this.#cursor
      return false
    }
    if (entry.title !== title)
      output.print(`Step ${number} has other arguments now, and is not repeated. "jump ${number}" does that.`)
    // Steps that the edit has removed.
    this.#entries.splice(this.#cursor++, offset)
    this.#position -= offset
    this.#replayed.set(step, entry)
    step.comment += entry.title === title ? ' (not repeated)' : ' (not repeated, though its arguments have changed)'
    return true
  }

  #entryOf(step: Step): Entry {
    const lines: (string | undefined)[] = []
    for (let each: Step | undefined = step; each; each = each.metaStep) lines.push(this.#lineAt(each.location))
    return { title: step.toString(), source: lines[0] && [step.name, ...lines].join('\n') }
  }

  #lineAt(location: SourceLocation | undefined): string | undefined {
    if (!location) return undefined
    const { file, line } = location
    if (!this.#lines.has(file)) this.#lines.set(file, readTextLossy(file)?.split('\n'))
    return this.#lines.get(file)?.[line - 1]?.trim()
  }

  #row(index: number): StepRow {
    const { title, error } = this.#entries[index] as Entry
    return { number: String(index + 1), title, outcome: error ? 'failed' : 'passed' }
  }
}
