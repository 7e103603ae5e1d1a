import { type Kernel, RunthroughError, readText, type Step, type Test, toError } from '../../../kernel/public.js'
import { LazyBlocks } from './lazy-blocks.js'
import type { Row, Session } from './session.js'

/** A step that was performed, and what came of it. */
interface Entry {
  title: string
  /** The line of code that called it, which stays the same when only computed arguments differ. */
  source: string | undefined
  value?: unknown
  error?: Error
}

/** One call of the scenario's function. */
interface Pass {
  /** How many entries of the journal it has dealt with. */
  cursor: number
  /** The step that waits for the shell, and the function that lets it go. */
  held?: { entry: Entry; release(): void } | undefined
  performing: boolean
  abandoned: boolean
  ending?: { error: Error | undefined }
  /** Called when a step is held, and at the end. */
  onRest?: () => void
}

/**
 * Steps through a scenario. A function cannot be entered half way, so it is called again from the top, and the steps
 * before the position answer from a journal without being performed.
 */
export class ScenarioSession implements Session {
  failure: Error | undefined
  complete = false
  readonly #journal: Entry[] = []
  readonly #replayed = new WeakMap<Step, Entry>()
  readonly #blocks: LazyBlocks
  #position = 0
  /** The position that the scenario has to get past for its failure to be made good. */
  #failedAt = 0
  #pass: Pass | undefined

  constructor(
    private readonly kernel: Kernel,
    private readonly test: Test,
    private fn: Test['fn'],
  ) {
    this.#blocks = new LazyBlocks(kernel, () => this.#isReplaying)
  }

  get #isReplaying(): boolean {
    const pass = this.#pass
    return pass !== undefined && !pass.performing && pass.cursor < this.#position
  }

  get upcoming(): Row | undefined {
    if (this.complete) return undefined
    const entry = this.#pass?.held?.entry ?? this.#journal[this.#position]
    return { number: String(this.#position + 1), title: entry?.title ?? 'The rest of the scenario', outcome: undefined }
  }

  /** What the steps so far have returned. */
  get state(): unknown {
    const values = this.#journal.map(({ title, value }, index) => [`${index + 1}. ${title}`, value] as const)
    return Object.fromEntries(values.filter(([, value]) => value !== undefined))
  }

  rows(): Row[] {
    const known = this.#journal.map((_, index) => this.#row(index))
    return this.upcoming && this.#position >= known.length ? [...known, this.upcoming] : known
  }

  async next(): Promise<{ ran: Row | undefined; error: Error | undefined }> {
    const pass = this.#pass ?? (await this.#start())
    let ran: Row | undefined
    if (pass.held) {
      await this.#release(pass)
      ran = this.#row(this.#position - 1)
      if (ran.outcome === 'passed' && this.#position > this.#failedAt) this.failure = undefined
    }
    if (!pass.ending) return { ran, error: undefined }
    const { error } = pass.ending
    const failed = error ? this.#journal.findLastIndex(entry => entry.error === error) : -1
    this.#pass = undefined
    this.#position = failed >= 0 ? failed : pass.cursor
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
    const pass = this.#pass
    if (pass && !pass.ending) {
      pass.abandoned = true
      await this.#release(pass)
    }
    this.#pass = undefined
  }

  /** Decides whether a step that is starting has been performed before. */
  onStepStart(step: Step): void {
    const pass = this.#pass
    if (!pass || pass.abandoned || !this.#isReplaying) return
    const { title, source } = entryOf(step)
    const rest = this.#journal.slice(pass.cursor, this.#position)
    const offset = source && rest[0]?.source === source ? 0 : rest.findIndex(entry => entry.title === title)
    const entry = rest[offset]
    const number = pass.cursor + 1
    if (!entry) {
      this.kernel.output.print(`Step ${number} has changed, so the scenario goes on from there.`)
      this.#position = pass.cursor
      return
    }
    if (entry.title !== title)
      this.kernel.output.print(
        `Step ${number} has other arguments now, and is not repeated. "jump ${number}" does that.`,
      )
    // Steps that the edit has removed.
    this.#journal.splice(pass.cursor++, offset)
    this.#position -= offset
    this.#replayed.set(step, entry)
    step.comment += ' (not repeated)'
  }

  /** Answers for a step from the journal, or holds it until the shell lets it go. */
  async wrap(perform: () => Promise<unknown>, step: Step): Promise<unknown> {
    const pass = this.#pass
    if (!pass || pass.performing) return perform()
    const known = this.#replayed.get(step)
    if (known) return known.error ? Promise.reject(known.error) : known.value
    const entry = entryOf(step)
    if (!pass.abandoned) {
      await new Promise<void>(release => {
        pass.held = { entry, release }
        pass.onRest?.()
      })
    }
    if (pass.abandoned) throw new RunthroughError('The shell left the scenario here.', { code: 'ABANDONED' })
    this.#journal.splice(pass.cursor, Number.POSITIVE_INFINITY, entry)
    this.#position = ++pass.cursor
    pass.performing = true
    try {
      await this.#blocks.enter()
      entry.value = await perform()
      return entry.value
    } catch (thrown) {
      entry.error = toError(thrown)
      throw entry.error
    } finally {
      pass.performing = false
    }
  }

  async #start(): Promise<Pass> {
    const { kernel, test } = this
    const pass: Pass = { cursor: 0, performing: false, abandoned: false }
    const restore = this.#blocks.install()
    this.#pass = pass
    // The report lists each step once, as the last pass saw it.
    test.steps.length = 0
    await new Promise<void>(resolve => {
      pass.onRest = resolve
      void kernel.recorder
        .scope('the scenario', () => this.fn?.(test))
        .then(() => undefined, toError)
        .then(error => {
          restore()
          pass.ending = { error }
          pass.onRest?.()
        })
    })
    return pass
  }

  #release(pass: Pass): Promise<void> {
    return new Promise(resolve => {
      pass.onRest = resolve
      pass.held?.release()
      pass.held = undefined
    })
  }

  #row(index: number): Row {
    const { title, error } = this.#journal[index] as Entry
    return { number: String(index + 1), title, outcome: error ? 'failed' : 'passed' }
  }
}

function entryOf(step: Step): Entry {
  const { location } = step
  const line = location && readText(location.file)?.split('\n')[location.line - 1]
  return { title: step.toString(), source: line && `${step.name} ${line.trim()}` }
}
