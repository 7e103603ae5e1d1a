import { type Kernel, RunthroughError, readTextLossy, type Step, type Test, toError } from '../../../kernel/public.js'
import { DeferredWithin } from './deferred-within.js'
import type { Stepper, StepRow } from './stepper.js'

/** A step that was performed, and its result. */
interface JournalEntry {
  title: string
  /** The line of code that called it, which stays the same when only computed arguments differ. */
  source: string | undefined
  value?: unknown
  error?: Error
}

/** One call of the scenario's function. */
interface Invocation {
  /** How many entries of the journal it has consumed. */
  cursor: number
  /** The step that waits for the shell, and the function that releases it. */
  blocked?: { entry: JournalEntry; release(): void } | undefined
  performing: boolean
  abandoned: boolean
  outcome?: { error: Error | undefined }
  /** Called when a step blocks, and when the function ends. */
  onIdle?: () => void
}

/**
 * Steps through a scenario. A function cannot be entered half way, so it is called again from the top, and the steps
 * before the position return their results from a journal instead of being performed.
 */
export class ScenarioStepper implements Stepper {
  failure: Error | undefined
  complete = false
  readonly #journal: JournalEntry[] = []
  readonly #replayed = new WeakMap<Step, JournalEntry>()
  readonly #blocks: DeferredWithin
  #position = 0
  /** The position that the scenario has to get past for its failure to be cleared. */
  #failedAt = 0
  #call: Invocation | undefined

  constructor(
    private readonly kernel: Kernel,
    private readonly test: Test,
    private fn: Test['fn'],
  ) {
    this.#blocks = new DeferredWithin(kernel, () => this.#isReplaying)
  }

  get #isReplaying(): boolean {
    const call = this.#call
    return call !== undefined && !call.performing && call.cursor < this.#position
  }

  get upcoming(): StepRow | undefined {
    if (this.complete) return undefined
    const entry = this.#call?.blocked?.entry ?? this.#journal[this.#position]
    return { number: String(this.#position + 1), title: entry?.title ?? 'The rest of the scenario', outcome: undefined }
  }

  /** What the steps so far have returned. */
  get state(): unknown {
    const values = this.#journal.map(({ title, value }, index) => [`${index + 1}. ${title}`, value] as const)
    return Object.fromEntries(values.filter(([, value]) => value !== undefined))
  }

  rows(): StepRow[] {
    const known = this.#journal.map((_, index) => this.#row(index))
    return this.upcoming && this.#position >= known.length ? [...known, this.upcoming] : known
  }

  async next(): Promise<{ ran: StepRow | undefined; error: Error | undefined }> {
    const call = this.#call ?? (await this.#start())
    let ran: StepRow | undefined
    if (call.blocked) {
      await this.#release(call)
      ran = this.#row(this.#position - 1)
      if (ran.outcome === 'passed' && this.#position > this.#failedAt) this.failure = undefined
    }
    if (!call.outcome) return { ran, error: undefined }
    const { error } = call.outcome
    const failed = error ? this.#journal.findLastIndex(entry => entry.error === error) : -1
    this.#call = undefined
    this.#position = failed >= 0 ? failed : call.cursor
    this.#failedAt = this.#position
    this.failure = error
    this.complete = !error
    return { ran, error }
  }

  isAhead(number: string): boolean {
    return /^\d+$/.test(number) && Number(number) > this.#position + 1
  }

  /** Only a step that has been reached has a number, and a failed one cannot be jumped over. */
  async jump(number: string): Promise<boolean> {
    const index = this.rows().findIndex(row => row.number === number)
    if (index < 0) return false
    await this.close()
    this.#position = index
    this.complete = false
    return true
  }

  async replace(test: Test): Promise<void> {
    await this.close()
    this.fn = test.fn
    this.complete = false
  }

  async close(): Promise<void> {
    const call = this.#call
    if (call && !call.outcome) {
      call.abandoned = true
      await this.#release(call)
    }
    this.#call = undefined
  }

  /** Decides whether a step that is starting has been performed before. */
  onStepStart(step: Step): void {
    const call = this.#call
    if (!call || call.abandoned || !this.#isReplaying) return
    const { title, source } = entryOf(step)
    const rest = this.#journal.slice(call.cursor, this.#position)
    const offset = source && rest[0]?.source === source ? 0 : rest.findIndex(entry => entry.title === title)
    const entry = rest[offset]
    const number = call.cursor + 1
    if (!entry) {
      this.kernel.output.print(`Step ${number} has changed, so the scenario goes on from there.`)
      this.#position = call.cursor
      return
    }
    if (entry.title !== title)
      this.kernel.output.print(
        `Step ${number} has other arguments now, and is not repeated. "jump ${number}" does that.`,
      )
    // Steps that the edit has removed.
    this.#journal.splice(call.cursor++, offset)
    this.#position -= offset
    this.#replayed.set(step, entry)
    step.comment += ' (not repeated)'
  }

  /** Replays a step from the journal, or blocks it until the shell releases it. */
  async wrap(perform: () => Promise<unknown>, step: Step): Promise<unknown> {
    const call = this.#call
    if (!call || call.performing) return perform()
    const known = this.#replayed.get(step)
    if (known) return known.error ? Promise.reject(known.error) : known.value
    const entry = entryOf(step)
    if (!call.abandoned) {
      await new Promise<void>(release => {
        call.blocked = { entry, release }
        call.onIdle?.()
      })
    }
    if (call.abandoned) throw new RunthroughError('The shell left the scenario here.', { code: 'ABANDONED' })
    this.#journal.splice(call.cursor, Number.POSITIVE_INFINITY, entry)
    this.#position = ++call.cursor
    call.performing = true
    try {
      await this.#blocks.enter()
      entry.value = await perform()
      return entry.value
    } catch (thrown) {
      entry.error = toError(thrown)
      throw entry.error
    } finally {
      call.performing = false
    }
  }

  async #start(): Promise<Invocation> {
    const { kernel, test } = this
    const call: Invocation = { cursor: 0, performing: false, abandoned: false }
    const restore = this.#blocks.install()
    this.#call = call
    // The report lists each step once, as the last call saw it.
    test.steps.length = 0
    await new Promise<void>(resolve => {
      call.onIdle = resolve
      void kernel.recorder
        .scope('the scenario', () => this.fn?.(test))
        .then(() => undefined, toError)
        .then(error => {
          restore()
          call.outcome = { error }
          call.onIdle?.()
        })
    })
    return call
  }

  #release(call: Invocation): Promise<void> {
    return new Promise(resolve => {
      call.onIdle = resolve
      call.blocked?.release()
      call.blocked = undefined
    })
  }

  #row(index: number): StepRow {
    const { title, error } = this.#journal[index] as JournalEntry
    return { number: String(index + 1), title, outcome: error ? 'failed' : 'passed' }
  }
}

function entryOf(step: Step): JournalEntry {
  const { location } = step
  const line = location && readTextLossy(location.file)?.split('\n')[location.line - 1]
  return { title: step.toString(), source: line && `${step.name} ${line.trim()}` }
}
