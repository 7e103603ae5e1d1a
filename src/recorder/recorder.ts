import { types } from 'node:util'
import { ambient } from '../base/ambient.js'
import { realClock } from '../base/clock.js'
import { RunthroughError } from '../base/errors.js'
import type { Step } from '../model/step.js'
import type { Test } from '../model/test.js'
import type { KernelForRecorder } from './context.js'
import { type Label, Scope, type ScopeSettings } from './scope.js'

/** Code that outlives its scope gets this many rejections to unwind with. After that its steps never settle, which ends any loop. */
const MAX_REFUSALS = 100
/** Limits that end a runaway loop or recursion before it fills the memory. */
const MAX_DEPTH = 200
const MAX_STEPS = 100_000
const MAX_QUEUED = 25_000
/** Steps that wait for nothing would starve timers and signal handlers, so they yield to the event loop this often. */
const YIELD_MS = 50

/** The steps of one test attempt, or of one stretch of work between tests. It runs in phases, one at a time. */
export class Recorder {
  /** The root scope of the running phase. */
  phase: Scope | undefined
  closed = false
  /** Whether `process.exit` from here fails the phase and leaves the process running. */
  guardsExit = false
  /** Where the steps that start now are listed. */
  steps: Step[] | undefined
  /** Errors that have already failed something here, and are not reported a second time. */
  readonly known = new WeakSet<Error>()
  /** For each failure that a phase passed to the code that awaited it, that phase. The code may be another phase's. */
  readonly deliveredIn = new WeakMap<Error, Scope>()
  /** Whether a phase has failed. The steps that its leftover code issues are then expected to be dropped. */
  hasFailed = false
  /** Whether the running phase is clean-up, which an error from another phase's code must not interrupt. */
  isCleaningUp = false
  /** Uncaught errors and dropped steps that interrupted no phase. Whoever closes the recorder reports them. */
  readonly strayErrors: Error[] = []
  /** The tasks and errors that came from code outside this test, such as a suite hook's. A retry does not repeat them. */
  readonly foreign: (Scope | Error)[] = []
  /** The time from which a stall is counted. */
  quietFrom = 0
  /** The running phase's timeout: the milliseconds that are left, and the error for when none are. */
  limit: { remaining(): number; error(): Error } | undefined
  #refusals = 0
  #lastYield = realClock.now()

  constructor(
    readonly kernel: KernelForRecorder,
    readonly test?: Test,
  ) {}

  /** Records activity. With `ms`, that much inactivity is expected and is not counted. */
  touch(ms = 0): void {
    this.quietFrom = realClock.now() + ms
  }

  /** Records activity, and returns whether it is time to yield to the event loop. The caller must then do so. */
  touchAndShouldYield(): boolean {
    const now = realClock.now()
    this.quietFrom = now
    if (now - this.#lastYield < YIELD_MS) return false
    this.#lastYield = now
    return true
  }

  /** Runs `fn` and all that it adds as one phase, and resolves to its failure, if any. */
  async run(label: string, fn: () => unknown, brief = false): Promise<Error | undefined> {
    const phase = new Scope(this, undefined, label, {})
    phase.body = fn
    phase.yieldsBeforeEnd = !brief
    this.phase = phase
    this.touch()
    await phase.run()
    // Interrupted steps report their failure before the phase does.
    if (phase.error) {
      this.hasFailed = true
      await realClock.nextTurn()
    }
    if (this.phase === phase) this.phase = undefined
    return phase.error
  }

  /**
   * The scope that takes a task added from `from`. Work that outlives a scope that passed moves outwards; work that
   * outlives a failed scope, or the recorder, gets the error that refuses it.
   */
  target(from: Scope): Scope | Error {
    for (let scope: Scope | undefined = from; scope; scope = scope.parent) {
      if (scope.state === 'open') return scope
      if (scope.error) return scope.error
    }
    if (this.phase && this.phase.state !== 'passed') return this.phase.error ?? this.phase
    const late = lateStep('A step')
    this.known.add(late)
    return late
  }

  /** Makes a task and queues it in `target`, or refuses it. */
  open(target: Scope | Error, label: Label, settings?: ScopeSettings): Scope {
    if (target instanceof Scope) {
      this.#checkLimits(target)
      const task = new Scope(this, target, label, settings ? { ...target.settings, ...settings } : target.settings)
      target.enqueue(task)
      return task
    }
    const refused = new Scope(this, undefined, label, {})
    refused.abort(target)
    if (this.#refusals++ < MAX_REFUSALS) realClock.setImmediate(() => refused.outcome.reject(target))
    return refused
  }

  /** Past a limit the phase fails, and the caller gets a throw, as nothing else stops a loop that never awaits. */
  #checkLimits(target: Scope): void {
    const excess =
      (target.depth >= MAX_DEPTH && `is nested deeper than the limit of ${MAX_DEPTH} levels`) ||
      (target.waiting.length >= MAX_QUEUED && `has queued more steps than the limit of ${MAX_QUEUED}`) ||
      ((this.steps?.length ?? 0) > MAX_STEPS && `has run more steps than the limit of ${MAX_STEPS}`)
    if (!excess) return
    const error = new RunthroughError(`${target.root.label} ${excess}.`, {
      code: 'TOO_MANY_STEPS',
      hint: 'Look for a loop that never ends, or a method that calls itself without end.',
    })
    target.root.abort(error)
    throw error
  }
}

export function lateStep(what: string, test?: Test): Error {
  const message = `${what} was issued after ${test ? `"${test.title}"` : 'its test'} had ended, and was not run.`
  return new RunthroughError(message, {
    code: 'LATE_STEP',
    hint: 'Await the function or timer that issues it. forEach does not wait for an async callback: use for…of.',
  })
}

/**
 * Calls `fn` at once, with its steps taking the place of `task` in the queue. A synchronous result or throw
 * reaches the caller synchronously; a promise is replaced by the task's own.
 */
export function enter<T>(task: Scope, fn: () => T): T {
  let returned: unknown
  try {
    returned = task.call(fn, ambient()?.modules)
  } finally {
    // Only real promises are followed: a query builder with a `then` method would be started by that.
    task.endWith(types.isPromise(returned) ? returned : undefined)
  }
  return (types.isPromise(returned) ? task.outcome : returned) as T
}
