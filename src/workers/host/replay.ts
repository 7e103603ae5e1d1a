import { outsideKernel } from '../../base/ambient.js'
import { codeOf, jobOfError } from '../../base/errors.js'
import { escapeLogCommands } from '../../base/log-commands.js'
import type { Kernel } from '../../kernel/kernel.js'
import { createFailure, type Failure } from '../../model/failure.js'
import type { Suite, Test } from '../../model/test.js'
import type { Run } from '../../runner/run.js'
import { deserializeError, deserializeFailure } from '../deserialize.js'
import { listenerId } from '../listeners.js'
import type { WorkerMessage } from '../protocol.js'
import type { Observer } from './host.js'
import { type EventCall, SpanTracker } from './span-tracker.js'

/** One span of a worker's work: the messages between a `begin` and its `end`. */
export interface Span {
  about: 'test' | 'suite' | 'worker'
  worker: number
  test: Test | undefined
}

export function print({ output }: Kernel, { to, text }: Extract<WorkerMessage, { type: 'print' }>): void {
  // An agent may not know that its coordinator is on GitHub Actions.
  if (to === 'output') output.write(escapeLogCommands(text))
  else if (to === 'warn') output.warn(text)
  else outsideKernel(() => process[to].write(text))
}

/** Replays workers' messages to the host's listeners, as the events of a serial run. */
export class Replay {
  /** The ids of the listeners that receive events in the workers. */
  readonly workerListeners = new Set<string>()
  #suite: Suite | undefined

  constructor(
    private readonly kernel: Kernel,
    private readonly run: Run,
    private readonly observer: Observer | undefined,
  ) {}

  /** Returns the function that replays each message of a span. */
  replayerFor({ about, test, worker }: Span): (message: WorkerMessage) => Promise<void> {
    const { kernel, run } = this
    const tracker = new SpanTracker(test, about === 'test')
    let unsettled = about === 'test' ? test : undefined
    const settle = (settled: Test): void => {
      unsettled = undefined
      kernel.store.currentTest = null
      run.settle(settled)
    }
    return async message => {
      if (message.type === 'print') print(kernel, message)
      else if (message.type === 'begin' && unsettled) await this.enter(unsettled.parent)
      else if (message.type === 'event' && !message.name.startsWith('suite.')) {
        if (message.name.startsWith('hook.') && test) await this.enter(test.parent)
        if (message.name === 'test.before') kernel.store.currentTest = test ?? null
        await this.#emit(tracker.apply(message))
      } else if (message.type === 'settled' && unsettled) settle(tracker.settle(message.test))
      else if (message.type === 'error') this.#addError(deserializeFailure(message.failure), test, true)
      else if (message.type === 'failedHook') {
        run.countFailedHook()
        this.observer?.failedHook(test)
      } else if (message.type === 'lost') {
        const error = deserializeError(message.error)
        for (const eventCall of unsettled || about === 'suite' ? tracker.lose(error) : []) await this.#emit(eventCall)
        const source = about === 'suite' ? `The end of "${test?.parent.title}"` : `Worker ${worker}`
        if (unsettled) settle(unsettled)
        else if (codeOf(error) !== 'CANCELLED') this.#addError(createFailure(error, source), test, false)
      }
    }
  }

  /** Workers run suites concurrently. The host has one open at a time, so a suite may open more than once. */
  async enter(suite: Suite | undefined): Promise<void> {
    if (suite === this.#suite) return
    if (this.#suite) await this.#emit(['suite.after', this.#suite])
    this.#suite = suite
    this.kernel.store.currentSuite = suite ?? null
    if (suite) await this.#emit(['suite.before', suite])
  }

  #addError(failure: Failure, test: Test | undefined, fromWorker: boolean): void {
    if (test?.job && !jobOfError.has(failure.error)) jobOfError.set(failure.error, test.job)
    this.run.addError(failure)
    if (fromWorker) void this.#emit(['global.error', failure])
    else this.kernel.events.emit('global.error', failure)
  }

  async #emit(eventCall: EventCall | undefined): Promise<void> {
    if (!eventCall) return
    const { events, recorder } = this.kernel
    const [name, ...args] = eventCall
    events.relay((listener, addedBy) => this.workerListeners.has(listenerId(name, listener, addedBy)), name, ...args)
    // As in a serial run, a listener's tasks run before the next event.
    if (recorder.hasStandaloneTasks) await recorder.idle()
  }
}
