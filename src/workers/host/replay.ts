import { outsideKernel } from '../../base/ambient.js'
import { codeOf } from '../../base/errors.js'
import type { Kernel } from '../../kernel/kernel.js'
import { createFailure, type Failure } from '../../model/failure.js'
import type { Suite, Test } from '../../model/test.js'
import type { Run } from '../../runner/run.js'
import { listenerMark } from '../listeners.js'
import type { Report } from '../protocol.js'
import { reviveError, reviveFailure } from '../revive.js'
import type { Observer } from './host.js'
import { Mirror, type Occurrence } from './mirror.js'

/** One piece of a worker's work: what lies between a `begin` and its `end`. */
export interface Piece {
  about: 'test' | 'suite' | 'worker'
  worker: number
  test: Test | undefined
}

export function print({ output }: Kernel, { to, text }: Extract<Report, { type: 'print' }>): void {
  if (to === 'output') output.write(text)
  else if (to === 'warn') output.warn(text)
  else outsideKernel(() => process[to].write(text))
}

/** Plays workers' reports to the host's listeners, in the form that a serial run has. */
export class Replay {
  /** The listeners that hear events in the workers. */
  readonly heard = new Set<string>()
  #suite: Suite | undefined

  constructor(
    private readonly kernel: Kernel,
    private readonly run: Run,
    private readonly observer: Observer | undefined,
  ) {}

  /** The function that plays each report of a piece. */
  playerOf({ about, test, worker }: Piece): (report: Report) => Promise<void> {
    const { kernel, run } = this
    const mirror = new Mirror(test, about === 'test')
    let unsettled = about === 'test' ? test : undefined
    const settle = (settled: Test): void => {
      unsettled = undefined
      kernel.store.currentTest = null
      run.settle(settled)
    }
    return async report => {
      if (report.type === 'print') print(kernel, report)
      else if (report.type === 'begin' && unsettled) await this.enter(unsettled.parent)
      else if (report.type === 'event' && !report.name.startsWith('suite.')) {
        if (report.name.startsWith('hook.') && test) await this.enter(test.parent)
        if (report.name === 'test.before') kernel.store.currentTest = test ?? null
        await this.#emit(mirror.follow(report))
      } else if (report.type === 'settled' && unsettled) settle(mirror.settle(report.test))
      else if (report.type === 'error') this.#addError(reviveFailure(report.failure), test, true)
      else if (report.type === 'failedHook') {
        run.countFailedHook()
        this.observer?.failedHook?.(test)
      } else if (report.type === 'lost') {
        const error = reviveError(report.error)
        for (const occurrence of unsettled || about === 'suite' ? mirror.lose(error) : []) await this.#emit(occurrence)
        const source = about === 'suite' ? `The end of "${test?.parent.title}"` : `Worker ${worker}`
        if (unsettled) settle(unsettled)
        else if (codeOf(error) !== 'CANCELLED') this.#addError(createFailure(error, source), test, false)
      }
    }
  }

  /** Workers go through suites side by side. Here one is open at a time, so a suite may open more than once. */
  async enter(suite: Suite | undefined): Promise<void> {
    if (suite === this.#suite) return
    if (this.#suite) await this.#emit(['suite.after', this.#suite])
    this.#suite = suite
    this.kernel.store.currentSuite = suite ?? null
    if (suite) await this.#emit(['suite.before', suite])
  }

  #addError(failure: Failure, test: Test | undefined, wasHeard: boolean): void {
    this.run.addError(failure)
    this.observer?.error?.(failure, test)
    if (wasHeard) void this.#emit(['global.error', failure])
    else this.kernel.events.emit('global.error', failure)
  }

  async #emit(occurrence: Occurrence | undefined): Promise<void> {
    if (!occurrence) return
    const { events, recorder } = this.kernel
    const [name, ...args] = occurrence
    events.relay((listener, addedBy) => this.heard.has(listenerMark(name, listener, addedBy)), name, ...args)
    // As in a serial run, a listener's tasks run before the next event.
    if (recorder.hasStandaloneTasks) await recorder.idle()
  }
}
